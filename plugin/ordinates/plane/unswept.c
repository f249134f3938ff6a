#include "ordinates/plane/unswept.h"

/* The turning makes -2 F . v / k of a constant. */
static void push_maxwellian(const Spectrum *spectrum, Way way, double *pushed) {
  for (int i = 0; i < spectrum->size; i++) {
    pushed[i] = -2 * spectrum->bend[i] * spectrum->maxwellian[i];
    for (int l = i + climb_offset(way); l < i + climb_offset(way) + CLIMB_DIAGONALS; l++)
      if (l >= 0 && l < spectrum->size)
        pushed[i] += spectrum_climb(spectrum, way, i, l) * spectrum->maxwellian[l];
  }
}

Unswept unswept_in(Pool *pool, const PlaneEquations *equations, const PlaneSweep *sweep) {
  const PhaseSpace *space = &equations->space;
  const ptrdiff_t cells = nodal_cells(&space->mesh);
  Unswept unswept = {sweep, pool_reserve(pool, cells * MOMENTS * space->directions->count),
                     .zeros = pool_array(pool, equations->nodes)};
  for (Way way = 0; way < WAYS; way++) {
    unswept.pushed[way] = pool_array(pool, space->spectrum->width);
    if (unswept.pushed[way])
      push_maxwellian(space->spectrum, way, unswept.pushed[way]);
  }
  return unswept;
}

static void add_entering(const PlaneSweep *sweep, arkbolt_side side, int cell, const double *ghost,
                         double *moments) {
  const PhaseSpace *space = &sweep->equations->space;
  const Spectrum *spectrum = space->spectrum;
  const int axis = side_axis(side), count = space->directions->count;
  const int inside = node_on_wall(&space->mesh, side, cell * LINE_NODES) / MAX_CELL_NODES;
  const double inward = (1 - 2 * side_end(side)) * LIFT / nodal_width(&space->mesh, axis, inside);
  double lifts[MAX_DIRECTIONS], entering[MAX_DIRECTIONS * MAX_ENERGIES];
  bool is_left_out = false;
  for (int a = 0; a < count; a++) {
    const double lift = inward * space->directions->cosine[axis][a];
    lifts[a] = lift > 0 && !plane_sweep_reflects(sweep, side, cell, a) ? lift : 0;
    is_left_out |= lifts[a] > 0;
  }
  for (int place = cell * LINE_NODES; place < (cell + 1) * LINE_NODES && is_left_out; place++) {
    const double *beyond = ghost + place * phase_node_size(space);
    for (ptrdiff_t a = 0, width = spectrum->width; a < count; a++)
      for (ptrdiff_t i = 0; i < width; i++)
        entering[a * width + i] = lifts[a] * spectrum->speed[i] * beyond[a * width + i];
    phase_add_moments(space, entering,
                      moments +
                          node_on_wall(&space->mesh, side, place) * spectrum->width * MOMENTS);
  }
}

void unswept_find(const Unswept *unswept, Fields f, double *moments) {
  const PlaneEquations *equations = unswept->sweep->equations;
  const PhaseSpace *space = &equations->space;
  for (int cell = 0; cell < nodal_cells(&space->mesh); cell++)
    KERNEL_SELECT(unswept_kernels, space->simd)->within_cell(unswept, cell, f, moments);
  Application swept = {.f = {unswept->zeros, f.deviation}};
  plane_lay_ghosts(equations, true, &swept);
  for (arkbolt_side side = 0; side <= ARKBOLT_SIDE_BOTTOM; side++)
    for (int cell = 0; cell < space->mesh.along[1 - side_axis(side)]; cell++)
      add_entering(unswept->sweep, side, cell, equations->ghost[side], moments);
}
