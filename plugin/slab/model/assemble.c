/* A system's life: its grids, its first samples, and the host's changes to them. */
#include "slab/model/system.h"

#include "base/function.h"
#include "base/report.h"
#include <math.h>

static bool allocate(System *system) {
  const arkbolt_problem *problem = &system->problem;
  const ptrdiff_t cells = problem->cells;
  Scheme *scheme = &system->scheme;
  Pool *pool = &system->pool;
  system->initial_stride = function_uses(&problem->initial, ARKBOLT_ARG_V) ? system->cell_size : 1;
  scheme->source_stride = function_uses(&problem->source, ARKBOLT_ARG_V) ? system->cell_size : 1;
  scheme->viscosity_stride = scheme->grading || system->rate.varies ? system->rule.width : 0;
  system->initial = pool_array(pool, cells * system->initial_stride);
  scheme->source = system->source = pool_array(pool, cells * scheme->source_stride);
  system->doping = pool_array(pool, cells);
  system->density = pool_array(pool, cells);
  system->trend = (Trend){NAN, 0, pool_array(pool, cells), pool_array(pool, cells)};
  system->face_flux = pool_array(pool, cells + 1);
  scheme->face_viscosity = system->face_viscosity =
      pool_array(pool, cells * scheme->viscosity_stride + system->rule.width);
  system->scratch = pool_array(pool, system->threads * scheme_scratch_size(scheme));
  system->field = field_create(problem->cells, pool);
  if (system_has_field(system)) {
    system->varied = field_create(problem->cells, pool);
    balance_create(&system->balance, problem->cells, pool);
  }
  if (rule_is_piecewise(&system->rule) && (system->strength = pool_array(pool, 2 * cells)))
    scheme->strength = (Coefficient){system->strength, system->strength + cells};
  scheme->field = (Coefficient){system->field.mean, system->field.tilt};
  scheme->rate = (Coefficient){system->rate.mean, system->rate.tilt};
  return !pool->failed;
}

/* A host may start later than t = 0, where data such as 1/t are finite. */
static bool sample_first(System *system, const double *state) {
  if (system_update(system, ~0U, 0, state))
    return true;
  const arkbolt_error fault = system->fault;
  const double later = system->search->horizon > 0 ? system->search->horizon : 1;
  if (problem_depends_on_time(&system->problem) && system_update(system, ~0U, later, state))
    return true;
  system->fault = fault;
  return false;
}

static double kernel_sum(const System *system) {
  const arkbolt_problem *problem = &system->problem;
  const Rule *rule = &system->rule;
  if (problem->kernel != ARKBOLT_KERNEL_FUNCTION || !function_uses(&problem->sigma, ARKBOLT_ARG_T))
    return 0;
  double sum = 0;
  for (int i = 0; i < rule->speeds; i++)
    for (int j = -i - 1; j <= i; j++)
      sum += sqrt(2 + i + 0.5 * j) *
             function_at(&problem->sigma,
                         &(arkbolt_point){.v = rule->speed[i],
                                          .w = j < 0 ? -rule->speed[-1 - j] : rule->speed[j]});
  return sum;
}

static arkbolt_status set_collisions(System *system, arkbolt_error *error) {
  Collision collision;
  arkbolt_status status = collision_create(&collision, &system->rule, &system->problem,
                                           system->rate.typical, system->densities, error);
  if (!status && !milne_weights(&system->rule, &collision, system->milne))
    status = NO_MEMORY(error);
  collision_destroy(status ? &collision : &system->collision);
  if (!status) {
    system->collision = collision;
    system->kernel_sum = kernel_sum(system);
  }
  return status;
}

static Densities initial_densities(const System *system) {
  Densities found = {0};
  for (ptrdiff_t i = 0; i < system->problem.cells; i++) {
    const double density = fabs(system->initial[i * system->initial_stride]);
    found = (Densities){found.mean + density / system->problem.cells, fmax(found.peak, density)};
  }
  return found.mean > 0 ? found : (Densities){1, 1};
}

static arkbolt_status sample_all(System *system, arkbolt_error *error) {
  system->field_time = system->inflow_time = system->source_time = NAN;
  system->source_extrema = system->inflow_extrema = system->potential_extrema = extrema_empty();
  system->source_is_rough =
      is_rough_in_v(system->search, &system->problem, &system->rule, &system->problem.source, true);
  double *state = array_reserve(system->size);
  if (!state)
    return NO_MEMORY(error);
  bool sampled = sample_initial(system) && sample_doping(system);
  if (sampled) {
    system_initial_state(system, state);
    system->densities = initial_densities(system);
    sampled = !set_collisions(system, &system->fault) && sample_first(system, state);
  }
  free(state);
  system_choose_walls(system);
  if (sampled) {
    system->fault = (arkbolt_error){0};
    return ARKBOLT_OK;
  }
  if (error)
    *error = system->fault;
  return system->fault.key[0] ? ARKBOLT_BAD_INPUT : ARKBOLT_FAILED;
}

