/* Reads the Jacobian's blocks off the kernels, one unit vector at a time. */
#include "model/jacobian.h"

/* The walls are far enough apart to leave one interior row. */
enum { PROBE_CELLS = ROW_KINDS, MIDDLE = MAX_REACH };

/* Records the terms' response to each unknown in the rows of all cells, or of the middle one. */
static void respond(const Jacobian *jacobian, const Scheme *scheme, unsigned terms,
                    bool middle_only, double *rows) {
  System *system = jacobian->system;
  double state[PROBE_CELLS * 2 * MAX_SPEEDS], rate[PROBE_CELLS * 2 * MAX_SPEEDS];
  array_zero(state, (ptrdiff_t)PROBE_CELLS * system->cell_size);
  const Evaluation evaluation = {scheme, terms, state, rate, NULL};
  const int reach = middle_only ? 0 : jacobian->reach;
  for (int source = 0; source < PROBE_CELLS; source++) {
    for (int j = 0; j < jacobian->unknowns && (!middle_only || source == MIDDLE); j++) {
      double *unit = state + source * system->cell_size + jacobian->first + j;
      *unit = 1;
      system_evaluate(system, &evaluation);
      *unit = 0;
      for (int cell = source - reach; cell <= source + reach; cell++) {
        if (cell < 0 || cell >= PROBE_CELLS)
          continue;
        const ptrdiff_t block = middle_only ? 0
                                            : cell * jacobian->row_entries +
                                                  (source - cell + reach) * jacobian->block_entries;
        array_copy(rows + block + j * jacobian->height,
                   rate + cell * system->cell_size + jacobian->first, jacobian->unknowns);
      }
    }
  }
}

static void mark_entries(Jacobian *jacobian, int kind, int offset) {
  const ptrdiff_t start =
      kind * jacobian->row_entries + (offset + jacobian->reach) * jacobian->block_entries;
  const bool coupled = jacobian->part == PART_COUPLED;
  const bool full_density = offset == 0 && (coupled || jacobian->source_slope);
  const int potential = jacobian->unknowns;
  bool tilted = false;
  for (int j = 0; j < jacobian->size; j++) {
    for (int i = 0; i < jacobian->size; i++) {
      const ptrdiff_t entry = i + j * jacobian->height;
      bool present = jacobian->base[start + entry] != 0 || jacobian->by_tilt[start + entry] != 0;
      tilted |= jacobian->by_tilt[start + entry] != 0;
      present |= offset == 0 && (i == j || jacobian->by_field[entry] != 0);
      if (i == potential)
        present = (j == potential && abs(offset) <= 1) || (j == 0 && offset >= -1 && offset <= 2);
      else
        present |= (j == 0 && full_density) || (j == potential && (offset == 0 || offset == -1));
      jacobian->pattern[start + entry] = present;
    }
  }
  jacobian->tilted[kind][offset + jacobian->reach] = tilted;
}

void jacobian_probe(Jacobian *jacobian) {
  static const double zeros[PROBE_CELLS] = {0}, ones[PROBE_CELLS] = {1, 1, 1, 1, 1, 1, 1};
  Scheme scheme = jacobian->system->scheme;
  scheme.mesh.cells = PROBE_CELLS;
  if (mesh_is_periodic(&scheme.mesh))
    scheme.mesh.end[LEFT] = scheme.mesh.end[RIGHT] = ARKBOLT_BOUNDARY_REFLECT;
  memset(scheme.wall, 0, sizeof scheme.wall);
  scheme.flux = NULL;
  scheme.collide = NULL;
  const unsigned force = jacobian->terms & TERMS_FORCE;
  respond(jacobian, &scheme, jacobian->terms & ~(force | TERM_SOURCE), false, jacobian->base);
  if (force) {
    scheme.field = ones;
    scheme.tilt = zeros;
    respond(jacobian, &scheme, force, true, jacobian->by_field);
    scheme.field = zeros;
    scheme.tilt = ones;
    respond(jacobian, &scheme, force, false, jacobian->by_tilt);
  }
  for (int kind = 0; kind < ROW_KINDS; kind++)
    for (int offset = -jacobian->reach; offset <= jacobian->reach; offset++)
      mark_entries(jacobian, kind, offset);
  jacobian->stiffness = scheme.stiffness;
}
