/* Collisions and fluxes of the host's that are far from the built-in ones. */
#include "../base/sample.h"
#include "exact.h"

enum { CELLS = 32 };

static const double RTOL = 1e-5;

typedef struct outcome {
  double density[CELLS], attempts;
} outcome;

/* The callbacks' user data is their strength. */
static outcome solve(arkbolt_problem problem, arkbolt_settings settings, double strength) {
  outcome found = {0};
  SUNContext context = NULL;
  arkbolt_model *model = NULL;
  arkbolt_error error;
  double t = 0;
  problem.cells = CELLS;
  problem.user_data = &strength;
  settings.max_steps = 20000;
  assert_false(arkbolt_context_create(&context));
  assert_ok(arkbolt_model_create(&problem, &settings, context, &model, &error), &error);
  N_Vector state = arkbolt_state_create(model);
  void *arkode = ARKStepCreate(arkbolt_explicit_rhs, arkbolt_implicit_rhs, 0, state, context);
  assert_ok(arkbolt_attach(model, arkode, state, &error), &error);
  assert_ok(isinf(settings.end) ? arkbolt_steady(model, 0, state, &error)
                                : arkbolt_advance(model, settings.end, state, &t, &error),
            &error);
  assert_ok(arkbolt_get(model, ARKBOLT_DENSITY, t, state, found.density, &error), &error);
  arkbolt_statistics statistics = {.size = sizeof statistics};
  arkbolt_model_statistics(model, &statistics);
  found.attempts = (double)(statistics.steps + statistics.rejected_steps);
  ARK(Free)(&arkode);
  N_VDestroy(state);
  arkbolt_model_destroy(model);
  SUNContext_Free(&context);
  return found;
}

static arkbolt_settings until(double end, double rtol) {
  arkbolt_settings settings = arkbolt_default_settings();
  settings.end = end;
  settings.rtol = rtol;
  return settings;
}

static void assert_agree(const outcome *a, const outcome *b, double bound) {
  for (int i = 0; i < CELLS; i++)
    assert_close(a->density[i], b->density[i], bound);
}

static double hill(const arkbolt_point *at, void *data) {
  (void)data;
  return 0.1 * sin(M_PI * at->x);
}

static arkbolt_problem between_walls(double epsilon) {
  arkbolt_problem problem = exact_problem(DIFFUSION, epsilon);
  problem.left = problem.right = ARKBOLT_BOUNDARY_INFLOW;
  problem.potential = (arkbolt_function){hill, NULL, 0, ARKBOLT_ARG_T};
  problem.left_inflow.constant = problem.right_inflow.constant = 1.5;
  return problem;
}

static int relax(const arkbolt_cells *cells, void *rate) {
  for (int i = 0; i < cells->count; i++) {
    for (int k = i * cells->stride; k < i * cells->stride + cells->speeds; k++) {
      cells->even_rate[k] = -*(const double *)rate * cells->deviation[k];
      cells->odd_rate[k] = -*(const double *)rate * cells->odd[k];
    }
  }
  return 0;
}

/* Each run lasts until the wave has diffused, or flown, part of the way. */
static void any_multiple_of_the_collisions_is_that_rate(void **unused) {
  (void)unused;
  const double rates[] = {0.01, 0.1, 3, 100}, epsilons[] = {1, 1e-2, 1e-4, 1e-6};
  for (int variant = 0; variant < 32; variant += SANITIZED_STRIDE(3)) {
    const double rate = rates[variant % 4], epsilon = epsilons[variant / 4 % 4];
    arkbolt_problem built_in =
        variant / 16 ? between_walls(epsilon) : exact_problem(DIFFUSION, epsilon);
    arkbolt_problem own = built_in;
    built_in.rate.constant = rate;
    own.collide = relax;
    const double end = 0.04 * rate + 0.2 * epsilon;
    const outcome found = solve(own, until(end, RTOL), rate);
    const outcome right = solve(built_in, until(end, 1e-8), 0);
    assert_agree(&found, &right, 10 * RTOL);
    assert_true(found.attempts <= 2 * solve(built_in, until(end, RTOL), 0).attempts);
  }
}

