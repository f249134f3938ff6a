#include "ordinates/plane/plane_sweep.h"

#include "ordinates/solve/flight_sweep.h"
#include <complex.h>

/* Of one axis: 0 is the real mode, and 1 and -1 the pair. */
static double complex mode_part(const double parts[MODE_PARTS], int mode) {
  return mode == 0 ? parts[REAL_MODE]
                   : parts[COMPLEX_REAL] + (double)mode * I * parts[COMPLEX_IMAGINARY];
}

static double complex of_node(const CellModes *line, int node, int mode) {
  return mode_part(
      (double[]){line->of_node[0][node], line->of_node[1][node], line->of_node[2][node]}, mode);
}

static double complex at_node(const CellModes *line, int node, int mode) {
  return mode_part(line->at_node[node], -mode) / (mode == 0 ? 1 : 2);
}

static void put(ModeRow *row, int lane, double complex value) {
  row->real[lane] = creal(value);
  row->imaginary[lane] = cimag(value);
}

PlaneSweep plane_sweep_of(const PlaneEquations *equations) {
  static const int PAIRS[MODE_LANES][2] = {{0, 0}, {0, 1}, {1, 0}, {1, 1}, {1, -1}};
  const CellModes line = cell_modes_of(&equations->space.mesh);
  PlaneSweep sweep = {.equations = equations};
  for (int lane = 0; lane < MODE_LANES; lane++) {
    const int x = PAIRS[lane][0], y = PAIRS[lane][1];
    put(&sweep.slope[0], lane, mode_part(line.slope, x));
    put(&sweep.slope[1], lane, mode_part(line.slope, y));
    for (int node = 0; node < MAX_CELL_NODES; node++) {
      const int i = nodal_node_place(0, node), j = nodal_node_place(1, node);
      put(&sweep.of_node[node], lane, of_node(&line, i, x) * of_node(&line, j, y));
      put(&sweep.at_node[node], lane, (lane ? 2 : 1) * at_node(&line, i, x) * at_node(&line, j, y));
    }
  }
  return sweep;
}

static void fill_loss(const PlaneEquations *equations, int cell, double shift, double *loss) {
  const Spectrum *spectrum = equations->space.spectrum;
  const double rate = nodal_mean(&equations->space.mesh, equations->medium.rate, cell);
  for (int i = 0; i < spectrum->size; i++)
    loss[i] = shift + rate * spectrum->loss[i];
  for (int node = 0; node < MAX_CELL_NODES; node++) {
    const double share = nodal_share(&equations->space.mesh, node);
    const double *impurities =
        equations->impurities + (cell * MAX_CELL_NODES + node) * spectrum->width;
    for (int i = 0; i < spectrum->size; i++)
      loss[i] += share * impurities[i];
  }
}

/* The row of a direction at the cell's first node, moved across the face where it enters. */
static const double *upwind_of(const PlaneEquations *equations, int axis, int cell, int a,
                               const double *f) {
  const PhaseSpace *space = &equations->space;
  const NodalMesh *mesh = &space->mesh;
  const int end = space->directions->cosine[axis][a] < 0;
  const arkbolt_side side = side_of(axis, end);
  ptrdiff_t node = (ptrdiff_t)cell * MAX_CELL_NODES;
  if (nodal_cell_place(mesh, axis, cell) != end * (mesh->along[axis] - 1))
    node += (end ? 1 : -1) * (ptrdiff_t)(nodal_cell_step(mesh, axis) * MAX_CELL_NODES -
                                         LAST_NODE * nodal_node_step(axis));
  else if (equations->block.neighbour[side] == NO_RANK &&
           !plane_conductor(equations, side, nodal_cell_place(mesh, 1 - axis, cell)))
    a = equations->sphere->mirror[axis][a];
  else
    return NULL;
  return f + node * phase_node_size(space) + a * space->spectrum->width;
}

static void sweep_cell(const PlaneSweep *sweep, int quadrant, int cell, double shift,
                       const double *source, double *f) {
  const PlaneEquations *equations = sweep->equations;
  const Directions *directions = equations->space.directions;
  const int count = directions->count / QUADRANTS;
  double loss[MAX_ENERGIES], along[MAX_DIRECTIONS];
  int order[MAX_DIRECTIONS / QUADRANTS];
  fill_loss(equations, cell, shift, loss);
  for (int k = 0; k < count; k++) {
    const int a = quadrant * count + k;
    along[a] = equations->medium.force[0][cell] * directions->cosine[0][a] +
               equations->medium.force[1][cell] * directions->cosine[1][a];
    int place = k;
    for (; place > 0 && along[order[place - 1]] > along[a]; place--)
      order[place] = order[place - 1];
    order[place] = a;
  }
  for (int k = 0; k < count; k++) {
    const int a = order[k];
    const Ray ray = {sweep,
                     cell,
                     a,
                     loss,
                     {upwind_of(equations, 0, cell, a, f), upwind_of(equations, 1, cell, a, f)}};
    KERNEL_SELECT(ray_kernels, equations->space.simd)->solve(&ray, source, f);
  }
}

void plane_sweep_solve(const PlaneSweep *sweep, double shift, const double *source, double *f) {
  const PhaseSpace *space = &sweep->equations->space;
  const int *along = space->mesh.along;
  array_zero(f, phase_size(space));
  for (int quadrant = 0; quadrant < QUADRANTS; quadrant++) {
    const int lead = quadrant * space->directions->count / QUADRANTS;
    for (int step = 0; step < nodal_cells(&space->mesh); step++) {
      const int x = step % along[0], y = step / along[0];
      const int cell = (space->directions->cosine[1][lead] > 0 ? y : along[1] - 1 - y) * along[0] +
                       (space->directions->cosine[0][lead] > 0 ? x : along[0] - 1 - x);
      sweep_cell(sweep, quadrant, cell, shift, source, f);
    }
  }
}
