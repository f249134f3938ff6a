/* What the ordinates refuse, and the settings that they resolve. */
#include "ordinates/table/ordinate_entries.h"

#include "base/function.h"
#include "base/wording.h"
#include "materials/material.h"

enum { MAX_CELLS = 1000000, SPATIAL_ORDER = 3 };

/* In kT. The first still holds a Maxwellian. */
static const double LEAST_TOP = 8, GREATEST_TOP = 1e5;

static bool is_positive(double value) {
  return value > 0 && isfinite(value);
}

/* A host need not declare what its function ignores, so two speeds are tried. */
static bool depends_on_speed(const arkbolt_problem *problem, const arkbolt_function *function) {
  enum { PLACES = 16 };
  for (int i = 0; i <= PLACES && function_uses(function, ARKBOLT_ARG_V); i++) {
    arkbolt_point at = {.x = problem->x_min + (problem->x_max - problem->x_min) * i / PLACES,
                        .v = 0.618,
                        .density = 1};
    const double slow = function_at(function, &at);
    at.v = 1.732;
    if (fabs(function_at(function, &at) - slow) > 0)
      return true;
  }
  return false;
}

static arkbolt_status check_physics(const arkbolt_problem *problem, arkbolt_error *error) {
  if (!is_positive(problem->epsilon))
    return REFUSE(error, "model.epsilon", "epsilon must be positive and finite");
  if ((unsigned)problem->scattering > ARKBOLT_SCATTERING_PHONONS)
    return REFUSE(error, "device.scattering", "unknown kind of scattering");
  if (problem->scattering == ARKBOLT_SCATTERING_PHONONS &&
      !(is_positive(problem->temperature) && is_positive(problem->collision_time) &&
        is_positive(problem->density_unit)))
    return REFUSE(error, "device.scattering",
                  "phonons need a positive temperature, collision_time and density_unit");
  if (problem->kernel != ARKBOLT_KERNEL_RTA || problem->floor != 0)
    return REFUSE(error, "collision.kernel", "ordinates take only the kernel rta, with no floor");
  if (problem->flux || problem->collide || problem->poisson)
    return REFUSE(error, "grid.momentum", "ordinates take no callback in the place of a term");
  if (!function_is_zero(&problem->potential))
    return REFUSE(error, "field.potential", "ordinates take no prescribed potential");
  if ((unsigned)problem->start > ARKBOLT_START_EQUILIBRIUM)
    return REFUSE(error, "device.start", "unknown kind of start");
  if (depends_on_speed(problem, &problem->source) || depends_on_speed(problem, &problem->initial) ||
      depends_on_speed(problem, &problem->left_inflow) ||
      depends_on_speed(problem, &problem->right_inflow))
    return REFUSE(error, "grid.momentum",
                  "under ordinates the source, the start and the inflows are Maxwellians, and "
                  "cannot depend on v");
  if (problem->uniform)
    return ARKBOLT_OK;
  if (!is_positive(problem->gamma))
    return REFUSE(error, "poisson.gamma", "ordinates solve a device: gamma must be positive");
  if (problem->left != ARKBOLT_BOUNDARY_INFLOW || problem->right != ARKBOLT_BOUNDARY_INFLOW)
    return REFUSE(error, problem->left ? "boundary.left" : "boundary.right",
                  "ordinates solve a device: both ends must be contacts, with an inflow");
  return ARKBOLT_OK;
}

static arkbolt_status check_grids(const arkbolt_problem *problem, arkbolt_error *error) {
  if (!isfinite(problem->x_min) || !is_positive(problem->x_max - problem->x_min))
    return REFUSE(error, "grid.x_max", "x_max must be finite, and exceed x_min");
  if (!problem->uniform && problem->cells != 0 &&
      (problem->cells < FEWEST_ORDINATE_CELLS || problem->cells > MAX_CELLS))
    return REFUSE(error, "grid.cells", "the number of cells must be from %d to %d",
                  FEWEST_ORDINATE_CELLS, MAX_CELLS);
  if (problem->breakpoint_count > 0 && !problem->breakpoints)
    return REFUSE(error, "", "the breakpoints are counted, but NULL");
  if (problem->directions < 0 || problem->directions > MAX_RINGS || problem->directions % 2)
    return REFUSE(error, "grid.directions", "the number of directions must be even, from 2 to %d",
                  MAX_RINGS);
  if (problem->energy_level < 0 || problem->energy_level > ENERGY_LEVELS)
    return REFUSE(error, "grid.energy_level", "the level must be from 1 to %d", ENERGY_LEVELS);
  if (problem->energy_max != 0 &&
      !(problem->energy_max >= LEAST_TOP && problem->energy_max <= GREATEST_TOP))
    return REFUSE(error, "grid.energy_max", "the top energy must be from %g to %g kT", LEAST_TOP,
                  GREATEST_TOP);
  return ARKBOLT_OK;
}

