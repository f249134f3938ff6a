/* Resolves every setting that was left open, and notes why. */
#include "arkode/model.h"

#include "base/function.h"
#include "base/report.h"
#include "stability/fourier.h"
#include "tables/cheapest.h"
#include <math.h>
#include <omp.h>

static const double DEFAULT_RTOL = 1e-5, DEFAULT_ATOL = 1e-8;
enum { DEFAULT_MAX_STEPS = 100000000 };

/* Shares of the data's scale: the least absolute tolerance, above round-off, and the one at a fixed
 * step, where it only stops Newton's iteration. */
static const double LEAST_ATOL_SHARE = 1e-14, FIXED_ATOL_SHARE = 1e-6;

/* A fixed step is certain to be stable within this share of the estimated limit. */
static const double CERTAIN_SHARE = 0.7;

/* For n velocities, a short run under transport costs as much as n (n + SOLVES) / STEP_COST
 * explicit steps: its factorizations grow with n^3, its solves with n^2, and a step with n. */
static const double SOLVES = 25, STEP_COST = 30;

/* A table that amplifies penalized collisions at so many of them to a step gets a larger beta. */
static const double STIFF_COLLISIONS = 1e6, NO_GROWTH = 1 + 1e-6, LARGER_BETA = 2.5;
static const double LEAST_RATE = 1e-30; /* keeps beta positive without collisions */

enum { TYPICAL_STEPS = 100 }; /* of an adaptive run, before its first step is known */

static void because(arkbolt_model *model, const char *key, const char *text) {
  model->reasons[model->reason_count++] = (Reason){key, text};
}

static bool is_steady(const arkbolt_settings *settings) {
  return settings->end == INFINITY;
}

static bool is_adaptive(const arkbolt_settings *settings) {
  return settings->step == 0 && settings->cfl == 0;
}

static arkbolt_status check_step_count(const arkbolt_settings *settings, arkbolt_error *error) {
  if (settings->step == 0 || is_steady(settings) ||
      settings->end / settings->step <= (double)settings->max_steps)
    return ARKBOLT_OK;
  return REFUSE(error, settings->cfl > 0 ? "time.cfl" : "time.step",
                "steps of %g take %.3g steps to time.end, more than time.max_steps = %ld",
                settings->step, settings->end / settings->step, settings->max_steps);
}

static arkbolt_status load_method(arkbolt_model *model, const char *name, arkbolt_error *error) {
  arkbolt_method_destroy(model->method);
  const arkbolt_status status = arkbolt_method_load(name, &model->method, error);
  model->settings.method = model->method;
  return status;
}

static PairChoice pair_for(const arkbolt_settings *settings, arkbolt_splitting splitting,
                           bool is_linear) {
  if (is_steady(settings))
    return (PairChoice){DEFAULT_PAIR, "a steady solve takes no steps"};
  if (!is_adaptive(settings))
    return (PairChoice){DEFAULT_PAIR, "a fixed step has no tolerance, and this pair suits any"};
  return cheapest_pair(splitting, settings->treatment, settings->rtol, is_linear);
}

static arkbolt_status take_method(arkbolt_model *model, arkbolt_error *error) {
  arkbolt_settings *settings = &model->settings;
  if (settings->method) {
    settings->cheapest_method = false;
    settings->method = model->method = method_copy(settings->method);
    return model->method ? ARKBOLT_OK : NO_MEMORY(error);
  }
  return load_method(model,
                     settings->cheapest_method ? pair_for(settings, settings->splitting, false).name
                                               : DEFAULT_PAIR,
                     error);
}

static void choose_machine(arkbolt_model *model) {
  arkbolt_settings *settings = &model->settings;
  if (settings->simd == ARKBOLT_SIMD_AUTO) {
    settings->simd = ARKBOLT_SIMD_AVX512;
    while (!simd_available(settings->simd))
      settings->simd--;
    because(model, "machine.simd", "the widest vectors of this processor");
  }
  if (settings->threads == 0) {
    settings->threads = omp_get_max_threads();
    because(model, "machine.threads", "OpenMP's default; a grid under 100000 unknowns uses one");
  }
}

