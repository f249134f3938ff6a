#include "ordinates/plane/low_order.h"

#include "base/report.h"

/* Of central differences, as a share of the argument or of its natural size. */
static const double STEP = 1e-6;

bool low_order_create(LowOrder *low, PlaneEquations *equations) {
  const Sheet *sheet = equations->sheet;
  const Spectrum *spectrum = equations->space.spectrum;
  low->equations = equations;
  if (!slow_modes_fill(&low->modes, spectrum))
    return false;
  const ptrdiff_t block = low->modes.count + 1;
  low->nudged = medium_in(&low->pool, &equations->space.mesh, equations->impurities);
  low->even = pool_array(&low->pool, equations->nodes * spectrum->width);
  low->odd = pool_array(&low->pool, equations->nodes * spectrum->width);
  low->at_nodes = pool_array(&low->pool, sheet->nodes * block);
  low->at_points = pool_array(&low->pool, sheet->points * block);
  low->jumps = face_jumps_in(&low->pool, equations, &low->modes);
  return point_matrix_create(&low->matrix, &sheet->mesh, (int)block, equations->team) &&
         !low->pool.failed;
}

void low_order_destroy(LowOrder *low) {
  point_matrix_destroy(&low->matrix);
  pool_free(&low->pool);
}

static double force_step(const PlaneEquations *equations, int cell) {
  const Medium *medium = &equations->medium;
  return STEP * (hypot(medium->force[0][cell], medium->force[1][cell]) +
                 1e-2 / equations->problem->epsilon);
}

/* Adds one side of the central difference of the local terms by the force. */
static bool add_response(LowOrder *low, int axis, double sign, Fields state, double *work) {
  const PlaneEquations *equations = low->equations;
  const PhaseSpace *space = &equations->space;
  const ptrdiff_t width = space->spectrum->width;
  for (int cell = 0; cell < nodal_cells(&space->mesh); cell++)
    for (int d = 0; d < MAX_AXES_OF_SPACE; d++)
      low->nudged.force[d][cell] =
          equations->medium.force[d][cell] + (d == axis) * sign * force_step(equations, cell);
  if (!plane_fill_rates(equations, &low->nudged))
    return false;
  const Application local = {.terms = LOCAL_TERMS, .scale = sign, .f = distribution_of(state)};
  boltzmann_apply(space, &low->nudged, &local, work, NULL);
  for (int node = 0; node < equations->nodes; node++) {
    const double per_step = 1 / (2 * force_step(equations, node / MAX_CELL_NODES));
    for (int a = 0; a < space->directions->count; a++, work += width) {
      const double share = per_step * space->directions->share[a];
      for (ptrdiff_t i = 0; i < width; i++) {
        low->even[node * width + i] += share * work[i];
        low->odd[node * width + i] += 3 * share * space->directions->cosine[axis][a] * work[i];
      }
    }
  }
  return true;
}

/* One node's flux along one axis is -time / 3 times a drive, at each energy. */
typedef struct Flux {
  const LowOrder *low;
  int node, axis;
  double width;
  double time[MAX_ENERGIES];
  ModeShapes drive[LINE_NODES];    /* by each amplitude at each node of the line */
  double by_potential[LINE_NODES]; /* G n, by the potential there */
  double flow[MAX_ENERGIES];       /* which G n drives */
} Flux;

static int node_of_line(const Flux *flux, int m) {
  return line_start(flux->axis, flux->node) + m * nodal_node_step(flux->axis);
}

static int place_of(const Flux *flux) {
  return nodal_node_place(flux->axis, flux->node % MAX_CELL_NODES);
}

static void fill_by_potential(Flux *flux, Fields state) {
  const PlaneEquations *equations = flux->low->equations;
  const Ramp ramp = plane_ramp(equations, flux->axis, flux->node);
  const double step = STEP * (1 + fabs(ramp.rise));
  double n[LINE_NODES], by[2];
  for (int m = 0; m < LINE_NODES; m++)
    n[m] = phase_amplitude(&equations->space, phase_at(&equations->space, distribution_of(state),
                                                       node_of_line(flux, m)));
  for (int k = 0; k < 2; k++) {
    const Fitting more =
        fitting_of((Ramp){ramp.rise + !k * step, ramp.bulge + k * step}, flux->width);
    const Fitting less =
        fitting_of((Ramp){ramp.rise - !k * step, ramp.bulge - k * step}, flux->width);
    by[k] = (fitting_at(&more, place_of(flux), n, 1) - fitting_at(&less, place_of(flux), n, 1)) /
            (2 * step);
  }
  flux->by_potential[0] = -by[0] - by[1] / 2;
  flux->by_potential[1] = by[1];
  flux->by_potential[LAST_NODE] = by[0] - by[1] / 2;
}

