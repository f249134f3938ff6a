/* Resolves the settings that depend on the slab's equations, and notes why. */
#include "slab/table/entries.h"

#include "base/function.h"
#include "slab/solve/sparse.h"
#include "slab/table/fourier.h"

/* A fixed step is certain to be stable within this share of the estimated limit. */
static const double CERTAIN_SHARE = 0.7;

/* For n velocities, a short run under transport costs as much as n (n + SOLVES) / STEP_COST
 * explicit steps: its factorizations grow with n^3, its solves with n^2, and a step with n. */
static const double SOLVES = 25, STEP_COST = 30;

/* A table that amplifies penalized collisions at so many of them to a step gets a larger beta. */
static const double STIFF_COLLISIONS = 1e6, NO_GROWTH = 1 + 1e-6, LARGER_BETA = 2.5;
static const double LEAST_RATE = 1e-30; /* keeps beta positive without collisions */

enum { TYPICAL_STEPS = 100 }; /* of an adaptive run, before its first step is known */

void slab_choose_order(Choices *choices) {
  arkbolt_settings *settings = &choices->settings;
  const int order = choices->method->info.order;
  if (settings->order != 0)
    return;
  settings->order = settings->cheapest_method || order >= 3 ? 5 : order == 2 ? 3 : 1;
  choices_note(choices, "grid.order",
               settings->cheapest_method
                   ? "the highest, so that the pair leaves the mesh's error alone"
                   : "it matches the order of the method");
}

static double fixed_step(const System *system, const arkbolt_settings *settings,
                         arkbolt_splitting splitting) {
  const double step = settings->cfl * system->scheme.mesh.dx;
  if (step == 0)
    return settings->step;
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
  if (system->problem.flux)
    return "the host's flux has a stable step of its own";
  return NULL;
}

static double stable_step(System *system, const arkbolt_method *method,
                          arkbolt_splitting splitting) {
  return fourier_step_limit(system, method, splitting,
                            fourier_wave_limit(system, method, splitting), 0, NULL);
}

/* Only transport balances a field, so a run with one keeps it whatever the cost. */
static bool explicit_steps_are_cheaper(System *system, const arkbolt_settings *settings) {
  arkbolt_method *method = NULL;
  if (!settings->cheapest_method || settings->end == 0 || system_has_field(system) ||
      reason_against_waves(system) ||
      arkbolt_method_load(choices_pair_for(settings, ARKBOLT_SPLITTING_NONE, false).name, &method,
                          NULL))
    return false;
  const double steps = settings->end / stable_step(system, method, ARKBOLT_SPLITTING_NONE);
  arkbolt_method_destroy(method);
  return steps <= system->cell_size * (system->cell_size + SOLVES) / STEP_COST;
}

typedef struct SplittingChoice {
  arkbolt_splitting splitting;
  const char *reason;
} SplittingChoice;

static SplittingChoice adaptive_splitting(System *system, const arkbolt_settings *settings) {
  if (explicit_steps_are_cheaper(system, settings))
    return (SplittingChoice){ARKBOLT_SPLITTING_NONE,
                             "nothing is stiff, and so few explicit steps cost less than factors"};
  return (SplittingChoice){ARKBOLT_SPLITTING_TRANSPORT,
                           "it is stable at every step, so the tolerance alone sets the step"};
}

/* The paper's kinetic splitting, where it is certain to be stable and accurate. */
static SplittingChoice fixed_splitting(System *system, const arkbolt_settings *settings) {
  const char *against = reason_against_waves(system);
  if (against)
    return (SplittingChoice){ARKBOLT_SPLITTING_TRANSPORT, against};
  if (fixed_step(system, settings, ARKBOLT_SPLITTING_RELAXATION) >
      CERTAIN_SHARE * stable_step(system, settings->method, ARKBOLT_SPLITTING_RELAXATION))
    return (SplittingChoice){ARKBOLT_SPLITTING_TRANSPORT,
                             "the step is too long for explicit transport"};
  return (SplittingChoice){ARKBOLT_SPLITTING_RELAXATION,
                           "the mesh resolves the mean free path, and the step is stable"};
}