arkbolt_status choose_machine_and_method(arkbolt_model *model, arkbolt_error *error) {
  arkbolt_settings *settings = &model->settings;
  choose_machine(model);
  settings->rtol = settings->rtol > 0 ? settings->rtol : DEFAULT_RTOL;
  settings->atol = settings->atol > 0 ? settings->atol : DEFAULT_ATOL;
  const arkbolt_status status = take_method(model, error);
  if (status)
    return status;
  const arkbolt_method_info *info = &model->method->info;
  if (settings->order == 0) {
    settings->order = settings->cheapest_method || info->order >= 3 ? 5 : info->order == 2 ? 3 : 1;
    because(model, "grid.order",
            settings->cheapest_method
                ? "the highest, so that the pair leaves the mesh's error alone"
                : "it matches the order of the method");
  }
  if (info->order == 0 && !is_steady(settings))
    return REFUSE(error, "time.method", "%s has order 0: its weights do not sum to 1", info->name);
  if (is_adaptive(settings) && !is_steady(settings) && info->embedded_order == 0)
    return REFUSE(error, "time.method",
                  "%s has no embedding to adapt the step with: set time.step or time.cfl",
                  info->name);
  settings->max_steps = settings->max_steps > 0 ? settings->max_steps : DEFAULT_MAX_STEPS;
  return check_step_count(settings, error);
}

static double fixed_step(const arkbolt_model *model, arkbolt_splitting splitting) {
  const System *system = &model->system;
  const double step = model->settings.cfl * system->scheme.mesh.dx;
  if (step == 0)
    return model->settings.step;
  const bool waves =
      splitting == ARKBOLT_SPLITTING_NONE || splitting == ARKBOLT_SPLITTING_RELAXATION;
  return waves ? step * system->problem.epsilon / system->rule.speed[system->rule.speeds - 1]
               : step;
}

/* NULL if transport can be explicit at some step. */
static const char *reason_against_waves(const System *system) {
  if (system_free_path(system) < system->scheme.mesh.dx)
    return "the mean free path is shorter than a cell, and only transport is stable at every step";
  if (system_has_poisson(system) || function_uses(&system->problem.potential, ARKBOLT_ARG_T) ||
      system_source_uses_density(system))
    return "the field or the source changes in the run, so no explicit step is certain to be "
           "stable";
  return NULL;
}

static double stable_step(System *system, const arkbolt_method *method,
                          arkbolt_splitting splitting) {
  return fourier_step_limit(system, method, splitting,
                            fourier_wave_limit(system, method, splitting), 0, NULL);
}

/* Only transport balances a field, so a run with one keeps it whatever the cost. */
static bool explicit_steps_are_cheaper(arkbolt_model *model) {
  const arkbolt_settings *settings = &model->settings;
  System *system = &model->system;
  arkbolt_method *method = NULL;
  if (!settings->cheapest_method || settings->end == 0 || system_has_field(system) ||
      reason_against_waves(system) ||
      arkbolt_method_load(pair_for(settings, ARKBOLT_SPLITTING_NONE, false).name, &method, NULL))
    return false;
  const double steps = settings->end / stable_step(system, method, ARKBOLT_SPLITTING_NONE);
  arkbolt_method_destroy(method);
  return steps <= system->cell_size * (system->cell_size + SOLVES) / STEP_COST;
}

typedef struct SplittingChoice {
  arkbolt_splitting splitting;
  const char *reason;
} SplittingChoice;

static SplittingChoice adaptive_splitting(arkbolt_model *model) {
  if (explicit_steps_are_cheaper(model))
    return (SplittingChoice){ARKBOLT_SPLITTING_NONE,
                             "nothing is stiff, and so few explicit steps cost less than factors"};
  return (SplittingChoice){ARKBOLT_SPLITTING_TRANSPORT,
                           "it is stable at every step, so the tolerance alone sets the step"};
}

/* The paper's kinetic splitting, where it is certain to be stable and accurate. */
static SplittingChoice fixed_splitting(arkbolt_model *model) {
  const char *against = reason_against_waves(&model->system);
  if (against)
    return (SplittingChoice){ARKBOLT_SPLITTING_TRANSPORT, against};
  if (fixed_step(model, ARKBOLT_SPLITTING_RELAXATION) >
      CERTAIN_SHARE * stable_step(&model->system, model->method, ARKBOLT_SPLITTING_RELAXATION))
    return (SplittingChoice){ARKBOLT_SPLITTING_TRANSPORT,
                             "the step is too long for explicit transport"};
  return (SplittingChoice){ARKBOLT_SPLITTING_RELAXATION,
                           "the mesh resolves the mean free path, and the step is stable"};
}

static void choose_splitting(arkbolt_model *model) {
  arkbolt_settings *settings = &model->settings;
  if (is_steady(settings)) {
    if (settings->splitting != ARKBOLT_SPLITTING_TRANSPORT)
      because(model, "time.implicit", "a steady state is solved for with every term implicit");
    settings->splitting = ARKBOLT_SPLITTING_TRANSPORT;
  } else if (settings->splitting == ARKBOLT_SPLITTING_AUTO) {
    const SplittingChoice choice =
        is_adaptive(settings) ? adaptive_splitting(model) : fixed_splitting(model);
    settings->splitting = choice.splitting;
    because(model, "time.implicit", choice.reason);
  }
}