static void fill_drives(Flux *flux, double shift) {
  const PlaneEquations *equations = flux->low->equations;
  const SlowModes *modes = &flux->low->modes;
  const Spectrum *spectrum = equations->space.spectrum;
  const Medium *medium = &equations->medium;
  const int cell = flux->node / MAX_CELL_NODES, place = place_of(flux);
  const int line = nodal_node_place(1 - flux->axis, flux->node % MAX_CELL_NODES);
  const Fitting *fitting = &medium->fitting[flux->axis][cell * LINE_NODES + line];
  for (int i = 0; i < spectrum->size; i++) {
    flux->time[i] = 1 / (shift + medium->rate[flux->node] * spectrum->loss[i] +
                         medium->impurities[flux->node * spectrum->width + i]);
    flux->flow[i] = spectrum->speed[i] * spectrum->maxwellian[i];
  }
  for (int m = 0; m < LINE_NODES; m++) {
    const double slope = NODE_SLOPE[place][m] / flux->width;
    const double force = m == place ? medium->force[flux->axis][cell] : 0;
    for (int j = 0; j < modes->count; j++)
      for (int i = 0; i < spectrum->size; i++)
        flux->drive[m][j][i] = fitting->of[place][m] * modes->amplitude[j] * flux->flow[i] +
                               slope * spectrum->speed[i] * modes->rest[j][i] +
                               force * modes->pushed[j][i];
  }
}

/* Adds to a row its response to the cell's mean force, as one to the potential at two faces. */
static void add_by_force(const Flux *flux, int row, int mode, double response) {
  const LowOrder *low = flux->low;
  const int first = flux->node / MAX_CELL_NODES * MAX_CELL_NODES, block = low->matrix.block;
  for (int k = 0; k < MAX_CELL_NODES; k++)
    point_matrix_at(&low->matrix, row,
                    point_of(low->equations, first + k))[(mode + 1) * block - 1] +=
        response * (nodal_node_place(flux->axis, k) - 1) *
        NODE_WEIGHT[nodal_node_place(1 - flux->axis, k)] / flux->width;
}

/* The flux's share in one mode's equation at node m of its line. */
static void add_flux(const Flux *flux, int m, int mode) {
  const LowOrder *low = flux->low;
  const PlaneEquations *equations = low->equations;
  const Spectrum *spectrum = equations->space.spectrum;
  const int size = spectrum->size, count = low->modes.count, place = place_of(flux);
  const int row = point_of(equations, node_of_line(flux, m));
  const double volume = volume_of(equations, flux->node),
               slope = NODE_SLOPE[place][m] / flux->width;
  const double force =
      m == place ? equations->medium.force[flux->axis][flux->node / MAX_CELL_NODES] : 0;
  double test[MAX_ENERGIES];
  for (int i = 0; i < size; i++)
    test[i] = volume * flux->time[i] / 3 *
              (slope * spectrum->speed[i] * low->modes.test[mode][i] -
               force * low->modes.heating[mode][i]);
  for (int other = 0; other < LINE_NODES; other++) {
    double *entries =
        point_matrix_at(&low->matrix, row, point_of(equations, node_of_line(flux, other))) +
        (ptrdiff_t)mode * (count + 1);
    for (int j = 0; j < count; j++)
      entries[j] += array_dot(test, flux->drive[other][j], size);
    entries[count] += flux->by_potential[other] * array_dot(test, flux->flow, size);
  }
  const ptrdiff_t own = flux->node * spectrum->width;
  add_by_force(
      flux, row, mode,
      array_dot(test, low->odd + own, size) +
          (m == place ? volume * array_dot(low->modes.test[mode], low->even + own, size) : 0));
}

static bool add_fluxes(LowOrder *low, int axis, double shift, Fields state, double *work) {
  const PlaneEquations *equations = low->equations;
  array_zero(low->even, equations->nodes * equations->space.spectrum->width);
  array_zero(low->odd, equations->nodes * equations->space.spectrum->width);
  if (!add_response(low, axis, 1, state, work) || !add_response(low, axis, -1, state, work))
    return false;
  Flux flux;
  flux.low = low;
  flux.axis = axis;
  for (flux.node = 0; flux.node < equations->nodes; flux.node++) {
    flux.width = nodal_width(&equations->space.mesh, axis, flux.node / MAX_CELL_NODES);
    fill_by_potential(&flux, state);
    fill_drives(&flux, shift);
    for (int m = 0; m < LINE_NODES; m++)
      for (int mode = 0; mode < low->modes.count; mode++)
        add_flux(&flux, m, mode);
  }
  return true;
}

static void add_block(const LowOrder *low, int point, double factor, ModeBlock terms) {
  double *entries = point_matrix_at(&low->matrix, point, point);
  for (int i = 0; i < low->modes.count; i++)
    for (int j = 0; j < low->modes.count; j++)
      entries[i * low->matrix.block + j] += factor * terms[i][j];
}

