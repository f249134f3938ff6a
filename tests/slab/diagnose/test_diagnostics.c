/* Each warning, on a problem that earns it and on a close one that does not. */
#include "base/fixtures.h"

FUNCTION(steep, X, 12 * x);
FUNCTION(slope, X, 6 * x);
FUNCTION(low_barrier, X, -3 * pow(sin(M_PI * x), 2));
FUNCTION(gentle, X, 0.2 * x);
FUNCTION(dip, X, 0.9 + cos(2 * M_PI * x));
FUNCTION(swell, X, 1.1 + cos(2 * M_PI * x));
FUNCTION(beam, V, v);
FUNCTION(ripple, X, 2 + sin(40 * x));

typedef struct Setup {
  arkbolt_problem problem;
  arkbolt_settings settings;
  const char *method;
} Setup;

static void strong_field(Setup *setup, bool raise) {
  setup->problem.epsilon = 0.3;
  setup->problem.potential = raise ? steep : gentle;
  setup->settings.end = 0.1;
}

static void negative_f(Setup *setup, bool raise) {
  setup->problem.left = setup->problem.right = ARKBOLT_BOUNDARY_PERIODIC;
  setup->problem.initial = raise ? dip : swell;
}

static void runaway_speeds(Setup *setup, bool raise) {
  setup->problem.epsilon = 0.005;
  setup->problem.potential = slope;
  setup->problem.kernel = ARKBOLT_KERNEL_EPI;
  setup->problem.sharpness = 0.5;
  setup->problem.floor = raise ? 0.01 : 0.5;
  setup->settings.end = 0.05;
}

static void inflow_layer(Setup *setup, bool raise) {
  setup->problem.right_inflow = beam;
  setup->problem.epsilon = raise ? 1e-3 : 0.2;
}

static void unresolved_density(Setup *setup, bool raise) {
  setup->problem.initial = ripple;
  setup->problem.cells = raise ? 20 : 200;
  setup->settings.end = 1e-5;
}

static void unresolved_field(Setup *setup, bool raise) {
  setup->problem.potential = steep;
  setup->problem.cells = raise ? 10 : 50;
}

static void unresolved_wall(Setup *setup, bool raise) {
  setup->problem.left_inflow.constant = 2;
  setup->settings.end = raise ? 1e-4 : 0.02;
}

static void ballistic_barrier(Setup *setup, bool raise) {
  setup->problem.left_inflow.constant = 2;
  setup->problem.potential = low_barrier;
  setup->problem.cells = 200;
  setup->settings.end = INFINITY;
  setup->problem.epsilon = raise ? 1 : 0.01;
}

static void unstable_step(Setup *setup, bool raise) {
  setup->problem.epsilon = 1;
  setup->settings.end = 0.05;
  setup->settings.splitting = ARKBOLT_SPLITTING_RELAXATION;
  setup->settings.cfl = raise ? 3 : 0.5;
}

static void unstable_band(Setup *setup, bool raise) {
  setup->problem.epsilon = raise ? 0.01 : 1e-4;
  setup->settings.splitting = ARKBOLT_SPLITTING_DIFFUSION;
  setup->settings.step = 3e-4;
}

static void kinetic_walls(Setup *setup, bool raise) {
  setup->problem.epsilon = raise ? 0.1 : 1e-3;
  setup->settings.splitting = ARKBOLT_SPLITTING_DIFFUSION;
}

static void penalize(Setup *setup) {
  setup->problem.kernel = ARKBOLT_KERNEL_EPI;
  setup->problem.floor = 0.01;
  setup->settings.treatment = ARKBOLT_TREATMENT_PENALIZED;
  setup->settings.step = 5e-4;
}

static void penalized_table(Setup *setup, bool raise) {
  penalize(setup);
  setup->method = raise ? "ark436l2sa" : "bpr353";
}

static void small_beta(Setup *setup, bool raise) {
  penalize(setup);
  setup->method = "ars222";
  setup->settings.beta = raise ? 1 : 0;
}