static arkbolt_status set_grids(System *system, arkbolt_error *error) {
  const arkbolt_problem *problem = &system->problem;
  Scheme *scheme = &system->scheme;
  Rule *rule = &system->rule;
  if (!rule_create(rule, problem->rule, problem->velocities / 2, problem->v_max, &system->pool))
    return NO_MEMORY(error);
  for (int k = 0; k < rule->speeds; k++) {
    system->norm_scale[k] = k == 0 ? 1 : rule->size[k];
    system->norm_scale[rule->speeds + k] = problem->epsilon * rule->size[k];
  }
  scheme->mesh.breakpoints = &system->search->breakpoints;
  TRY(grading_create(&system->grading, &scheme->mesh, problem, scheme->stencil, &system->pool,
                     error));
  scheme->grading = mesh_is_graded(&scheme->mesh) ? &system->grading : NULL;
  return rate_create(&system->rate, problem, &scheme->mesh, 1 / problem->epsilon, error);
}

arkbolt_status system_create(System *system, const arkbolt_problem *problem,
                             const SystemOptions *options, arkbolt_error *error) {
  *system = (System){.problem = *problem,
                     .search = options->search,
                     .simd = options->simd,
                     .kernels = KERNEL_SELECT(model_kernels, options->simd),
                     .balancer = KERNEL_SELECT(balance_kernels, options->simd)};
  TRY(problem_check(problem, false, error));
  system->cell_size = problem->velocities;
  system->size = (ptrdiff_t)problem->cells * problem->velocities;
  system->threads = system->size >= THREADED_UNKNOWNS ? options->threads : 1;
  system->scheme = (Scheme){.mesh = mesh_of(problem),
                            .rule = &system->rule,
                            .collision = &system->collision,
                            .stencil = stencil_of_order(options->order),
                            .epsilon = problem->epsilon,
                            .stiffness = 1 / (problem->epsilon * problem->epsilon),
                            .quiet = 1 / ((double)problem->cells * problem->cells),
                            .milne = system->milne,
                            .resolved = {system->resolved[LEFT], system->resolved[RIGHT]},
                            .wall = system->wall,
                            .flux = problem->flux,
                            .collide = problem->collide,
                            .user_data = problem->user_data};
  for (int side = LEFT; side <= RIGHT; side++)
    system->scheme.neutral[side] = problem->contacts[side] == ARKBOLT_CONTACT_NEUTRAL;
  TRY(set_grids(system, error));
  return allocate(system) ? sample_all(system, error) : NO_MEMORY(error);
}

void system_destroy(System *system) {
  collision_destroy(&system->collision);
  rate_destroy(&system->rate);
  pool_free(&system->pool);
}

/* A doping that has changed may have new layers. */
static bool reread_doping(System *system, bool *changed) {
  const int cells = system->problem.cells;
  array_copy(system->density, system->doping, cells);
  if (!sample_doping(system))
    return false;
  if (array_equal(system->density, system->doping, cells))
    return true;
  *changed = true;
  (void)breakpoint_search_function(system->search, &system->problem, &system->problem.doping, 0);
  return sample_doping(system);
}

/* One that follows a varying field is read at every evaluation anyway. */
static bool reread_rate(System *system, bool *changed) {
  Rate *rate = &system->rate;
  const int cells = system->problem.cells;
  if (!rate->varies) {
    const double before = rate->typical;
    if (rate_create(rate, &system->problem, &system->scheme.mesh, 0, &system->fault)) {
      rate->typical = before;
      return false;
    }
    *changed |= rate->typical != before;
    return rate->typical == before || !set_collisions(system, &system->fault);
  }
  array_copy(system->density, rate->resting, cells);
  if (!rate_sample(rate, &system->scheme.mesh, (Coefficient){0}, rate->resting, system->face_flux,
                   &system->fault))
    return false;
  *changed |= !array_equal(system->density, rate->resting, cells);
  if (rate->uses_field && system_field_varies(system))
    return true;
  array_copy(system->density, rate->mean, cells);
  if (!rate_sample(rate, &system->scheme.mesh, system->scheme.field, rate->mean, rate->tilt,
                   &system->fault))
    return false;
  *changed |= !array_equal(system->density, rate->mean, cells);
  return true;
}

/* A function that ignores t has promised to stay as it is. */
bool system_reread(System *system, bool *matrix_changed) {
  const arkbolt_problem *problem = &system->problem;
  if (inflow_depends_on_time(&system->problem))
    system->inflow_time = NAN;
  if (function_uses(&problem->source, ARKBOLT_ARG_T))
    system->source_time = NAN;
  if (function_uses(&problem->potential, ARKBOLT_ARG_T))
    system->field_time = NAN;
  *matrix_changed = kernel_sum(system) != system->kernel_sum;
  const bool read =
      (!*matrix_changed || !set_collisions(system, &system->fault)) &&
      (!function_uses(&problem->doping, ARKBOLT_ARG_T) || reread_doping(system, matrix_changed)) &&
      (!function_uses(&problem->rate, ARKBOLT_ARG_T) || reread_rate(system, matrix_changed));
  if (*matrix_changed) {
    system->version++;
    system->inflow_time = NAN;
    system_follow_free_path(system);
  }
  return read;
}