static void choose_collisions(const System *system, Choices *choices) {
  arkbolt_settings *settings = &choices->settings;
  if (settings->treatment == ARKBOLT_TREATMENT_AUTO ||
      (settings_are_steady(settings) && settings->treatment != ARKBOLT_TREATMENT_IMPLICIT)) {
    settings->treatment = ARKBOLT_TREATMENT_IMPLICIT;
    choices_note(choices, "collision.treatment",
                 "it suits every table and every eps, and costs no more than the penalization");
  }
  if (settings->beta > 0)
    return;
  const double fastest = fmax(system->collision.fastest_rate, LEAST_RATE);
  const double stiff_step = STIFF_COLLISIONS * pow(system->problem.epsilon, 2) / fastest;
  const bool larger =
      fourier_penalty_growth(system, settings->method, fastest, stiff_step) > NO_GROWTH &&
      fourier_penalty_growth(system, settings->method, LARGER_BETA * fastest, stiff_step) <=
          NO_GROWTH;
  settings->beta = larger ? LARGER_BETA * fastest : fastest;
  choices_note(choices, "collision.beta",
               larger ? "2.5 times the fastest rate of the collisions, as this table needs"
                      : "the fastest rate of the collisions");
}

static arkbolt_status check_choices(const System *system, const arkbolt_settings *settings,
                                    arkbolt_error *error) {
  if (settings->solver == ARKBOLT_SOLVER_SUPERLU && !sparse_fits(system))
    return REFUSE(error, "time.solver", "the grid is too large for SuperLU's indices: use banded");
  if (settings->splitting == ARKBOLT_SPLITTING_DIFFUSION && system->problem.flux)
    return REFUSE(error, "time.implicit",
                  "diffusion has a flux of its own: choose another splitting for a flux callback");
  if (settings->splitting == ARKBOLT_SPLITTING_DIFFUSION &&
      (system->scheme.grading || system->rate.varies))
    return REFUSE(error, "time.implicit",
                  "diffusion needs equal cells and a constant collision.rate: choose transport");
  return ARKBOLT_OK;
}

/* A steady solve sums no stages, so it has little need of a cap on the stiffness. */
static double expected_step(const Mesh *mesh, const arkbolt_settings *settings) {
  if (settings_are_steady(settings))
    return mesh->dx * mesh->length / TYPICAL_STEPS;
  if (settings->step > 0)
    return settings->step;
  return (settings->end > 0 ? settings->end : mesh->length * mesh->length) / TYPICAL_STEPS;
}

arkbolt_status slab_choose_splitting(Slab *slab, Choices *choices, arkbolt_error *error) {
  arkbolt_settings *settings = &choices->settings;
  System *system = &slab->system;
  const bool steady = settings_are_steady(settings);
  if (settings->splitting == ARKBOLT_SPLITTING_AUTO) {
    const SplittingChoice choice =
        (settings_adapt(settings) ? adaptive_splitting : fixed_splitting)(system, settings);
    settings->splitting = choice.splitting;
    choices_note(choices, "time.implicit", choice.reason);
  }
  settings->step = steady ? 0 : fixed_step(system, settings, settings->splitting);
  if (settings->solver == ARKBOLT_SOLVER_AUTO) {
    settings->solver = ARKBOLT_SOLVER_BANDED;
    choices_note(choices, "time.solver", "the faster one; SuperLU takes over if it loses accuracy");
  }
  TRY(check_choices(system, settings, error));
  TRY(choices_settle(choices, system_is_linear_and_constant(system), error));
  choose_collisions(system, choices);
  system_split(system, settings->splitting, settings->treatment, settings->beta);
  system_expect_step(system, expected_step(&system->scheme.mesh, settings));
  if (settings->splitting <= ARKBOLT_SPLITTING_RELAXATION)
    slab->wave_limit = fourier_wave_limit(system, settings->method, settings->splitting);
  return ARKBOLT_OK;
}
