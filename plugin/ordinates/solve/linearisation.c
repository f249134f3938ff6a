#include "ordinates/solve/linearisation.h"

#include "base/function.h"

/* Of central differences, as a share of the argument or of its natural size. */
static const double STEP = 1e-6;

bool linearisation_create(Linearisation *linear, Equations *equations) {
  const PhaseSpace *space = &equations->space;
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
  linear->response = pool_array(pool, phase_size(space));
  linear->medium = medium_in(pool, &space->mesh, equations->impurities);
  return !pool->failed;
}

void linearisation_destroy(Linearisation *linear) {
  pool_free(&linear->pool);
}

static double force_step(const Linearisation *linear, int cell) {
  const Medium *medium = &linear->equations->medium;
  return STEP * (fabs(medium->force[0][cell]) + 1e-2 / linear->equations->problem->epsilon);
}

/* The local terms, with every cell's force moved by this many steps. */
static bool apply_nudged(Linearisation *linear, double steps, Fields state, double *values) {
  for (int cell = 0; cell < nodal_cells(&linear->space->mesh); cell++)
    linear->medium.force[0][cell] =
        linear->equations->medium.force[0][cell] + steps * force_step(linear, cell);
  if (!equations_fill_rates(linear->equations, &linear->medium))
    return false;
  const Application local = {.terms = LOCAL_TERMS, .scale = 1, .f = distribution_of(state)};
  boltzmann_apply(linear->space, &linear->medium, &local, values, NULL);
  return true;
}

static bool take_force_response(Linearisation *linear, Fields state, double *work) {
  const PhaseSpace *space = linear->space;
  const ptrdiff_t size = nodal_cell_nodes(&space->mesh) * phase_node_size(space);
  if (!apply_nudged(linear, 1, state, linear->response) || !apply_nudged(linear, -1, state, work))
    return false;
  for (int cell = 0; cell < nodal_cells(&space->mesh); cell++) {
    const double per_step = 1 / (2 * force_step(linear, cell));
    for (ptrdiff_t k = cell * size; k < (cell + 1) * size; k++)
      linear->response[k] = (linear->response[k] - work[k]) * per_step;
  }
  return true;
}

static void take_fitting_response(Linearisation *linear, int cell, Fields state) {
  const PhaseSpace *space = linear->space;
  const Spectrum *spectrum = space->spectrum;
  const ptrdiff_t first = (ptrdiff_t)cell * LINE_NODES;
  const Ramp ramp = linear->equations->ramps[cell];
  const double width = nodal_width(&space->mesh, 0, cell), step = STEP * (1 + fabs(ramp.rise));
  double n[LINE_NODES];
  for (int node = 0; node < LINE_NODES; node++) {
    const Distribution f = phase_at(space, distribution_of(state), first + node);
    n[node] = *f.density;
    for (int a = 0; a < space->directions->count; a++)
      n[node] +=
          space->directions->share[a] *
          array_dot(spectrum->projection, f.deviation + a * spectrum->width, spectrum->width);
  }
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

static void take_emission(Linearisation *linear, int end) {
  const Emitter *emitter = &linear->equations->emitter[end];
  linear->arrival[end] = linear->equations->arrival[end];
  if (emitter->neutral)
    emitter_slopes(emitter, linear->arrival[end], linear->by_excess[end], linear->by_flux[end]);
}

static void take_growth(Linearisation *linear, double t, const double *density) {
  const Equations *equations = linear->equations;
  const arkbolt_problem *problem = equations->problem;
  const bool reacts = function_uses(&problem->source, ARKBOLT_ARG_DENSITY);
  for (ptrdiff_t node = 0; node < nodal_nodes(&linear->space->mesh); node++) {
    const double step = density[node] != 0 ? STEP * fabs(density[node]) : STEP * STEP;
    const arkbolt_point more = {.x = equations->x[node], .t = t, .density = density[node] + step};
    const double slope =
        reacts
            ? (problem->epsilon * function_at(&problem->source, &more) - equations->source[node]) /
                  step
            : 0;
    linear->growth[node] = isfinite(slope) ? slope : 0;
  }
  /* Nothing else would fix a uniform material's steady density. */
  if (problem->uniform && !reacts && linear->shift == 0)
    linear->growth[0] = -equations->medium.rate[0];
}

bool linearisation_take(Linearisation *linear, double shift, double t, Fields state, double *work) {
  Equations *equations = linear->equations;
  const NodalMesh *mesh = &linear->space->mesh;
  linear->shift = shift;
  if (!equations_update(equations, t, state) ||
      (has_ends(linear->space) && !take_force_response(linear, state, work)))
    return false;
  array_copy(linear->medium.force[0], equations->medium.force[0], nodal_cells(mesh));
  array_copy(linear->medium.rate, equations->medium.rate, nodal_nodes(mesh));
  for (int cell = 0; cell < nodal_cells(mesh) && has_ends(linear->space); cell++) {
    linear->medium.fitting[0][cell] = equations->medium.fitting[0][cell];
    take_fitting_response(linear, cell, state);
  }
  for (int end = 0; end < ENDS; end++)
    take_emission(linear, end);
  take_growth(linear, t, state.density);
  return true;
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
  const Emitter *emitter = &linear->equations->emitter[end];
  const double *wall = f + wall_node(space, end) * phase_node_size(space);
  const double excess = emitter_arriving(emitter, wall), flux = phase_flux(space, 0, wall);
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
