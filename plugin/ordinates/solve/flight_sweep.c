#include "ordinates/solve/flight_sweep.h"

#include <complex.h>

enum { HALVES = 2 };

/* NODE_SLOPE, with LIFT at the first node, has the eigenvalues z of z^3 - 6 z^2 + 18 z = 24. */
static const double REAL_ROOT = 2.6258168189584667;

static void add_mode(CellModes *modes, double complex z, ModePart part) {
  const double complex right[LINE_NODES] = {z * z - 3 * z + 4, 4 - z, 4 + z};
  const double complex left[LINE_NODES] = {4 - z, z * z - 6 * z + 10, z - 2};
  const double complex product = left[0] * right[0] + left[1] * right[1] + left[2] * right[2];
  const double complex phase = part == COMPLEX_IMAGINARY ? -I : 1;
  modes->slope[part] = creal(phase * z);
  for (int node = 0; node < LINE_NODES; node++) {
    modes->of_node[part][node] = creal(phase * left[node] / product);
    modes->at_node[node][part] = (part == REAL_MODE ? 1 : 2) * creal(right[node] / phase);
  }
}

CellModes cell_modes_of(const NodalMesh *mesh) {
  CellModes modes = {.of_node = {{1}}, .at_node = {{1}}};
  if (mesh->axes == 0)
    return modes;
  const double real = (6 - REAL_ROOT) / 2;
  const double complex pair = real + I * sqrt(24 / REAL_ROOT - real * real);
  add_mode(&modes, REAL_ROOT, REAL_MODE);
  add_mode(&modes, pair, COMPLEX_REAL);
  add_mode(&modes, pair, COMPLEX_IMAGINARY);
  return modes;
}

bool flight_sweep_create(FlightSweep *sweep, const Linearisation *linear) {
  const PhaseSpace *space = linear->space;
  const int order = space->directions->count / HALVES * ENERGY_NODES;
  const ptrdiff_t blocks =
      (ptrdiff_t)HALVES * nodal_cells(&space->mesh) * space->spectrum->grid.elements;
  const ptrdiff_t doubles = blocks * MODE_PARTS * order * order / 2;
  *sweep = (FlightSweep){.linear = linear,
                         .kernels = KERNEL_SELECT(flight_kernels, space->simd),
                         .modes = cell_modes_of(&space->mesh),
                         .order = order,
                         .height = padded(order),
                         .force = array_create(nodal_cells(&space->mesh)),
                         .inverses = (float *)array_reserve(doubles + WIDEST_LANES)};
  if (sweep->inverses) /* the last column is read in whole vectors too */
    array_zero((double *)sweep->inverses + doubles, WIDEST_LANES);
  return sweep->inverses && sweep->force;
}

void flight_sweep_destroy(FlightSweep *sweep) {
  free(sweep->inverses);
  free(sweep->force);
  *sweep = (FlightSweep){0};
}

void flight_sweep_factor(FlightSweep *sweep) {
  const PhaseSpace *space = sweep->linear->space;
  const int cells = nodal_cells(&space->mesh);
  array_copy(sweep->force, sweep->linear->medium.force[0], cells);
  double rise = 0;
  for (int cell = 0; cell < cells; cell++)
    rise += sweep->force[cell] * (has_ends(space) ? nodal_width(&space->mesh, 0, cell) : 1);
  sweep->first_half = rise < 0;
#pragma omp parallel for schedule(static) num_threads(space->threads) if (space->threads > 1)
  for (int cell = 0; cell < cells; cell++)
    for (int half = 0; half < HALVES; half++)
      sweep->kernels->invert(sweep, cell, half);
}

static void sweep_half(const FlightSweep *sweep, int half, const double *source, double *f) {
  const int cells = nodal_cells(&sweep->linear->space->mesh);
  for (int step = 0; step < cells; step++)
    sweep->kernels->solve(sweep, half ? step : cells - 1 - step, half, source, f);
}

void flight_sweep_solve(const FlightSweep *sweep, const double *source, double *f) {
  sweep_half(sweep, sweep->first_half, source, f);
  sweep_half(sweep, !sweep->first_half, source, f);
}
