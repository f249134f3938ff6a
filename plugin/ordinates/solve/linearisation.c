#include "ordinates/solve/linearisation.h"

#include "base/function.h"
#include "ordinates/transport/sizes.h"

/* Of differences, as a share of the argument or of its natural size. */
static const double STEP = 1e-6;

bool linearisation_create(Linearisation *linear, Equations *equations, const PhaseSpace *space) {
  *linear = (Linearisation){.equations = equations, .space = space};
  Pool *pool = &linear->pool;
  double **const by_node[] = {&linear->by_rise, &linear->by_bulge, &linear->growth, &linear->push,
                              &linear->drive,   &linear->density,  &linear->source};
  for (size_t k = 0; k < sizeof by_node / sizeof *by_node; k++)
    *by_node[k] = pool_array(pool, nodal_nodes(&space->mesh));
  for (int end = 0; end < ENDS; end++) {
    linear->ghost[end] = pool_array(pool, phase_node_size(space));
    linear->by_excess[end] = pool_array(pool, phase_node_size(space));
    linear->by_flux[end] = pool_array(pool, phase_node_size(space));
  }
  linear->ramps = pool_items(pool, nodal_cells(&space->mesh), sizeof(Ramp));
  linear->is_at_rest = pool_items(pool, nodal_cells(&space->mesh), sizeof(bool));
  linear->response = pool_array(pool, phase_size(space));
  linear->medium = medium_in(pool, &space->mesh, equations->impurities);
  return !pool->failed;
}

void linearisation_destroy(Linearisation *linear) {
  pool_free(&linear->pool);
}

/* The force's term is linear on either side of no force, and the collisions are in their rate. */
static bool take_force_response(Linearisation *linear, Fields state) {
  const PhaseSpace *space = linear->space;
  const Medium *own = &linear->equations->medium;
  const bool rate_follows = equations_rate_uses_field(linear->equations);
  const double weak = 1e-2 / linear->equations->problem->epsilon;
  double *force = linear->medium.force[0], *rate = linear->medium.rate;
  for (int cell = 0; cell < nodal_cells(&space->mesh); cell++)
    force[cell] = own->force[0][cell] +
                  copysign(STEP * (fabs(own->force[0][cell]) + weak), own->force[0][cell]);
  if (rate_follows && !equations_fill_rates(linear->equations, &linear->medium))
    return false;
  for (int cell = 0; cell < nodal_cells(&space->mesh); cell++) {
    const double step = fabs(force[cell] - own->force[0][cell]);
    for (int node = cell * LINE_NODES; node < (cell + 1) * LINE_NODES; node++)
      rate[node] = rate_follows ? (rate[node] - own->rate[node]) / step : 0;
    force[cell] = copysign(1, own->force[0][cell]);
  }
  const Application local = {.terms = ACCELERATION | (rate_follows ? COLLISIONS : 0),
                             .scale = 1,
                             .f = distribution_of(state)};
  boltzmann_apply(space, &linear->medium, &local, linear->response, NULL);
  const ptrdiff_t size = LINE_NODES * phase_node_size(space);
  for (int cell = 0; cell < nodal_cells(&space->mesh); cell++)
    for (ptrdiff_t k = cell * size, end = k + (force[cell] < 0) * size; k < end; k++)
      linear->response[k] = -linear->response[k];
  return true;
}

static void take_fitting_response(Linearisation *linear, int cell, Fields state) {
  const PhaseSpace *space = linear->space;
  const ptrdiff_t first = (ptrdiff_t)cell * LINE_NODES;
  const Ramp ramp = linear->equations->ramps[cell];
  const double width = nodal_width(&space->mesh, 0, cell), step = STEP * (1 + fabs(ramp.rise));
  double n[LINE_NODES];
  for (int node = 0; node < LINE_NODES; node++)
    n[node] = phase_amplitude(space, phase_at(space, distribution_of(state), first + node));
  const Fitting steeper = fitting_of((Ramp){ramp.rise + step, ramp.bulge}, width);
  const Fitting flatter = fitting_of((Ramp){ramp.rise - step, ramp.bulge}, width);
  const Fitting higher = fitting_of((Ramp){ramp.rise, ramp.bulge + step}, width);
  const Fitting lower = fitting_of((Ramp){ramp.rise, ramp.bulge - step}, width);
  for (int node = 0; node < LINE_NODES; node++) {
    linear->by_rise[first + node] =
        (fitting_at(&steeper, node, n, 1) - fitting_at(&flatter, node, n, 1)) / (2 * step);
    linear->by_bulge[first + node] =
        (fitting_at(&higher, node, n, 1) - fitting_at(&lower, node, n, 1)) / (2 * step);
  }
}

static void take_emission(Linearisation *linear, int end, Arrival arrival) {
  linear->arrival[end] = arrival;
  if (linear->equations->emitter[end].neutral)
    linear->leaving[end] = emitter_slopes(&(Emitter){linear->space, end, true}, arrival,
                                          linear->by_excess[end], linear->by_flux[end]);
}

static void take_growth(Linearisation *linear, double t, const double *density) {
  const Equations *equations = linear->equations;
  const arkbolt_problem *problem = equations->problem;
  const bool reacts = function_uses(&problem->source, ARKBOLT_ARG_DENSITY);
  const ptrdiff_t nodes = nodal_nodes(&linear->space->mesh);
  double *more = equations->work, *growth = linear->growth;
  for (ptrdiff_t node = 0; node < nodes; node++)
    more[node] = density[node] + (density[node] != 0 ? STEP * fabs(density[node]) : STEP * STEP);
  const bool is_known = reacts && equations_react(equations, t, more, growth);
  for (ptrdiff_t node = 0; node < nodes; node++)
    growth[node] = is_known ? (problem->epsilon * growth[node] - equations->source[node]) /
                                  (more[node] - density[node])
                            : 0;
  /* Nothing else would fix a uniform material's steady density. */
  if (problem->uniform && !reacts && linear->shift == 0)
    linear->growth[0] = -equations->medium.rate[0];
}