/* Both factors count, under every splitting, at a fixed step and in a steady state. */
static void the_rate_multiplies_the_hosts_collisions(void **unused) {
  (void)unused;
  for (int variant = 0; variant < 5; variant++) {
    arkbolt_problem built_in = between_walls(variant == 1 ? 0.1 : 1e-4);
    arkbolt_problem own = built_in;
    built_in.rate.constant = 0.1;
    own.rate.constant = 4;
    own.collide = relax;
    arkbolt_settings settings = until(variant == 4 ? INFINITY : 4e-3, 0);
    settings.step = variant == 4 ? 0 : 1e-4;
    settings.splitting = variant == 0 || variant == 4 ? ARKBOLT_SPLITTING_TRANSPORT
                         : variant == 1               ? ARKBOLT_SPLITTING_RELAXATION
                                                      : ARKBOLT_SPLITTING_DIFFUSION;
    settings.treatment = variant == 3 ? ARKBOLT_TREATMENT_PENALIZED : ARKBOLT_TREATMENT_AUTO;
    settings.solver = variant == 0 ? ARKBOLT_SOLVER_SUPERLU : ARKBOLT_SOLVER_AUTO;
    const outcome found = solve(own, settings, 0.025), right = solve(built_in, settings, 0);
    assert_agree(&found, &right, 1e-7);
  }
}

static double saturating(const arkbolt_point *at, void *data) {
  (void)data;
  return sqrt(1 + at->x + at->field * at->field);
}

static void they_serve_a_device_on_the_piecewise_rule(void **unused) {
  (void)unused;
  arkbolt_problem built_in = between_walls(0.01);
  built_in.potential = (arkbolt_function){0};
  built_in.rule = ARKBOLT_RULE_PIECEWISE;
  built_in.velocities = 24;
  built_in.gamma = 0.05;
  built_in.doping.constant = 1.5;
  built_in.bias.constant = 3;
  built_in.rate = (arkbolt_function){saturating, NULL, 0, ARKBOLT_ARG_T};
  arkbolt_problem own = built_in;
  own.collide = relax;
  built_in.floor = 19;
  for (int steady = 0; steady < 2; steady++) {
    const arkbolt_settings settings = until(steady ? INFINITY : 1, RTOL);
    const outcome found = solve(own, settings, 20), right = solve(built_in, settings, 0);
    assert_agree(&found, &right, 10 * RTOL);
    assert_true(found.attempts <= 2 * right.attempts);
  }
}

/* A rate of density^power. */
static int crowd(const arkbolt_cells *cells, void *power) {
  for (int i = 0; i < cells->count; i++) {
    const double rate = pow(cells->density[i], *(const double *)power);
    for (int k = i * cells->stride; k < i * cells->stride + cells->speeds; k++) {
      cells->even_rate[k] = -rate * cells->deviation[k];
      cells->odd_rate[k] = -rate * cells->odd[k];
    }
  }
  return 0;
}

/* The steady flux is -density_x / (2 density^3), so 1/density^2 is linear in x. The rate differs
 * 8-fold between the walls, and the callback sees cell means, which costs the second order. */
static void nonlinear_collisions_reach_their_limit(void **unused) {
  (void)unused;
  for (int variant = 0; variant < 4; variant++) {
    arkbolt_problem problem = between_walls(variant % 2 ? 1e-8 : 1e-5);
    problem.potential = (arkbolt_function){0};
    problem.left_inflow.constant = 0.75;
    problem.initial = (arkbolt_function){.constant = 1};
    problem.collide = crowd;
    const outcome found = solve(problem, until(variant / 2 ? INFINITY : 20, RTOL), 3);
    const double x = 0.5 + 0.5 / CELLS;
    assert_close(found.density[CELLS / 2], 1 / sqrt((1 - x) / 0.5625 + x / 2.25), 1e-3);
    assert_true(found.attempts < 400);
  }
}