static arkbolt_status check_scheme(const arkbolt_settings *settings, arkbolt_error *error) {
  if (settings->order != 0 && settings->order != SPATIAL_ORDER)
    return REFUSE(error, "grid.order", "the cells of the ordinates are quadratics, of order %d",
                  SPATIAL_ORDER);
  if (settings->splitting == ARKBOLT_SPLITTING_NONE ||
      settings->splitting == ARKBOLT_SPLITTING_DIFFUSION)
    return REFUSE(error, "time.implicit", "ordinates offer transport and relaxation");
  if (settings->solver == ARKBOLT_SOLVER_SUPERLU)
    return REFUSE(error, "time.solver", "ordinates have a solver of their own: leave it at auto");
  return ARKBOLT_OK;
}

arkbolt_status ordinates_check(const arkbolt_problem *problem, const arkbolt_settings *settings,
                               arkbolt_error *error) {
  arkbolt_status status = check_physics(problem, error);
  if (!status && problem->scattering == ARKBOLT_SCATTERING_PHONONS && problem->material)
    status = material_check(problem->material, problem->temperature, error);
  if (!status)
    status = check_grids(problem, error);
  return status ? status : check_scheme(settings, error);
}

/* Under relaxation the penalty is the collisions themselves. */
static arkbolt_status choose_terms(Ordinates *ordinates, Choices *choices, arkbolt_error *error) {
  arkbolt_settings *settings = &choices->settings;
  Spectrum *spectrum = &ordinates->grids.spectrum;
  const bool is_split = settings->splitting == ARKBOLT_SPLITTING_RELAXATION;
  if (is_split && settings->treatment == ARKBOLT_TREATMENT_IMPLICIT &&
      ordinates->problem.scattering == ARKBOLT_SCATTERING_PHONONS)
    return REFUSE(error, "collision.treatment",
                  "with explicit transport, phonons are penalized: choose that, or time.implicit = "
                  "transport");
  if (!is_split || settings->treatment == ARKBOLT_TREATMENT_AUTO) {
    settings->treatment = is_split ? ARKBOLT_TREATMENT_PENALIZED : ARKBOLT_TREATMENT_IMPLICIT;
    choices_note(choices, "collision.treatment",
                 is_split ? "the penalty is solved for in closed form" : "every term is implicit");
  }
  if (settings->beta > 0 && settings->treatment == ARKBOLT_TREATMENT_PENALIZED) {
    spectrum->penalty = settings->beta;
  } else {
    settings->beta = spectrum->penalty;
    choices_note(choices, "collision.beta", "the collisions' fastest mode, over their rate");
  }
  ordinates->terms[IMPLICIT] = is_split ? PENALTY | IMPURITIES : ALL_TERMS;
  ordinates->terms[EXPLICIT] =
      is_split ? STREAMING | ACCELERATION | COLLISIONS | COUNTER_PENALTY : 0;
  return ARKBOLT_OK;
}

static double fixed_step(const Ordinates *ordinates, const arkbolt_settings *settings) {
  const Spectrum *spectrum = &ordinates->grids.spectrum;
  const double step = settings->cfl * ordinates->grids.mesh.dx;
  if (step == 0)
    return settings->step;
  return settings->splitting == ARKBOLT_SPLITTING_RELAXATION
             ? step * ordinates->problem.epsilon / spectrum->top_speed
             : step;
}

arkbolt_status ordinates_choose(Ordinates *ordinates, Choices *choices, arkbolt_error *error) {
  arkbolt_settings *settings = &choices->settings;
  if (settings->order == 0) {
    settings->order = SPATIAL_ORDER;
    choices_note(choices, "grid.order", "the cells of the ordinates are quadratics");
  }
  if (settings->splitting == ARKBOLT_SPLITTING_AUTO) {
    settings->splitting = ARKBOLT_SPLITTING_TRANSPORT;
    choices_note(choices, "time.implicit", "it is stable at every step");
  }
  if (settings->solver == ARKBOLT_SOLVER_AUTO) {
    settings->solver = ARKBOLT_SOLVER_BANDED;
    choices_note(choices, "time.solver", "it solves the two streams that correct each sweep");
  }
  settings->step = settings_are_steady(settings) ? 0 : fixed_step(ordinates, settings);
  const arkbolt_status status = choose_terms(ordinates, choices, error);
  return status ? status : choices_settle(choices, false, error);
}
