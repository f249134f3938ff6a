/* The start of a run under time.method = auto, against solutions of the diffusion limit. */
#include "base/fixtures.h"

enum { CELLS = 200 };

FUNCTION(arch, X, sin(M_PI *x));
FUNCTION(gusts, X | V, 1 + 0.3 * v * sin(2 * M_PI * x));
FUNCTION(wind, V, 1 + 0.2 * v);

static arkbolt_settings cheapest(double end, double rtol) {
  arkbolt_settings settings = settings_of(ARKBOLT_SPLITTING_AUTO, end, 0);
  settings.cheapest_method = 1;
  settings.rtol = rtol;
  settings.atol = 1e-30;
  return settings;
}

/* Without an inflow, density_t = density_xx / 2. */
static arkbolt_problem draining(void) {
  arkbolt_problem problem = problem_at(1e-10, CELLS);
  problem.initial = arch;
  problem.left_inflow.constant = problem.right_inflow.constant = 0;
  return problem;
}

static arkbolt_problem ring(arkbolt_function initial) {
  arkbolt_problem problem = problem_at(1e-10, CELLS);
  problem.initial = initial;
  problem.left = problem.right = ARKBOLT_BOUNDARY_PERIODIC;
  return problem;
}

/* The mean of cos(k x + phase) over a cell. */
static double mean_cosine(double k, double phase, int cell) {
  return (sin(k * (cell + 1) / CELLS + phase) - sin(k * cell / CELLS + phase)) * CELLS / k;
}

static void assert_drained(const Run *run, double t, double bound) {
  for (int i = 0; i < CELLS; i++)
    assert_near(density_of(run, i) * exp(M_PI * M_PI * t / 2), mean_cosine(M_PI, -M_PI / 2, i),
                bound);
}

static arkbolt_statistics statistics_of(const Run *run) {
  arkbolt_statistics statistics = {.size = sizeof statistics};
  arkbolt_model_statistics(run->model, &statistics);
  return statistics;
}

/* The errors of the steps add up. */
static void a_deep_decay_is_followed_and_every_attempt_is_logged(void **unused) {
  (void)unused;
  const arkbolt_problem problem = draining();
  for (int end = 2; end <= 5; end++) {
    Run run = run_create(&problem, cheapest(end, 1e-4), NULL);
    run_attach(&run);
    double t = 0, reached = 0;
    long steps = 0, rejections = 0;
    while (t < end) {
      assert_int_equal(arkbolt_step(run.model, end, run.state, &t, NULL), ARKBOLT_OK);
      const arkbolt_attempt *attempt = NULL;
      for (int i = 0; (attempt = arkbolt_model_attempt(run.model, i)); i++) {
        reached += attempt->accepted ? attempt->step : 0;
        ++*(attempt->accepted ? &steps : &rejections);
      }
      assert_near(reached, t, 1e-12);
    }
    assert_drained(&run, end, 3e-4 * (double)steps);
    assert_int_equal(statistics_of(&run).steps, steps);
    assert_int_equal(statistics_of(&run).rejected_steps, rejections);
    run_destroy(&run);
  }
}

FUNCTION(faint_arch, X, 1e-12 * sin(M_PI * x));

static void the_default_atol_suits_data_of_any_size(void **unused) {
  (void)unused;
  arkbolt_problem problem = draining();
  problem.initial = faint_arch;
  Run run = solved(&problem, settings_of(ARKBOLT_SPLITTING_AUTO, 0.5, 0), NULL);
  N_VScale(1e12, run.state, run.state);
  assert_drained(&run, 0.5, 1e-3);
  run_destroy(&run);
}

/* The flux starts at 0.1 / eps, and falls as exp(-t / eps^2). */
static void no_initial_layer_is_left_in_the_flux(void **unused) {
  (void)unused;
  const double collisions[] = {12, 25, 49, 50, 100, 1e3, 1e5}, epsilons[] = {1e-2, 1e-4, 1e-6};
  for (int variant = 0; variant < 21; variant++) {
    arkbolt_problem problem = ring(wind);
    problem.epsilon = epsilons[variant / 7];
    const double end = collisions[variant % 7] * problem.epsilon * problem.epsilon;
    Run run = solved(&problem, cheapest(end, 1e-3), NULL);
    double flux[CELLS];
    assert_int_equal(arkbolt_get(run.model, ARKBOLT_FLUX, end, run.state, flux, NULL), ARKBOLT_OK);
    const double exact = 0.1 * exp(-collisions[variant % 7]) / problem.epsilon;
    assert_near(flux[0], exact, 1e-3 + exact / 10);
    run_destroy(&run);
  }
}