/* These are the same on every member of a team. A contact's condition is Marshak's. */
static void add_walls_and_poisson(LowOrder *low) {
  const Sheet *sheet = low->equations->sheet;
  const int count = low->modes.count;
  for (int k = 0; k < sheet->covered_count; k++) {
    const Covered *covered = &sheet->covered[k];
    if (electrode_conducts(&sheet->problem->electrodes[covered->electrode]))
      add_block(low, sheet->point[covered->node], covered->area / 2, low->modes.speed);
  }
  electrostatics_add(sheet, &low->matrix);
  for (int point = 0; point < sheet->points; point++)
    if (sheet->conductor[point] == NO_ELECTRODE)
      point_matrix_at(&low->matrix, point, point)[(ptrdiff_t)count * (count + 1)] =
          sheet->point_volume[point];
}

bool low_order_factor(LowOrder *low, double shift, Fields state, double *work) {
  const PlaneEquations *equations = low->equations;
  point_matrix_clear(&low->matrix);
  for (int axis = 0; axis < MAX_AXES_OF_SPACE; axis++)
    if (!add_fluxes(low, axis, shift, state, work))
      return false;
  for (int node = 0; node < equations->nodes; node++) {
    ModeBlock local;
    local_terms(equations, &low->modes, shift, node, local);
    add_block(low, point_of(equations, node), volume_of(equations, node), local);
  }
  point_matrix_unite(&low->matrix);
  add_walls_and_poisson(low);
  face_jumps_factor(&low->jumps, shift);
  if (point_matrix_factor(&low->matrix))
    return true;
  report_error(equations->fault, ARKBOLT_CODE_CONVERGENCE, "",
               "the low-order problem is singular, or its factors do not fit in the memory");
  return false;
}

static void restrict_node(const LowOrder *low, int node, const double *side, const double *image,
                          const double *change) {
  const PhaseSpace *space = &low->equations->space;
  const Spectrum *spectrum = space->spectrum;
  double mean[MAX_ENERGIES];
  double *own =
      low->at_nodes + (ptrdiff_t)whole_node(&low->equations->block, node) * low->matrix.block;
  array_zero(mean, spectrum->width);
  for (int a = 0; a < space->directions->count; a++)
    for (ptrdiff_t i = 0; i < spectrum->width; i++)
      mean[i] += space->directions->share[a] *
                 (side[a * spectrum->width + i] - image[a * spectrum->width + i]);
  for (int j = 0; j < low->modes.count; j++)
    own[j] = array_dot(low->modes.test[j], mean, spectrum->size);
  own[low->modes.count] = -phase_density(space, change);
}

static void prolong_node(const LowOrder *low, int node, double *change) {
  const PhaseSpace *space = &low->equations->space;
  const Spectrum *spectrum = space->spectrum;
  const ptrdiff_t block = low->matrix.block;
  const double *continuous = low->at_points + point_of(low->equations, node) * block;
  const double *jump = low->at_nodes + whole_node(&low->equations->block, node) * block;
  double shape[MAX_ENERGIES];
  array_zero(shape, spectrum->width);
  for (int j = 0; j < low->modes.count; j++)
    for (int i = 0; i < spectrum->size; i++)
      shape[i] += (continuous[j] + jump[j]) * low->modes.trial[j][i];
  for (int a = 0; a < space->directions->count; a++)
    for (ptrdiff_t i = 0; i < spectrum->width; i++)
      change[a * spectrum->width + i] += shape[i];
}

void low_order_correct(const LowOrder *low, const double *side, const double *image,
                       double *change) {
  const PlaneEquations *equations = low->equations;
  const Sheet *sheet = equations->sheet;
  const ptrdiff_t block = low->matrix.block, size = phase_node_size(&equations->space);
  array_zero(low->at_nodes, sheet->nodes * block);
  array_zero(low->at_points, sheet->points * block);
  for (int node = 0; node < equations->nodes; node++)
    restrict_node(low, node, side + node * size, image + node * size, change + node * size);
  team_sum(equations->team, low->at_nodes, sheet->nodes * block);
  for (int node = 0; node < sheet->nodes; node++) {
    const int point = sheet->point[node];
    for (int j = 0; j < block - (sheet->conductor[point] != NO_ELECTRODE); j++)
      low->at_points[point * block + j] += sheet->volume[node] * low->at_nodes[node * block + j];
  }
  point_matrix_solve(&low->matrix, low->at_points);
  face_jumps_solve(&low->jumps, low->at_nodes);
  for (int node = 0; node < equations->nodes; node++)
    prolong_node(low, node, change + node * size);
}