/* The pair that was taken first presumed a splitting. */
static arkbolt_status choose_pair(arkbolt_model *model, arkbolt_error *error) {
  if (!model->settings.cheapest_method)
    return ARKBOLT_OK;
  const PairChoice choice = pair_for(&model->settings, model->settings.splitting,
                                     system_is_linear_and_constant(&model->system));
  because(model, "time.method", choice.reason);
  return strcmp(choice.name, model->method->name) == 0 ? ARKBOLT_OK
                                                       : load_method(model, choice.name, error);
}

static void choose_collisions(arkbolt_model *model) {
  arkbolt_settings *settings = &model->settings;
  if (settings->treatment == ARKBOLT_TREATMENT_AUTO ||
      (is_steady(settings) && settings->treatment != ARKBOLT_TREATMENT_IMPLICIT)) {
    settings->treatment = ARKBOLT_TREATMENT_IMPLICIT;
    because(model, "collision.treatment",
            "it suits every table and every eps, and costs no more than the penalization");
  }
  if (settings->beta > 0)
    return;
  const double fastest = fmax(model->system.collision.fastest_rate, LEAST_RATE);
  const double stiff_step = STIFF_COLLISIONS * pow(model->system.problem.epsilon, 2) / fastest;
  const bool larger =
      fourier_penalty_growth(&model->system, model->method, fastest, stiff_step) > NO_GROWTH &&
      fourier_penalty_growth(&model->system, model->method, LARGER_BETA * fastest, stiff_step) <=
          NO_GROWTH;
  settings->beta = larger ? LARGER_BETA * fastest : fastest;
  because(model, "collision.beta",
          larger ? "2.5 times the fastest rate of the collisions, as this table needs"
                 : "the fastest rate of the collisions");
}

static void choose_steps(arkbolt_model *model) {
  arkbolt_settings *settings = &model->settings;
  const bool adaptive = is_adaptive(settings) && !is_steady(settings);
  settings->step = is_steady(settings) ? 0 : fixed_step(model, settings->splitting);
  const double scale = data_scale(&model->system);
  model->absolute_tolerance = adaptive || scale == 0
                                  ? fmax(settings->atol, LEAST_ATOL_SHARE * scale)
                                  : FIXED_ATOL_SHARE * scale;
  if (settings->controller == ARKBOLT_CONTROLLER_AUTO) {
    settings->controller = ARKBOLT_CONTROLLER_I;
    if (adaptive)
      because(model, "time.controller", "it needs the fewest factorizations");
  }
  if (adaptive && !settings->plain_steps && settings->max_step == 0 && settings->end > 0 &&
      system_depends_on_time(&model->system)) {
    settings->max_step = fmax(settings->min_step, system_pulse_step(&model->system, settings->end));
    because(model, "time.max_step", "the data depend on t, and a longer step could miss a pulse");
  }
}

arkbolt_status choose_integration(arkbolt_model *model, arkbolt_error *error) {
  arkbolt_settings *settings = &model->settings;
  System *system = &model->system;
  choose_splitting(model);
  const arkbolt_status status = choose_pair(model, error);
  if (status)
    return status;
  choose_collisions(model);
  choose_steps(model);
  if (settings->solver == ARKBOLT_SOLVER_AUTO) {
    settings->solver = ARKBOLT_SOLVER_BANDED;
    because(model, "time.solver", "the faster one; SuperLU takes over if it loses accuracy");
  }
  if (settings->solver == ARKBOLT_SOLVER_SUPERLU && !sparse_fits(system))
    return REFUSE(error, "time.solver", "the grid is too large for SuperLU's indices: use banded");
  if (settings->splitting == ARKBOLT_SPLITTING_DIFFUSION && system->problem.flux)
    return REFUSE(error, "time.implicit",
                  "diffusion has a flux of its own: choose another splitting for a flux callback");
  if (settings->splitting == ARKBOLT_SPLITTING_DIFFUSION &&
      (system->scheme.grading || system->rate.varies))
    return REFUSE(error, "time.implicit",
                  "diffusion needs equal cells and a constant collision.rate: choose transport");
  if (check_step_count(settings, error))
    return ARKBOLT_BAD_INPUT;
  system_split(system, settings->splitting, settings->treatment, settings->beta);
  const double length = system->scheme.mesh.length;
  const double span = settings->end > 0 && !is_steady(settings) ? settings->end : length * length;
  system_expect_step(system, settings->step > 0 ? settings->step : span / TYPICAL_STEPS);
  if (settings->splitting <= ARKBOLT_SPLITTING_RELAXATION)
    model->wave_limit = fourier_wave_limit(system, model->method, settings->splitting);
  return ARKBOLT_OK;
}