/* Pauli blocking, as in the example. */
static int block(const arkbolt_cells *cells, void *blocking) {
  for (int i = 0; i < cells->count; i++) {
    const int first = i * cells->stride;
    const double density = cells->density[i];
    double taken = 0, maxwellian[EXACT_VELOCITIES] = {0};
    for (int k = 0; k < cells->speeds; k++) {
      maxwellian[k] = exp(-cells->speed[k] * cells->speed[k]) / sqrt(M_PI);
      taken += cells->weight[k] * maxwellian[k] * (density + cells->deviation[first + k]);
    }
    for (int k = 0; k < cells->speeds; k++) {
      const double rate = 1 + *(const double *)blocking * (density * maxwellian[k] - taken);
      cells->even_rate[first + k] = density - rate * (density + cells->deviation[first + k]);
      cells->odd_rate[first + k] = -rate * cells->odd[first + k];
    }
  }
  return 0;
}

/* The Maxwellian overfills its states, and a long first step would find a false equilibrium. Both
 * eps are in the limit, and steps resolve the layer of the larger. */
static void a_layer_that_grows_is_followed(void **unused) {
  (void)unused;
  arkbolt_problem problem = exact_problem(DIFFUSION, 1e-4);
  problem.collide = block;
  arkbolt_settings settings = until(0.01, 1e-7);
  settings.plain_steps = 1;
  const outcome right = solve(problem, settings, 2);
  problem.epsilon = 1e-6;
  for (int fixed = 0; fixed < 2; fixed++) {
    settings = until(0.01, RTOL);
    settings.step = fixed * 2e-4;
    const outcome found = solve(problem, settings, 2);
    assert_agree(&found, &right, 10 * RTOL);
  }
}

/* Lax-Friedrichs with a multiple of the viscosity, and four times the even part. */
static int stronger(const arkbolt_faces *faces, void *multiple) {
  const double viscosity = *(const double *)multiple * faces->viscosity;
  for (int i = 0; i < faces->count; i++) {
    for (int k = i * faces->stride; k < i * faces->stride + faces->speeds; k++) {
      const double even_jump = faces->even_right[k] - faces->even_left[k];
      const double odd_jump = faces->odd_right[k] - faces->odd_left[k];
      faces->even[k] = 4 * faces->even_left[k] + 2 * even_jump -
                       pow(faces->epsilon, 2) * viscosity * odd_jump / 2;
      faces->odd[k] = faces->odd_left[k] + (odd_jump - viscosity * even_jump) / 2;
    }
  }
  return 0;
}

/* Four times the pressure is four times the diffusion. The viscosity only errs at the fifth order.
 */
static void a_far_flux_is_solved(void **unused) {
  (void)unused;
  const double multiples[] = {0.01, 1, 100}, angle = 2 * M_PI / CELLS;
  for (int variant = 0; variant < 6; variant++) {
    const arkbolt_problem built_in = exact_problem(DIFFUSION, variant % 2 ? 1e-4 : 1e-6);
    arkbolt_problem own = built_in;
    own.flux = stronger;
    const outcome found = solve(own, until(0.01, RTOL), multiples[variant / 2]);
    assert_close(found.density[0], 1 + exp(-WAVE_RATE * 0.04) * sin(angle) / angle / 2, 10 * RTOL);
    assert_true(found.attempts <= 2 * solve(built_in, until(0.04, RTOL), 0).attempts);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(any_multiple_of_the_collisions_is_that_rate),
      cmocka_unit_test(the_rate_multiplies_the_hosts_collisions),
      cmocka_unit_test(they_serve_a_device_on_the_piecewise_rule),
      cmocka_unit_test(nonlinear_collisions_reach_their_limit),
      cmocka_unit_test(a_layer_that_grows_is_followed),
      cmocka_unit_test(a_far_flux_is_solved),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
