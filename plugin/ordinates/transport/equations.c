#include "ordinates/transport/equations.h"

#include "base/function.h"
#include "base/wording.h"
#include "mesh/average.h"

/* Of a cell's width: far above what a face misses its jump by, and below any error. */
static const double INSIDE = 1e-3;

void fields_normalise(const PhaseSpace *space, Fields fields) {
  for (ptrdiff_t node = 0; node < nodal_nodes(&space->mesh); node++) {
    double *deviation = fields.deviation + node * phase_node_size(space);
    const double excess = phase_density(space, deviation);
    phase_add_maxwellian(space, -excess, deviation);
    fields.density[node] += excess;
  }
}

static bool blame(const Equations *equations, const char *key, const char *what, double x,
                  double t) {
  const arkbolt_problem *problem = equations->problem;
  report_error(equations->fault, ARKBOLT_CODE_NOT_FINITE, key_text(problem, key),
               "%s is not %s%s%s%s%s", key_text(problem, key), what,
               isnan(x) ? "" : " at x = ", isnan(x) ? "" : X_TEXT(problem, x),
               isnan(t) ? "" : " at t = ", isnan(t) ? "" : T_TEXT(problem, t));
  report_where(equations->fault, problem, x, t);
  return false;
}

/* Each value takes its share of what is missing, so none changes its sign for a positive mean. */
static void match_mean(double mean, double values[LINE_NODES]) {
  double missing = mean, size = 0;
  for (int node = 0; node < LINE_NODES; node++) {
    missing -= NODE_WEIGHT[node] * values[node];
    size += NODE_WEIGHT[node] * fabs(values[node]);
  }
  for (int node = 0; node < LINE_NODES; node++)
    values[node] += size > 0 ? missing * (fabs(values[node]) / size) : mean;
}

bool equations_sample(const Equations *equations, const arkbolt_function *function, const char *key,
                      double t, double *values) {
  const NodalMesh *mesh = &equations->space.mesh;
  Extrema seen = extrema_empty();
  for (ptrdiff_t node = 0; node < nodal_nodes(mesh); node++)
    values[node] =
        sampled_value(&seen, function, &(arkbolt_point){.x = equations->x[node], .t = t});
  if (mesh->axes > 0 && function_uses(function, ARKBOLT_ARG_X))
    for (int cell = 0; cell < nodal_cells(mesh); cell++)
      match_mean(cell_mean(function, equations->mesh, cell, (arkbolt_point){.t = t}, NULL, &seen),
                 values + (ptrdiff_t)cell * LINE_NODES);
  return !seen.not_finite || blame(equations, key, "finite", seen.culprit.x,
                                   function_uses(function, ARKBOLT_ARG_T) ? t : NAN);
}

static bool allocate(Equations *equations) {
  const PhaseSpace *space = &equations->space;
  const ptrdiff_t nodes = nodal_nodes(&space->mesh), cells = nodal_cells(&space->mesh);
  Pool *pool = &equations->pool;
  equations->x = pool_array(pool, nodes);
  equations->doping = pool_array(pool, nodes);
  equations->work = pool_array(pool, nodes);
  equations->impurities = pool_array(pool, nodes * space->spectrum->width);
  equations->ramps = pool_items(pool, cells, sizeof(Ramp));
  equations->trend = (DensityTrend){NAN, 0, pool_array(pool, nodes), pool_array(pool, nodes)};
  equations->drift = pool_array(pool, cells);
  if (!function_is_zero(&equations->problem->source))
    equations->source = pool_array(pool, nodes);
  for (int end = 0; end < ENDS; end++)
    equations->emitted[end] = pool_array(pool, phase_node_size(space));
  equations->medium = medium_in(pool, &space->mesh, equations->impurities);
  return !pool->failed;
}

static void place_nodes(Equations *equations) {
  static const double PLACE[LINE_NODES] = {INSIDE, 0.5, 1 - INSIDE};
  const NodalMesh *mesh = &equations->space.mesh;
  equations->x[0] = mesh_centre(equations->mesh, 0);
  for (int cell = 0; cell < nodal_cells(mesh) && mesh->axes > 0; cell++)
    for (int node = 0; node < LINE_NODES; node++)
      equations->x[cell * LINE_NODES + node] =
          mesh->face[0][cell] + PLACE[node] * nodal_width(mesh, 0, cell);
}

static void fill_impurities(Equations *equations) {
  const Spectrum *spectrum = equations->space.spectrum;
  const double *doping = equations->doping;
  for (ptrdiff_t node = 0; node < nodal_nodes(&equations->space.mesh); node++) {
    double *rates = equations->impurities + node * spectrum->width;
    if (node > 0 && doping[node] == doping[node - 1]) {
      array_copy(rates, rates - spectrum->width, spectrum->width);
      continue;
    }
    energy_impurity_rates(&spectrum->grid, scattering_donors(equations->problem, doping[node]),
                          rates);
    for (int i = 0; i < spectrum->size; i++)
      rates[i] /= equations->problem->epsilon;
  }
}

