/* What the error control promises, and the switches for experiments with it. */
#include "exact.h"

/* The flux is 0.1 exp(-t/eps^2)/eps, so all that is left is error. It must be small beside the
 * density, though the layer's flux is 1/eps times that. */
static void the_initial_layer_is_gone_from_the_whole_state(void **unused) {
  (void)unused;
  const double epsilons[] = {1, 0.1, 1e-2, 1e-4, 1e-8},
               lengths[] = {24, 50, 110, 250, 600, 1e4, 1e9};
  for (int variant = 0; variant < 70; variant++) {
    arkbolt_problem problem = exact_problem(DRIFT, epsilons[variant % 5]);
    arkbolt_settings settings = arkbolt_default_settings();
    settings.rtol = variant / 35 ? 1e-8 : 1e-4;
    settings.atol = 1e-14;
    settings.end = lengths[variant / 5 % 7] * problem.epsilon * problem.epsilon;
    exact host;
    exact_open(&host, DRIFT, problem, &settings, 0);
    exact_advance(&host, settings.end);
    const double flux_unit = settings.end * host.rate > 100 ? problem.epsilon : 1;
    assert_close(exact_signal(&host, host.state) / 10, 0, settings.rtol * flux_unit);
    if (settings.end * host.rate > 1e3 && problem.epsilon < 1e-3)
      assert_in_range(exact_statistics(&host).steps, 1, 20);
    exact_close(&host);
  }
}

static double slow_half(const arkbolt_point *at, void *slowest) {
  return at->x < 0.5 ? *(const double *)slowest : 1;
}

static double narrow_middle(const arkbolt_point *at, void *data) {
  (void)data;
  return 1 + 0.4 * cos(2 * M_PI * at->x);
}

/* A flight of eps in this time is nothing, so mid-way in the slow half the flux still decays as
 * exp(-rate t/eps^2). At the mean rate, the layer would be long gone. */
static void a_layer_lasts_as_long_as_its_slowest_part(void **unused) {
  (void)unused;
  for (int variant = 0; variant < 4; variant++) {
    double slowest = 1e-4, flux[EXACT_CELLS];
    arkbolt_problem problem = exact_problem(DRIFT, 1e-8);
    problem.rate = (arkbolt_function){slow_half, &slowest, 0, ~(unsigned)ARKBOLT_ARG_X};
    if (variant % 2) {
      problem.spacing = (arkbolt_function){narrow_middle, NULL, 0, ~(unsigned)ARKBOLT_ARG_X};
      problem.rule = ARKBOLT_RULE_PIECEWISE;
      problem.velocities = 16;
    }
    arkbolt_settings settings = arkbolt_default_settings();
    const double decays = variant / 2 ? 3 : 12;
    settings.rtol = 1e-6;
    settings.end = decays * problem.epsilon * problem.epsilon / slowest;
    exact host;
    exact_open(&host, DRIFT, problem, &settings, 0);
    exact_advance(&host, settings.end);
    assert_int_equal(arkbolt_get(host.model, ARKBOLT_FLUX, host.t, host.state, flux, NULL), 0);
    assert_close(flux[EXACT_CELLS / 4] * problem.epsilon, 0.1 * exp(-decays), 2 * settings.rtol);
    exact_close(&host);
  }
}

static double faint_cosine(const arkbolt_point *at, void *size) {
  return 1 + *(const double *)size * cos(2 * M_PI * at->x) / 2;
}

/* A plasma wave. By the linear theory, it has -0.796 times its first amplitude at t = 50. */
static void a_faint_wave_is_followed(void **unused) {
  (void)unused;
  for (int variant = 0; variant < 4; variant++) {
    double size = variant % 2 ? 2e-6 : 2e-4;
    arkbolt_problem problem = exact_problem(DIFFUSION, 100);
    problem.velocities = 16;
    problem.gamma = 1e-3;
    problem.doping.constant = 1;
    problem.initial = (arkbolt_function){faint_cosine, &size, 0, ARKBOLT_ARG_V};
    exact host;
    exact_open(&host, DIFFUSION, problem, NULL, 0);
    (variant / 2 ? exact_evolve : exact_advance)(&host, 50);
    assert_close(exact_signal(&host, host.state) / size, -0.796, 0.01);
    exact_close(&host);
  }
}

static void an_equilibrium_is_no_faint_signal(void **unused) {
  (void)unused;
  double size = 0;
  arkbolt_problem problem = exact_problem(DIFFUSION, 1e-4);
  problem.initial = (arkbolt_function){faint_cosine, &size, 0, ARKBOLT_ARG_V};
  exact host;
  exact_open(&host, DIFFUSION, problem, NULL, 0);
  exact_advance(&host, 1e4);
  assert_in_range(exact_statistics(&host).steps, 1, 10);
  exact_close(&host);
}