static void find_rest(Linearisation *linear, Fields state) {
  const NodalMesh *mesh = &linear->space->mesh;
  const double resting = linear->shift == 0 ? size_at_rest(linear->equations, state) : INFINITY;
  for (int cell = 0; cell < nodal_cells(mesh); cell++)
    linear->is_at_rest[cell] = nodal_mean(mesh, state.density, cell) > resting;
}

bool linearisation_take(Linearisation *linear, double shift, double t, Fields state) {
  Equations *equations = linear->equations;
  const NodalMesh *mesh = &linear->space->mesh;
  linear->shift = shift;
  if (!equations_update(equations, t, state) ||
      (has_ends(linear->space) && !take_force_response(linear, state)))
    return false;
  array_copy(linear->medium.force[0], equations->medium.force[0], nodal_cells(mesh));
  array_copy(linear->medium.rate, equations->medium.rate, nodal_nodes(mesh));
  for (int cell = 0; cell < nodal_cells(mesh) && has_ends(linear->space); cell++) {
    linear->medium.fitting[0][cell] = equations->medium.fitting[0][cell];
    take_fitting_response(linear, cell, state);
  }
  for (int end = 0; end < ENDS; end++)
    take_emission(linear, end, equations->arrival[end]);
  take_growth(linear, t, state.density);
  find_rest(linear, state);
  return true;
}

void linearisation_copy(Linearisation *linear, const Linearisation *from) {
  const NodalMesh *mesh = &linear->space->mesh;
  linear->shift = from->shift;
  array_copy(linear->medium.force[0], from->medium.force[0], nodal_cells(mesh));
  array_copy(linear->medium.rate, from->medium.rate, nodal_nodes(mesh));
  array_copy(linear->by_rise, from->by_rise, nodal_nodes(mesh));
  array_copy(linear->by_bulge, from->by_bulge, nodal_nodes(mesh));
  array_copy(linear->growth, from->growth, nodal_nodes(mesh));
  for (int cell = 0; cell < nodal_cells(mesh); cell++) {
    linear->medium.fitting[0][cell] = from->medium.fitting[0][cell];
    linear->is_at_rest[cell] = from->is_at_rest[cell];
  }
  for (int end = 0; end < ENDS; end++)
    take_emission(linear, end, from->arrival[end]);
}

const double *linearisation_spare_rest(const Linearisation *linear, const double *values,
                                       double *room) {
  const PhaseSpace *space = linear->space;
  const ptrdiff_t size = nodal_cell_nodes(&space->mesh) * phase_node_size(space);
  for (int cell = 0; cell < nodal_cells(&space->mesh); cell++) {
    if (!linear->is_at_rest[cell])
      continue;
    if (values != room)
      array_copy(room, values, phase_size(space));
    values = room;
    array_zero(room + cell * size, size);
  }
  return values;
}

static void follow_potential(const Linearisation *linear, const double *potential) {
  const NodalMesh *mesh = &linear->space->mesh;
  ramps_from_points(mesh, potential, linear->ramps);
  for (int cell = 0; cell < nodal_cells(mesh); cell++) {
    const Ramp ramp = linear->ramps[cell];
    linear->push[cell] = ramp.rise / nodal_width(mesh, 0, cell);
    for (int node = cell * LINE_NODES; node < (cell + 1) * LINE_NODES; node++)
      linear->drive[node] = linear->by_rise[node] * ramp.rise + linear->by_bulge[node] * ramp.bulge;
  }
}

static void follow_arrival(const Linearisation *linear, int end, const double *f) {
  const PhaseSpace *space = linear->space;
  const Emitter *emitter = &(Emitter){space, end, true};
  const double *wall = f + wall_node(space, end) * phase_node_size(space);
  const double excess = emitter_arriving(emitter, wall);
  const double flux =
      phase_flux(space, 0, wall) + (linear->leaving[end] - 1) * emitter_leaving(emitter, wall);
  for (ptrdiff_t k = 0; k < phase_node_size(space); k++)
    linear->ghost[end][k] = excess * linear->by_excess[end][k] + flux * linear->by_flux[end][k];
}

void linearisation_apply(const Linearisation *linear, Fields change, Fields result) {
  const PhaseSpace *space = linear->space;
  const NodalMesh *mesh = &space->mesh;
  for (ptrdiff_t node = 0; node < nodal_nodes(mesh); node++) {
    linear->density[node] = phase_density(space, change.deviation + node * phase_node_size(space));
    linear->source[node] = linear->growth[node] * linear->density[node];
  }
  if (has_ends(space))
    follow_potential(linear, change.charge);
  for (int end = 0; end < ENDS; end++)
    if (linear->equations->emitter[end].neutral)
      follow_arrival(linear, end, change.deviation);
  const Application application = {
      .terms = ALL_TERMS,
      .scale = 1,
      .shift = linear->shift,
      .f = distribution_of(change),
      .ghost = {{{change.density, linear->ghost[0]}, {change.density, linear->ghost[1]}}},
      .source = linear->source,
      .drive = {linear->drive},
      .push = {linear->push},
      .response = {linear->response}};
  boltzmann_apply(space, &linear->medium, &application, result.deviation, NULL);
  array_zero(result.density, nodal_nodes(mesh));
  if (!has_ends(space))
    return;
  charge_from_ramps(mesh, -linear->equations->problem->gamma, linear->ramps, result.charge);
  charge_gather(mesh, 1, linear->density, result.charge);
}
