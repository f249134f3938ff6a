/* arkbolt_solve(), as a host calls it. */
#include "base/fixtures.h"
#include <arkbolt/solve.h>

FUNCTION(barrier, X, -exp(-pow((x - 0.5) / 0.1, 2)));
FUNCTION(wave, X, 1 + sin(2 * M_PI * x) / 2);

static const double BARRIER_FLUX = 0.0035599; /* by two independent solvers */

typedef struct Host {
  arkbolt_problem problem;
  arkbolt_settings settings;
  arkbolt_solve_options options;
  arkbolt_solution *solution;
  arkbolt_error error;
  int events[ARKBOLT_EVENT_REVISE + 1];
  int calls, last_call; /* of `progress` */
  double recorded;
} Host;

static arkbolt_status observe(arkbolt_event event, const arkbolt_solution *now, void *data,
                              arkbolt_error *error) {
  (void)error;
  Host *host = data;
  host->events[event]++;
  host->recorded = event == ARKBOLT_EVENT_RECORD ? now->t : host->recorded;
  return ARKBOLT_OK;
}

static int progress(double done, void *data) {
  (void)done;
  Host *host = data;
  return ++host->calls == host->last_call;
}

static Host barrier_host(void) {
  Host host = {.problem = problem_at(1, 20),
               .settings = arkbolt_default_settings(),
               .options = arkbolt_default_solve_options()};
  host.problem.potential = barrier;
  host.problem.right_inflow.constant = 0.9;
  host.settings.end = INFINITY;
  return host;
}

/* In the limit, density_t = density_xx / 2. */
static Host wave_host(void) {
  Host host = {.problem = problem_at(1e-8, 8),
               .settings = arkbolt_default_settings(),
               .options = arkbolt_default_solve_options()};
  host.problem.initial = wave;
  host.problem.left = host.problem.right = ARKBOLT_BOUNDARY_PERIODIC;
  host.settings.end = 0.05;
  host.options.records = 2;
  host.options.tolerance = 1e-4;
  return host;
}

static arkbolt_status solve(Host *host) {
  host->settings.progress = progress;
  host->settings.progress_data = host->options.data = host;
  host->options.observe = observe;
  return arkbolt_solve(&host->problem, &host->settings, &host->options, &host->solution,
                       &host->error);
}

static double right_flux(const arkbolt_solution *found) {
  double flux = 0;
  assert_int_equal(
      arkbolt_get(found->model, ARKBOLT_FLUX_RIGHT, found->t, found->state, &flux, NULL), 0);
  return flux;
}

static void test_a_steady_state_is_refined_to_the_tolerance(void **unused) {
  (void)unused;
  Host host = barrier_host();
  assert_int_equal(solve(&host), ARKBOLT_OK);
  assert_near(right_flux(host.solution) / BARRIER_FLUX, 1, 1e-2);
  assert_true(host.solution->error_flux <= 1e-2);
  assert_int_equal(host.solution->warning_count, 0);
  assert_int_equal(host.events[ARKBOLT_EVENT_REVISE], 1);
  arkbolt_solution_destroy(host.solution);
}

static void test_a_refined_run_gives_its_records_again(void **unused) {
  (void)unused;
  Host host = wave_host();
  assert_int_equal(solve(&host), ARKBOLT_OK);
  assert_near(right_flux(host.solution) / (-M_PI / 2 * exp(-0.1 * M_PI * M_PI)), 1, 2e-4);
  assert_int_equal(host.events[ARKBOLT_EVENT_BEGIN], 2);
  assert_int_equal(host.events[ARKBOLT_EVENT_RECORD], 2 * 3);
  assert_near(host.recorded, 0.05, 0);
  arkbolt_solution_destroy(host.solution);
}

static int is_not_the_mesh(const char *key, void *data) {
  (void)data;
  return strcmp(key, "grid.cells") != 0 && strcmp(key, "grid.spacing") != 0;
}

static void test_a_key_that_is_closed_stays_and_is_blamed(void **unused) {
  (void)unused;
  Host host = wave_host();
  host.options.is_open = is_not_the_mesh;
  assert_int_equal(solve(&host), ARKBOLT_OK);
  assert_int_equal(arkbolt_count(host.solution->model, ARKBOLT_DENSITY), 8);
  assert_string_equal(host.solution->warnings[0].name, "inaccurate");
  assert_non_null(strstr(host.solution->miss, "grid.cells"));
  arkbolt_solution_destroy(host.solution);
}

static void test_a_stop_leaves_a_record_and_claims_no_error(void **unused) {
  (void)unused;
  for (int last_call = 3; last_call < 1000; last_call *= 3) {
    Host host = wave_host();
    host.options.tolerance = 1e-7;
    host.last_call = last_call;
    assert_int_equal(solve(&host), ARKBOLT_FAILED);
    assert_int_equal(host.error.code, ARKBOLT_CODE_STOPPED);
    assert_int_equal(host.calls, last_call);
    assert_true(host.recorded > 0 && host.recorded == host.solution->t);
    assert_false(host.solution->error_flux <= 1e-7);
    arkbolt_solution_destroy(host.solution);
  }
}

/* Closed ends keep the mass, in time and in a steady state. Neither meets its tolerance. */
static void test_a_state_that_the_host_sets_is_the_start(void **unused) {
  (void)unused;
  for (int is_steady = 0; is_steady < 2; is_steady++) {
    Host host = wave_host();
    host.problem.potential = barrier;
    host.settings.end = is_steady ? INFINITY : 0.05;
    host.options.observe = observe;
    host.options.data = &host;
    assert_int_equal(
        arkbolt_solution_create(&host.problem, &host.settings, &host.options, &host.solution, NULL),
        ARKBOLT_OK);
    const arkbolt_solution *found = host.solution;
    N_VScale(3, found->state, found->state);
    assert_int_equal(arkbolt_solution_compute(host.solution, NULL), ARKBOLT_OK);
    double mass = 0;
    assert_int_equal(arkbolt_get(found->model, ARKBOLT_MASS, found->t, found->state, &mass, NULL),
                     ARKBOLT_OK);
    assert_near(mass, 3, 1e-9);
    assert_non_null(found->miss);
    assert_int_equal(host.events[ARKBOLT_EVENT_RECORD], is_steady ? 1 : 3);
    arkbolt_solution_destroy(host.solution);
  }
}

static void test_bad_arguments_are_refused(void **unused) {
  (void)unused;
  Host hosts[] = {wave_host(), wave_host(), wave_host(), wave_host(), wave_host()};
  hosts[0].settings.end = 0;
  hosts[1].options.tolerance = NAN;
  hosts[2].options.records = 0;
  hosts[3].options.size = 0;
  hosts[4].problem.size = 0;
  for (size_t i = 0; i < sizeof hosts / sizeof *hosts; i++) {
    assert_int_equal(solve(&hosts[i]), ARKBOLT_BAD_INPUT);
    assert_int_equal(hosts[i].error.code, ARKBOLT_CODE_INPUT);
    assert_null(hosts[i].solution);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_a_steady_state_is_refined_to_the_tolerance),
      cmocka_unit_test(test_a_refined_run_gives_its_records_again),
      cmocka_unit_test(test_a_key_that_is_closed_stays_and_is_blamed),
      cmocka_unit_test(test_a_stop_leaves_a_record_and_claims_no_error),
      cmocka_unit_test(test_a_state_that_the_host_sets_is_the_start),
      cmocka_unit_test(test_bad_arguments_are_refused),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