enum { MOST_ATTEMPTS = 1000 };

/* Those of a run of the drift to t = 5, which must follow each other. */
static int attempts_of(const arkbolt_settings *settings, arkbolt_attempt *attempts) {
  exact host;
  int count = 0;
  double t = 0;
  exact_open(&host, DRIFT, exact_problem(DRIFT, 1), settings, 0);
  while (host.t < 5) {
    assert_ok(arkbolt_step(host.model, 5, host.state, &host.t, &host.error), &host.error);
    for (int i = 0; arkbolt_model_attempt(host.model, i); i++) {
      assert_in_range(count, 0, MOST_ATTEMPTS - 1);
      const arkbolt_attempt attempt = attempts[count++] = *arkbolt_model_attempt(host.model, i);
      assert_close(attempt.t, t, 1e-12);
      assert_int_equal(attempt.accepted, attempt.error <= 1);
      t += attempt.accepted * attempt.step;
    }
  }
  const arkbolt_statistics statistics = exact_statistics(&host);
  assert_int_equal(count, statistics.steps + statistics.rejected_steps);
  assert_close(t, 5, 1e-12);
  exact_close(&host);
  return count;
}

static void rejected_attempts_are_reported(void **unused) {
  (void)unused;
  arkbolt_attempt attempts[MOST_ATTEMPTS];
  arkbolt_settings settings = arkbolt_default_settings();
  settings.first_step = 2;
  assert_true(attempts_of(&settings, attempts) > 2);
  assert_close(attempts[0].step, 2, 0);
  assert_false(attempts[0].accepted);
}

/* The integral controller gives h' = 0.96 h (1.5 error)^(-k1/3), unless that is 1 to 1.5 h. */
static void plain_steps_follow_the_controller_and_its_gains(void **unused) {
  (void)unused;
  arkbolt_attempt attempts[MOST_ATTEMPTS];
  arkbolt_settings settings = arkbolt_default_settings();
  settings.plain_steps = 1;
  settings.first_step = 1e-2;
  for (int i = 0; i < 2; i++) {
    settings.gains[0] = i ? 0.5 : 0;
    assert_true(attempts_of(&settings, attempts) > 2);
    const double growth = 0.96 * pow(1.5 * attempts[0].error, -(i ? 0.5 : 1) / 3);
    assert_true(growth > 1.5);
    assert_close(attempts[1].step, 1e-2 * growth, 1e-12);
  }
}

static void plain_fixed_steps_are_whole(void **unused) {
  (void)unused;
  arkbolt_attempt attempts[MOST_ATTEMPTS] = {{0}};
  arkbolt_settings settings = fixed_steps(0.4, ARKBOLT_SPLITTING_TRANSPORT);
  settings.plain_steps = 1;
  assert_int_equal(attempts_of(&settings, attempts), 13);
  assert_close(attempts[0].step, 0.4, 0);
  assert_close(attempts[12].step, 0.2, 1e-12);
}

static void bad_gains_are_refused(void **unused) {
  (void)unused;
  const double gains[][3] = {{-1, 0, 0}, {0, 0.3, 0}, {0.5, NAN, 0}, {0.5, 0, INFINITY}};
  const char *const keys[] = {"time.k1", "time.k1", "time.k2", "time.k3"};
  const arkbolt_problem problem = exact_problem(DRIFT, 1);
  SUNContext context = NULL;
  assert_int_equal(arkbolt_context_create(&context), 0);
  for (int i = 0; i < 4; i++) {
    arkbolt_settings settings = arkbolt_default_settings();
    arkbolt_model *model = NULL;
    arkbolt_error error;
    settings.controller = ARKBOLT_CONTROLLER_PID;
    memcpy(settings.gains, gains[i], sizeof settings.gains);
    assert_int_equal(arkbolt_model_create(&problem, &settings, context, &model, &error),
                     ARKBOLT_BAD_INPUT);
    assert_string_equal(error.key, keys[i]);
  }
  SUNContext_Free(&context);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_initial_layer_is_gone_from_the_whole_state),
      cmocka_unit_test(a_layer_lasts_as_long_as_its_slowest_part),
      cmocka_unit_test(a_faint_wave_is_followed),
      cmocka_unit_test(an_equilibrium_is_no_faint_signal),
      cmocka_unit_test(rejected_attempts_are_reported),
      cmocka_unit_test(plain_steps_follow_the_controller_and_its_gains),
      cmocka_unit_test(plain_fixed_steps_are_whole),
      cmocka_unit_test(bad_gains_are_refused),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
