#include "ordinates/plane/low_order.h"

#include "base/report.h"

/* Of central differences, as a share of the argument or of its natural size. */
static const double STEP = 1e-6;

/* A force turns a flux at about this multiple of force / k, as collisions do. Without it P1 would
 * drive fluxes that no f can carry. */
static const double TURNING = 0.7;

/* A flux is tested through the slope, and through the force. */
enum { FLUX_TESTS = 2 };

bool low_order_create(LowOrder *low, PlaneEquations *equations) {
  const Spectrum *spectrum = equations->space.spectrum;
  const NodalMesh *mesh = &equations->space.mesh;
  const int count = slow_modes_count(equations->problem);
  Pool *pool = &low->pool;
  low->equations = equations;
  Ladders ladders;
  if (!ladders_create(&ladders, spectrum, KERNEL_SELECT(tile_kernels, equations->space.simd)))
    return false;
  slow_modes_fill(&low->modes, pool, &ladders, count);
  ladders_destroy(&ladders);
  low->nudged = medium_in(pool, mesh, equations->impurities);
  low->point = pool_items(pool, equations->nodes, sizeof(int));
  low->amplitudes = pool_reserve(pool, equations->nodes);
  low->by_force = pool_reserve(pool, equations->nodes);
  low->state = pool_reserve(pool, (ptrdiff_t)equations->nodes * count);
  low->time = pool_array(pool, equations->nodes * spectrum->width);
  low->moments = pool_reserve(pool, equations->nodes * spectrum->width * MOMENTS);
  low->products = pool_reserve(pool, (ptrdiff_t)FLUX_TESTS * DRIVES * count * count);
  low->jumps = face_jumps_in(pool, equations);
  if (!mode_matrix_create(&low->matrix, pool, equations, count))
    return false;
  low->side = pool_reserve(pool, (ptrdiff_t)lattice_sites(&low->matrix.points) * count);
  for (int node = 0; node < equations->nodes; node++) {
    const int cell = node / MAX_CELL_NODES, k = node % MAX_CELL_NODES;
    low->point[node] = (int)lattice_site(&low->matrix.points, 0,
                                         2 * nodal_cell_place(mesh, 0, cell) + k % LINE_NODES,
                                         2 * nodal_cell_place(mesh, 1, cell) + k / LINE_NODES);
  }
  return !pool->failed;
}

void low_order_destroy(LowOrder *low) {
  mode_matrix_destroy(&low->matrix);
  pool_free(&low->pool);
}

static double force_step(const PlaneEquations *equations, int cell) {
  return STEP * (plane_force(equations, cell) + 1e-2 / equations->problem->epsilon);
}

/* The slope of each node's rate by the force along an axis. */
static bool find_by_force(LowOrder *low, int axis) {
  const PlaneEquations *equations = low->equations;
  array_zero(low->by_force, equations->nodes);
  for (int sign = -1; sign <= 1; sign += 2) {
    for (int cell = 0; cell < nodal_cells(&equations->space.mesh); cell++)
      for (int d = 0; d < MAX_AXES_OF_SPACE; d++)
        low->nudged.force[d][cell] =
            equations->medium.force[d][cell] + (d == axis) * sign * force_step(equations, cell);
    if (!plane_fill_rates(equations, &low->nudged))
      return false;
    for (int node = 0; node < equations->nodes; node++)
      low->by_force[node] += sign * low->nudged.rate[node];
  }
  for (int node = 0; node < equations->nodes; node++)
    low->by_force[node] /= 2 * force_step(equations, node / MAX_CELL_NODES);
  return true;
}

static void add_test(const LowOrder *low, Test test, const double *values, double *sums) {
  low->matrix.kernels->add_product(low->modes.test[test], low->modes.count,
                                   low->equations->space.spectrum->size, values, sums);
}

/* Of the flux that a drive keeps up for these times. */
static void test_flux(const LowOrder *low, const double *time, const double *drive, ptrdiff_t apart,
                      double *sums) {
  double flux[MAX_ENERGIES];
  for (int i = 0; i < low->equations->space.spectrum->size; i++)
    flux[i] = time[i] * drive[i];
  add_test(low, OF_FLUX, flux, sums);
  add_test(low, OF_HEATING, flux, sums + apart);
}