typedef struct Diagnostic {
  const char *name;
  void (*set_up)(Setup *setup, bool raise);
} Diagnostic;

static Run attempt(const Diagnostic *diagnostic, bool raise, arkbolt_status *status) {
  Setup setup = {problem_at(1e-3, 50), settings_of(ARKBOLT_SPLITTING_AUTO, 1e-3, 0), NULL};
  diagnostic->set_up(&setup, raise);
  Run run = run_create(&setup.problem, setup.settings, setup.method);
  *status = run_finish(&run);
  return run;
}

static void is_raised_only_when_earned(void **state) {
  const Diagnostic *diagnostic = *state;
  for (int raise = 0; raise < 2; raise++) {
    arkbolt_status status = ARKBOLT_OK;
    Run run = attempt(diagnostic, raise, &status);
    assert_true(raise || status == ARKBOLT_OK);
    assert_int_equal(has_warning(&run, diagnostic->name), raise);
    run_destroy(&run);
  }
}

/* The theta method amplifies stiff modes for theta under 1/2. */
static void unstable_table(void **unused) {
  (void)unused;
  const arkbolt_problem problem = problem_at(1e-3, 10);
  for (int raise = 0; raise < 2; raise++) {
    const double theta = raise ? 0.3 : 0.7;
    const double explicit_a[] = {0, 0, 1, 0}, implicit_a[] = {0, 0, 1 - theta, theta};
    const arkbolt_coefficients pair = {sizeof pair, "theta",        2,
                                       explicit_a,  explicit_a + 2, NULL,
                                       implicit_a,  implicit_a + 2, NULL};
    arkbolt_method *method = NULL;
    assert_int_equal(arkbolt_method_create(&pair, &method, NULL), ARKBOLT_OK);
    arkbolt_settings settings = settings_of(ARKBOLT_SPLITTING_AUTO, 1, 0.01);
    settings.method = method;
    Run run = run_create(&problem, settings, NULL);
    assert_int_equal(has_warning(&run, "unstable-table"), raise);
    arkbolt_method_destroy(method);
    run_destroy(&run);
  }
}

static void ungraded_start(void **unused) {
  (void)unused;
  for (int raise = 0; raise < 2; raise++) {
    const arkbolt_problem problem = problem_at(raise ? 1e-3 : 1, 10);
    Run run = run_create(&problem, settings_of(ARKBOLT_SPLITTING_TRANSPORT, 1, 0.01), NULL);
    double t = 0;
    run_attach(&run);
    assert_true(ARK(Evolve)(run.arkode, 0.02, run.state, &t, ARK_NORMAL) >= 0);
    assert_int_equal(has_warning(&run, "ungraded-start"), raise);
    run_destroy(&run);
  }
}

#define DIAGNOSTIC(name, set_up)                                                                   \
  {                                                                                                \
    name, is_raised_only_when_earned, NULL, NULL, &(Diagnostic) {                                  \
      name, set_up                                                                                 \
    }                                                                                              \
  }

int main(void) {
  const struct CMUnitTest tests[] = {
      DIAGNOSTIC("strong-field", strong_field),
      DIAGNOSTIC("strong-field", runaway_speeds),
      DIAGNOSTIC("negative-f", negative_f),
      DIAGNOSTIC("inflow-layer", inflow_layer),
      DIAGNOSTIC("unresolved-density", unresolved_density),
      DIAGNOSTIC("unresolved-field", unresolved_field),
      DIAGNOSTIC("unresolved-wall", unresolved_wall),
      DIAGNOSTIC("strong-field", ballistic_barrier),
      DIAGNOSTIC("unstable-step", unstable_step),
      DIAGNOSTIC("unstable-band", unstable_band),
      DIAGNOSTIC("kinetic-walls", kinetic_walls),
      DIAGNOSTIC("penalized-table", penalized_table),
      DIAGNOSTIC("small-beta", small_beta),
      cmocka_unit_test(unstable_table),
      cmocka_unit_test(ungraded_start),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