arkbolt_status equations_create(Equations *equations, const arkbolt_problem *problem,
                                const Mesh *mesh, const PhaseSpace *space, arkbolt_error *fault) {
  *equations = (Equations){.problem = problem,
                           .fault = fault,
                           .mesh = mesh,
                           .space = *space,
                           .restoring = 1 / (mesh->length * (mesh->length + problem->epsilon)),
                           .bias_share = 1,
                           .source_time = NAN};
  if (!allocate(equations))
    return NO_MEMORY(fault);
  place_nodes(equations);
  if (!equations_sample(equations, &problem->doping, "poisson.doping", 0, equations->doping))
    return ARKBOLT_BAD_INPUT;
  fill_impurities(equations);
  for (int end = 0; end < ENDS && has_ends(space); end++)
    equations->emitter[end] =
        (Emitter){&equations->space, end, problem->contacts[end] == ARKBOLT_CONTACT_NEUTRAL};
  return ARKBOLT_OK;
}

bool equations_reread_doping(Equations *equations, bool *changed) {
  const arkbolt_function *doping = &equations->problem->doping;
  const ptrdiff_t nodes = nodal_nodes(&equations->space.mesh);
  if (!function_uses(doping, ARKBOLT_ARG_T))
    return true;
  if (!equations_sample(equations, doping, "poisson.doping", 0, equations->work))
    return false;
  *changed = !array_equal(equations->work, equations->doping, nodes);
  if (*changed) {
    array_copy(equations->doping, equations->work, nodes);
    fill_impurities(equations);
  }
  return true;
}

void equations_destroy(Equations *equations) {
  pool_free(&equations->pool);
}

double equations_contact_density(const Equations *equations, int end, double t) {
  const arkbolt_problem *problem = equations->problem;
  return function_at(end ? &problem->right_inflow : &problem->left_inflow,
                     &(arkbolt_point){.v = 1, .t = t});
}

double equations_bias(const Equations *equations, double t) {
  const double bias = function_at(&equations->problem->bias, &(arkbolt_point){.t = t});
  const double share = equations->bias_share;
  return share == 1 ? bias : equations->rest_bias + share * (bias - equations->rest_bias);
}

static bool update_field(Equations *equations, double t, const double *charge) {
  const arkbolt_problem *problem = equations->problem;
  const NodalMesh *mesh = &equations->space.mesh;
  Medium *medium = &equations->medium;
  if (problem->uniform) {
    *medium->force[0] = function_at(&problem->uniform_field, &(arkbolt_point){.t = t});
    return isfinite(*medium->force[0]) || blame(equations, "device.field", "finite", NAN, t);
  }
  const double bias = equations_bias(equations, t);
  if (!isfinite(bias))
    return blame(equations, "poisson.bias", "finite", NAN, t);
  charge_to_ramps(mesh, problem->gamma, charge, bias, equations->ramps);
  for (int cell = 0; cell < nodal_cells(mesh); cell++) {
    const double width = nodal_width(mesh, 0, cell);
    medium->force[0][cell] = equations->ramps[cell].rise / width;
    medium->fitting[0][cell] = fitting_of(equations->ramps[cell], width);
  }
  return true;
}

bool equations_rate_uses_field(const Equations *equations) {
  return equations->problem->scattering == ARKBOLT_SCATTERING_RELAXATION &&
         function_uses(&equations->problem->rate, ARKBOLT_ARG_FIELD);
}

/* A built-in field is balanced by diffusion, and heats nothing. So a field counts in full only
 * where the drift along it has reached that of a uniform bar. */
double relaxation_rate(const arkbolt_problem *problem, arkbolt_point at, double force,
                       double power) {
  at.field = force;
  const double full = function_at(&problem->rate, &at);
  if (!problem->heating_field || problem->uniform || force == 0)
    return full;
  const double share = fmin(fmax(power * full / (problem->epsilon * force * force), 0), 1);
  at.field *= share * (2 - share);
  return function_at(&problem->rate, &at);
}

bool equations_fill_rates(const Equations *equations, Medium *medium) {
  const arkbolt_problem *problem = equations->problem;
  const NodalMesh *mesh = &equations->space.mesh;
  for (ptrdiff_t node = 0; node < nodal_nodes(mesh); node++) {
    const ptrdiff_t cell = node / nodal_cell_nodes(mesh);
    const double x = equations->x[node], force = medium->force[0][cell];
    const double rate = problem->scattering == ARKBOLT_SCATTERING_RELAXATION
                            ? relaxation_rate(problem, (arkbolt_point){.x = x}, fabs(force),
                                              force * equations->drift[cell])
                            : 1;
    if (!(rate > 0 && isfinite(rate)))
      return blame(equations, "collision.rate", "positive and finite", x, NAN);
    medium->rate[node] = rate / problem->epsilon;
  }
  return true;
}

static void update_drift(Equations *equations, Fields state) {
  const PhaseSpace *space = &equations->space;
  for (int cell = 0; cell < nodal_cells(&space->mesh); cell++) {
    const double density = nodal_mean(&space->mesh, state.density, cell);
    equations->drift[cell] =
        density > 0 ? phase_cell_flux(space, 0, state.deviation, cell) / density : 0;
  }
}