static void fill_products(const LowOrder *low, const double *time) {
  const ptrdiff_t count = low->modes.count, apart = DRIVES * count * count;
  array_zero(low->products, FLUX_TESTS * apart);
  for (ptrdiff_t j = 0; j < DRIVES * count; j++)
    test_flux(low, time, low->modes.drive + j * low->equations->space.spectrum->width, apart,
              low->products + j * count);
}

/* One node's flux along one axis is -time / 3 times a drive, at each energy. */
typedef struct Flux {
  const LowOrder *low;
  int node, axis, place;
  double per_width, force, volume;
  double by_potential[LINE_NODES]; /* G n, by the potential at each node of the line */

  /* Tests of the response to the force: of the flux that it drives, and of its mean. */
  double odd[FLUX_TESTS][MAX_MODES], even[MAX_MODES];
} Flux;

/* For every node of the line that starts at this one. */
static void find_by_potential(const PlaneEquations *equations, int axis, int node,
                              const double *amplitudes, double by_potential[][LINE_NODES]) {
  const Ramp ramp = plane_ramp(equations, axis, node);
  const double step = STEP * (1 + fabs(ramp.rise));
  const double width = nodal_width(&equations->space.mesh, axis, node / MAX_CELL_NODES);
  double by[2][LINE_NODES];
  for (int k = 0; k < 2; k++) {
    const Fitting more = fitting_of((Ramp){ramp.rise + !k * step, ramp.bulge + k * step}, width);
    const Fitting less = fitting_of((Ramp){ramp.rise - !k * step, ramp.bulge - k * step}, width);
    for (int m = 0; m < LINE_NODES; m++)
      by[k][m] = (fitting_at(&more, m, amplitudes + node, nodal_node_step(axis)) -
                  fitting_at(&less, m, amplitudes + node, nodal_node_step(axis))) /
                 (2 * step);
  }
  for (int m = 0; m < LINE_NODES; m++) {
    by_potential[m][0] = -by[0][m] - by[1][m] / 2;
    by_potential[m][1] = by[1][m];
    by_potential[m][LAST_NODE] = by[0][m] - by[1][m] / 2;
  }
}

/* A line's part of the matrix: for the equations at one of its nodes, by the unknowns at another.
 */
typedef struct Couplings {
  double *entries[LINE_NODES][LINE_NODES];
  double due[LINE_NODES][LINE_NODES][FLUX_TESTS]
            [DRIVES]; /* multiples of the products, not yet added */
} Couplings;

static void add_due(const LowOrder *low, Couplings *line) {
  const ptrdiff_t square = (ptrdiff_t)low->modes.count * low->modes.count;
  for (int k = 0; k < LINE_NODES * LINE_NODES; k++)
    low->matrix.kernels->add_product(low->products, square, (ptrdiff_t)FLUX_TESTS * DRIVES,
                                     (const double *)line->due[k / LINE_NODES][k % LINE_NODES],
                                     line->entries[k / LINE_NODES][k % LINE_NODES]);
  memset(line->due, 0, sizeof line->due);
}

/* The flux's share in the equations at node m of its line, by the unknowns at node `other`. A
 * change of the cell's mean force counts as one of the line's. */
static void add_flux(const Flux *flux, const Fitting *fitting, int m, int other, Couplings *line) {
  const LowOrder *low = flux->low;
  const ptrdiff_t count = low->modes.count, square = count * count;
  const double *slope = NODE_SLOPE[flux->place], per_width = flux->per_width;
  const double tests[FLUX_TESTS] = {flux->volume * slope[m] * per_width,
                                    m == flux->place ? flux->volume * flux->force : 0};
  for (int k = 0; k < FLUX_TESTS; k++) {
    double *due = line->due[m][other][k];
    const double third = tests[k] * (1.0 / 3);
    due[BY_FITTING] += third * fitting->of[flux->place][other];
    due[BY_SLOPE] += third * slope[other] * per_width;
    due[BY_FORCE] += other == flux->place ? third * flux->force : 0;
  }
  const double *flow = low->products, pull = (other - 1) * per_width;
  const double by_fitting = flux->by_potential[other] / 3;
  const double by_mean = m == flux->place ? flux->volume * pull : 0;
  double *restrict by_potential = line->entries[m][other] + square - count;
  for (ptrdiff_t j = 0; j < count - 1; j++)
    by_potential[j] +=
        tests[0] * (by_fitting * flow[j] + pull * flux->odd[0][j]) +
        tests[1] * (by_fitting * flow[DRIVES * square + j] + pull * flux->odd[1][j]) +
        by_mean * flux->even[j];
}

