/* Stable steps, `auto`, and the accuracy of adaptive steps. */
#include "base/fixtures.h"

FUNCTION(bowl, X, 1 + x * x);

static const char *const methods[] = {"euler", "ars222", "bpr353", "ars443", "ark436l2sa"};

/* Empty walls are the hardest on WENO. */
static arkbolt_problem draining(double epsilon) {
  arkbolt_problem problem = problem_at(epsilon, 30);
  problem.initial = bowl;
  problem.left_inflow.constant = problem.right_inflow.constant = 0;
  return problem;
}

static void assert_drains(const arkbolt_problem *problem, arkbolt_splitting splitting, double step,
                          const char *method) {
  Run run = solved(problem, settings_of(splitting, 200 * step, step), method);
  assert_false(has_warning(&run, "unstable-step"));
  for (int i = 0; i < problem->cells; i++)
    assert_near(density_of(&run, i), 1, 1.02);
  run_destroy(&run);
}

static void the_stable_step_is_stable(void **unused) {
  (void)unused;
  const double epsilons[] = {1, 0.05, 0.005};
  for (int variant = 0; variant < 30; variant += SANITIZED_STRIDE(7)) {
    const arkbolt_problem problem = draining(epsilons[variant % 3]);
    const arkbolt_splitting splitting = ARKBOLT_SPLITTING_NONE + variant % 2;
    const char *method = methods[variant % COUNT(methods)];
    Run run = run_create(&problem, settings_of(splitting, 1, 1), method);
    double step = 0;
    assert_int_equal(arkbolt_stable_step(run.state, 0, &step, run.model), 0);
    run_destroy(&run);
    assert_drains(&problem, splitting, 0.999 * step, method);
  }
}

static void auto_is_stable_at_every_step(void **unused) {
  (void)unused;
  const arkbolt_problem problem = draining(0.5);
  for (int method = 0; method < COUNT(methods); method++)
    for (int size = 0; size < 8; size++)
      assert_drains(&problem, ARKBOLT_SPLITTING_AUTO, 1e-3 * pow(1.3, size), methods[method]);
}

static void an_unstable_run_fails(void **unused) {
  (void)unused;
  const arkbolt_problem problem = draining(1);
  for (int method = 0; method < COUNT(methods); method++) {
    Run run = run_create(&problem, settings_of(ARKBOLT_SPLITTING_NONE, 0.5, 0.03), methods[method]);
    assert_int_equal(run_finish(&run), ARKBOLT_FAILED);
    assert_non_null(strstr(run.error.message, "unstable"));
    run_destroy(&run);
  }
}

FUNCTION(two_waves, X, 3 + cos(2 * M_PI * x) + cos(8 * M_PI * x));

/* In the limit, cos(k x) decays as exp(-k^2 t / 2). The mesh's own error is far below 1e-6. */
static void adaptive_steps_meet_the_tolerance_at_early_and_late_ends(void **unused) {
  (void)unused;
  const double ends[] = {1e-4, 3e-3, 0.1, 100};
  arkbolt_problem problem = problem_at(1e-8, 200);
  problem.velocities = 4;
  problem.left = problem.right = ARKBOLT_BOUNDARY_REFLECT;
  problem.initial = two_waves;
  for (int variant = 0; variant < 24; variant++) {
    arkbolt_settings settings = settings_of(ARKBOLT_SPLITTING_AUTO, ends[variant % 4], 0);
    settings.rtol = variant / 12 ? 1e-3 : 1e-5;
    Run run = solved(&problem, settings, methods[variant % 3 ? variant % 3 : 4]);
    double expected = 3;
    for (int waves = 1; waves <= 4; waves += 3) {
      const double k = 2 * M_PI * waves;
      expected += exp(-k * k * settings.end / 2) * sin(k / 200) / (k / 200);
    }
    assert_near(density_of(&run, 0), expected, 3 * expected * settings.rtol);
    run_destroy(&run);
  }
}

FUNCTION(wide_pulse, T, exp(-pow((t - 0.7) / 0.01, 2)) / (0.01 * sqrt(M_PI)));
FUNCTION(square_pulse, T, (t > 0.3137 && t < 0.3147) / 0.001);
FUNCTION(early_pulse, T, 1e12 * t * exp(-1e6 * t));

/* Each adds a unit of mass. */
static void adaptive_steps_do_not_miss_a_pulse(void **unused) {
  (void)unused;
  const arkbolt_function pulses[] = {wide_pulse, square_pulse, early_pulse};
  arkbolt_problem problem = problem_at(1e-4, 8);
  problem.left = problem.right = ARKBOLT_BOUNDARY_REFLECT;
  for (int i = 0; i < COUNT(pulses); i++) {
    problem.source = pulses[i];
    Run run = solved(&problem, settings_of(ARKBOLT_SPLITTING_AUTO, 1, 0), NULL);
    assert_near(density_of(&run, 0), 2, 1e-4);
    run_destroy(&run);
  }
}

FUNCTION(forward, V, 0.1 + exp(-(v - w) * (v - w)));

/* This kernel has a rate at which BPR(3,5,3) amplifies if beta is the fastest one. */
static void the_penalization_is_stable_at_the_chosen_beta(void **unused) {
  (void)unused;
  arkbolt_problem problem = problem_at(1e-8, 20);
  problem.kernel = ARKBOLT_KERNEL_FUNCTION;
  problem.sigma = forward;
  problem.left_inflow.constant = 2;
  arkbolt_settings settings = settings_of(ARKBOLT_SPLITTING_DIFFUSION, 10, 0.005);
  settings.treatment = ARKBOLT_TREATMENT_PENALIZED;
  Run run = solved(&problem, settings, "bpr353");
  assert_near(density_of(&run, 0), 1.975, 1e-6);
  assert_null(arkbolt_model_warning(run.model, 0));
  run_destroy(&run);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_stable_step_is_stable),
      cmocka_unit_test(auto_is_stable_at_every_step),
      cmocka_unit_test(an_unstable_run_fails),
      cmocka_unit_test(adaptive_steps_meet_the_tolerance_at_early_and_late_ends),
      cmocka_unit_test(adaptive_steps_do_not_miss_a_pulse),
      cmocka_unit_test(the_penalization_is_stable_at_the_chosen_beta),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