bool equations_react(const Equations *equations, double t, const double *density, double *values) {
  const arkbolt_function *function = &equations->problem->source;
  const NodalMesh *mesh = &equations->space.mesh;
  const bool has_layers = mesh->axes > 0 && function_uses(function, ARKBOLT_ARG_X);
  Extrema seen = extrema_empty();
  for (ptrdiff_t node = 0; node < nodal_nodes(mesh); node++)
    values[node] =
        sampled_value(&seen, function,
                      &(arkbolt_point){.x = equations->x[node], .t = t, .density = density[node]});
  for (int cell = 0; has_layers && cell < nodal_cells(mesh); cell++) {
    const double *n = density + (ptrdiff_t)cell * LINE_NODES;
    const Parabola shape = parabola_of_one_sign(
        (Parabola){nodal_mean(mesh, density, cell), n[2] - n[0], 2 * (n[0] - 2 * n[1] + n[2])});
    match_mean(cell_mean(function, equations->mesh, cell, (arkbolt_point){.t = t}, &shape, &seen),
               values + (ptrdiff_t)cell * LINE_NODES);
  }
  return !seen.not_finite || blame(equations, "model.source", "finite", seen.culprit.x, t);
}

static bool update_source(Equations *equations, double t, const double *density) {
  const arkbolt_function *function = &equations->problem->source;
  const bool reacts = function_uses(function, ARKBOLT_ARG_DENSITY);
  const double when = function_uses(function, ARKBOLT_ARG_T) ? t : 0;
  if (!equations->source || (!reacts && equations->source_time == when))
    return true;
  equations->source_time = NAN;
  if (!(reacts ? equations_react(equations, t, density, equations->source)
               : equations_sample(equations, function, "model.source", t, equations->source)))
    return false;
  for (ptrdiff_t node = 0; node < nodal_nodes(&equations->space.mesh); node++)
    equations->source[node] *= equations->problem->epsilon;
  equations->source_time = when;
  return true;
}

static bool update_contact(Equations *equations, int end, double t, Fields state) {
  const PhaseSpace *space = &equations->space;
  const Emitter *emitter = &equations->emitter[end];
  const double density = equations_contact_density(equations, end, t);
  if (!isfinite(density))
    return blame(equations, end ? "boundary.right" : "boundary.left", "finite", NAN, t);
  equations->contact_density[end] = density;
  if (!emitter->neutral || !(density > 0))
    return true;
  const Distribution wall = phase_at(space, distribution_of(state), wall_node(space, end));
  equations->arrival[end] = emitter_answer(emitter, density, wall, equations->emitted[end]);
  return true;
}

bool equations_update(Equations *equations, double t, Fields state) {
  if (equations->problem->heating_field)
    update_drift(equations, state);
  if (equations->is_disturbed && *equations->is_disturbed) {
    state.charge = equations->work;
    array_zero(state.charge, charge_points(&equations->space.mesh));
    equations_add_charge(equations, 1, state.density, state.charge);
  }
  return update_field(equations, t, state.charge) &&
         equations_fill_rates(equations, &equations->medium) &&
         update_source(equations, t, state.density) &&
         (!has_ends(&equations->space) ||
          (update_contact(equations, 0, t, state) && update_contact(equations, 1, t, state)));
}

void equations_add_charge(const Equations *equations, double factor, const double *density,
                          double *charge) {
  charge_gather(&equations->space.mesh, factor, density, charge);
  charge_gather(&equations->space.mesh, -factor, equations->doping, charge);
}

/* Writes, into zeros, the rate at which the charge returns to the density's. */
static void restore_charge(const Equations *equations, Fields state, double *rate) {
  const NodalMesh *mesh = &equations->space.mesh;
  equations_add_charge(equations, 1, state.density, rate);
  for (ptrdiff_t point = 0; point < charge_points(mesh); point++) {
    const int cell = (int)(point / CELL_POINTS);
    const double sizes = nodal_width(mesh, 0, cell) * (fabs(nodal_mean(mesh, state.density, cell)) +
                                                       nodal_mean(mesh, equations->doping, cell));
    rate[point] = equations->restoring * beyond_noise(rate[point] - state.charge[point], sizes);
  }
}

void equations_rate(const Equations *equations, unsigned terms, Fields state, Fields rate) {
  const PhaseSpace *space = &equations->space;
  const Application application = {
      .terms = terms,
      .scale = -1 / equations->problem->epsilon,
      .f = distribution_of(state),
      .ghost = {{equations_ghost(equations, 0), equations_ghost(equations, 1)}},
      .source = terms & STREAMING ? equations->source : NULL};
  boltzmann_apply(space, &equations->medium, &application, rate.deviation, rate.density);
  if (!(terms & STREAMING)) /* no round-off may pass for a current */
    array_zero(rate.density, nodal_nodes(&space->mesh));
  array_zero(rate.charge, charge_points(&space->mesh));
  if (terms == ALL_TERMS)
    restore_charge(equations, state, rate.charge);
  charge_gather(&space->mesh, 1, rate.density, rate.charge);
}