/* The force pushes the state's modes, works on its flux, and may change the rate of collisions. */
static void test_response(Flux *flux) {
  const LowOrder *low = flux->low;
  const Spectrum *spectrum = low->equations->space.spectrum;
  const ptrdiff_t count = low->modes.count, square = count * count;
  const double *own = low->moments + (flux->node * MOMENTS + 1L + flux->axis) * spectrum->width;
  const double *modes = low->state + flux->node * count, by_force = low->by_force[flux->node];
  double scaled[MAX_MODES], values[MAX_ENERGIES];
  memset(flux->odd, 0, sizeof flux->odd);
  array_zero(flux->even, MAX_MODES);
  if (!(low->amplitudes[flux->node] > 0))
    return;
  for (ptrdiff_t j = 0; j < count; j++)
    scaled[j] = modes[j] / 3;
  for (int k = 0; k < FLUX_TESTS; k++)
    low->matrix.kernels->add_product(low->products + (k * DRIVES + BY_FORCE) * square, count, count,
                                     scaled, flux->odd[k]);
  for (int i = 0; i < spectrum->size; i++)
    values[i] = -own[i];
  add_test(low, OF_HEATING, values, flux->even);
  if (by_force == 0)
    return;
  for (ptrdiff_t j = 0; j < count; j++)
    scaled[j] = by_force * modes[j];
  low->matrix.kernels->add_product(low->modes.local + COLLIDING * square, count, count, scaled,
                                   flux->even);
  for (int i = 0; i < spectrum->size; i++)
    values[i] = by_force * low->modes.transport[i] * own[i];
  test_flux(low, low->time + flux->node * spectrum->width, values, MAX_MODES, (double *)flux->odd);
}

/* `last` is the time that the products are of. */
static void add_line(const LowOrder *low, int axis, int cell, int line, const double **last) {
  const PlaneEquations *equations = low->equations;
  const ptrdiff_t width = equations->space.spectrum->width;
  const int first = cell * MAX_CELL_NODES + line * nodal_node_step(1 - axis);
  const Fitting *fitting = &equations->medium.fitting[axis][cell * LINE_NODES + line];
  double by_potential[LINE_NODES][LINE_NODES];
  find_by_potential(equations, axis, first, low->amplitudes, by_potential);
  Flux flux = {low, .axis = axis, .per_width = 1 / nodal_width(&equations->space.mesh, axis, cell),
               .force = equations->medium.force[axis][cell]};
  const int *point = low->point + first, step = nodal_node_step(axis);
  Couplings couplings = {.due = {{{{0}}}}};
  for (ptrdiff_t m = 0; m < LINE_NODES; m++)
    for (ptrdiff_t other = 0; other < LINE_NODES; other++)
      couplings.entries[m][other] =
          mode_matrix_at(&low->matrix, point[m * step], point[other * step]);
  for (flux.place = 0; flux.place < LINE_NODES; flux.place++) {
    flux.node = first + flux.place * step;
    flux.volume = volume_of(equations, flux.node);
    const double *time = low->time + flux.node * width;
    if (!*last || !array_equal(time, *last, width)) {
      if (flux.place > 0)
        add_due(low, &couplings);
      fill_products(low, time);
    }
    *last = time;
    array_copy(flux.by_potential, by_potential[flux.place], LINE_NODES);
    test_response(&flux);
    for (int k = 0; k < LINE_NODES * LINE_NODES; k++)
      add_flux(&flux, fitting, k / LINE_NODES, k % LINE_NODES, &couplings);
  }
  add_due(low, &couplings);
}

static void add_local_terms(const LowOrder *low, int node, const double *factors) {
  const ptrdiff_t count = low->modes.count;
  low->matrix.kernels->add_product(
      low->modes.local, count * count, LOCAL_TERM_COUNT, factors,
      mode_matrix_at(&low->matrix, low->point[node], low->point[node]));
}

/* All of a node but its fluxes. Returns n of f = n M + r; or 0 if that is negative, for such a node
 * would amplify a change of the potential that it should screen, and so grow more negative. */