static void a_least_step_that_leaves_the_layer_is_a_warning(void **unused) {
  (void)unused;
  for (int steps = 4; steps <= 256; steps *= 4) {
    arkbolt_problem problem = ring(wind);
    problem.epsilon = 1e-6;
    arkbolt_settings settings = cheapest(1e-10, 1e-5);
    settings.min_step = settings.end / steps;
    Run run = solved(&problem, settings, NULL);
    double flux[CELLS];
    assert_int_equal(arkbolt_get(run.model, ARKBOLT_FLUX, settings.end, run.state, flux, NULL), 0);
    assert_int_equal(has_warning(&run, "ungraded-start"), steps <= 16);
    if (steps > 16)
      assert_near(flux[0], 0, settings.rtol);
    run_destroy(&run);
  }
}

/* A flux of 1 / eps that lasts for eps^2 moves the density by about eps, however long the steps. */
static void a_brief_flux_leaves_the_density_alone(void **unused) {
  (void)unused;
  for (int variant = 0; variant < 20; variant += SANITIZED_STRIDE(3)) {
    arkbolt_problem problem = ring(gusts);
    problem.epsilon = variant % 2 ? 1e-10 : 1e-7;
    problem.rate.constant = variant / 2 % 2 ? 1e4 : 1;
    arkbolt_settings settings = cheapest(0.01 * problem.rate.constant, 1e-5);
    settings.cheapest_method = variant / 4 == 0;
    settings.plain_steps = variant / 4 == 4;
    settings.first_step = variant / 4 == 2 || settings.plain_steps ? settings.end / 10 : 0;
    settings.step = variant / 4 == 3 ? settings.end / 2 : 0;
    Run run = solved(&problem, settings, NULL);
    for (int cell = 0; cell < CELLS; cell++)
      assert_near(density_of(&run, cell), 1, 1e-6);
    run_destroy(&run);
  }
}

FUNCTION(ripple, X, 1 + cos(2 * M_PI * x) / 2);

/* Differences of three runs give the order, which a start that errs by its first piece would cut
 * to 1. */
static void the_start_leaves_a_split_pair_its_order(void **unused) {
  (void)unused;
  double density[3];
  for (int level = 0; level < 3; level++) {
    arkbolt_problem problem = ring(ripple);
    problem.epsilon = 1e-6;
    problem.cells = 32;
    problem.velocities = 8;
    Run run = solved(&problem, settings_of(ARKBOLT_SPLITTING_DIFFUSION, 0.04, ldexp(5e-4, -level)),
                     "ark436l2sa");
    density[level] = density_of(&run, 0);
    run_destroy(&run);
  }
  assert_near(log2((density[0] - density[1]) / (density[1] - density[2])), 4, 0.3);
}

static void a_host_may_interpolate_afterwards(void **unused) {
  (void)unused;
  const arkbolt_problem problem = draining();
  for (int is_end = 0; is_end < 2; is_end++) {
    Run run = run_create(&problem, cheapest(is_end ? 0.1 : 0.2, 1e-3), NULL);
    run_attach(&run);
    double t = 0;
    assert_int_equal(arkbolt_advance(run.model, 0.1, run.state, &t, NULL), ARKBOLT_OK);
    assert_false(has_warning(&run, "ungraded-start"));
    assert_int_equal(ARK(Evolve)(run.arkode, 0.11, run.state, &t, ARK_NORMAL), ARK_SUCCESS);
    assert_false(has_warning(&run, "ungraded-start"));
    assert_drained(&run, 0.11, 1e-3);
    run_destroy(&run);
  }
}

static void a_hosts_own_limits_and_controller_are_kept(void **unused) {
  (void)unused;
  const arkbolt_problem problem = draining();
  for (int variant = 0; variant < 3; variant++) {
    arkbolt_settings settings = cheapest(0.2, 1e-3);
    settings.max_step = variant == 0 ? 0.015 : 0;
    settings.controller = variant == 2 ? ARKBOLT_CONTROLLER_PID : ARKBOLT_CONTROLLER_AUTO;
    Run run = run_create(&problem, settings, NULL);
    run_attach(&run);
    if (variant == 1)
      assert_int_equal(ARK(SetMaxStep)(run.arkode, 0.015), ARK_SUCCESS);
    double t = 0;
    assert_int_equal(arkbolt_advance(run.model, 0.2, run.state, &t, NULL), ARKBOLT_OK);
    assert_drained(&run, 0.2, 1e-3);
    const arkbolt_statistics statistics = statistics_of(&run);
    assert_true(variant == 2 ? statistics.factorizations > 1 : statistics.steps >= 14);
    run_destroy(&run);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_deep_decay_is_followed_and_every_attempt_is_logged),
      cmocka_unit_test(the_default_atol_suits_data_of_any_size),
      cmocka_unit_test(no_initial_layer_is_left_in_the_flux),
      cmocka_unit_test(a_least_step_that_leaves_the_layer_is_a_warning),
      cmocka_unit_test(a_brief_flux_leaves_the_density_alone),
      cmocka_unit_test(the_start_leaves_a_split_pair_its_order),
      cmocka_unit_test(a_host_may_interpolate_afterwards),
      cmocka_unit_test(a_hosts_own_limits_and_controller_are_kept)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