static double add_node(const LowOrder *low, double shift, Fields state, int node) {
  const PlaneEquations *equations = low->equations;
  const Spectrum *spectrum = equations->space.spectrum;
  const double force = plane_force(equations, node / MAX_CELL_NODES), turning = TURNING * force;
  const double volume = volume_of(equations, node), rate = equations->medium.rate[node];
  const int point = low->point[node];
  add_local_terms(
      low, node,
      (double[LOCAL_TERM_COUNT]){
          [SHIFTING] = volume * shift, [COLLIDING] = volume * rate, [UPWINDING] = volume * force});
  double *by_density = mode_matrix_at(&low->matrix, point, point);
  by_density[0] -= volume * equations->growth[node];
  if (equations->sheet->conductor[point_of(equations, node)] == NO_ELECTRODE)
    by_density[low->modes.count - 1] += volume;
  double *moments = low->moments + node * spectrum->width * MOMENTS, sizes[MAX_ENERGIES];
  double *modes = low->state + (ptrdiff_t)node * low->modes.count;
  array_zero(moments, MOMENTS * spectrum->width);
  phase_add_moments(&equations->space, state.deviation + node * phase_node_size(&equations->space),
                    moments);
  for (int i = 0; i < spectrum->size; i++) {
    sizes[i] = volume * fabs(state.density[node] * spectrum->maxwellian[i] + moments[i]);
    low->time[node * spectrum->width + i] =
        1 / (shift + rate * low->modes.transport[i] + turning * spectrum->bend[i] +
             equations->impurities[node * spectrum->width + i]);
  }
  array_zero(modes, low->modes.count);
  add_test(low, OF_MEAN, moments, modes);
  add_test(low, OF_MEAN, sizes, low->matrix.shape + point * low->matrix.order);
  return fmax(state.density[node] + array_dot(spectrum->projection, moments, spectrum->size), 0);
}

/* Their condition is Marshak's. */
static void add_contacts(const LowOrder *low) {
  const Sheet *sheet = low->equations->sheet;
  for (int k = 0; k < sheet->covered_count; k++) {
    const Covered *covered = &sheet->covered[k];
    const int cell = own_cell(&low->equations->block, covered->node / MAX_CELL_NODES);
    if (cell >= 0 && electrode_conducts(&sheet->problem->electrodes[covered->electrode]))
      add_local_terms(low, cell * MAX_CELL_NODES + covered->node % MAX_CELL_NODES,
                      (double[LOCAL_TERM_COUNT]){[LEAVING] = covered->area / 2});
  }
}

bool low_order_factor(LowOrder *low, double shift, Fields state) {
  const PlaneEquations *equations = low->equations;
  mode_matrix_reset(&low->matrix);
  for (int node = 0; node < equations->nodes; node++)
    low->amplitudes[node] = add_node(low, shift, state, node);
  add_contacts(low);
  for (int axis = 0; axis < MAX_AXES_OF_SPACE; axis++) {
    const double *last = NULL;
    if (!find_by_force(low, axis))
      return false;
    for (int line = 0; line < equations->nodes / LINE_NODES; line++)
      add_line(low, axis, line / LINE_NODES, line % LINE_NODES, &last);
  }
  face_jumps_factor(&low->jumps, shift, low->time);
  if (mode_matrix_factor(&low->matrix))
    return true;
  report_error(equations->fault, ARKBOLT_CODE_CONVERGENCE, "",
               "the low-order problem is singular, or its factors do not fit in the memory");
  return false;
}

void low_order_correct(const LowOrder *low, Fields change) {
  const PhaseSpace *space = &low->equations->space;
  const LowOrderKernels *kernels = KERNEL_SELECT(low_order_kernels, space->simd);
  const int row = space->mesh.along[0];
  array_zero(low->side, lattice_sites(&low->matrix.points) * low->matrix.order);
  for (int cell = 0; cell < nodal_cells(&space->mesh); cell++)
    kernels->restrict_cell(low, cell % row, cell / row, change);
  mode_matrix_solve(&low->matrix, low->side);
  face_jumps_solve(&low->jumps);
  for (int cell = 0; cell < nodal_cells(&space->mesh); cell++)
    kernels->prolong_cell(low, cell % row, cell / row, change);
}
