/* Sequences of ARKODE's calls and the module's that hosts make, each with its right value. */
#include "exact.h"

#include <arkode/arkode_erkstep.h>
#include <arkode/arkode_mristep.h>

#if SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR >= 702
#define FREE(stepper) ARKodeFree
#define CREATE_INNER_STEPPER ARKodeCreateMRIStepInnerStepper
#else
#define FREE(stepper) stepper##Free
#define CREATE_INNER_STEPPER ARKStepCreateMRIStepInnerStepper
#endif

static void open_drift(exact *host) {
  exact_open(host, DRIFT, exact_problem(DRIFT, 1), NULL, 0);
}

static void open_wave(exact *host, double step, arkbolt_splitting splitting) {
  const arkbolt_settings settings = fixed_steps(step, splitting);
  exact_open(host, DIFFUSION, exact_problem(DIFFUSION, 1e-6), &settings, 0);
}

static void assert_signal(const exact *host, double age, double bound) {
  assert_close(exact_signal(host, host->state), exp(-host->rate * age), bound);
}

static void a_root_in_the_initial_layer_is_found(void **unused) {
  (void)unused;
  const double epsilons[] = {1, 1, 1e-2, 1e-5}, ends[] = {30, 300, 1, 1};
  for (int i = 0; i < 4; i++) {
    exact host;
    exact_open(&host, DRIFT, exact_problem(DRIFT, epsilons[i]), NULL, 0);
    assert_int_equal(ARK(RootInit)(host.arkode, 1, exact_half), ARK_SUCCESS);
    assert_int_equal(arkbolt_advance(host.model, ends[i], host.state, &host.t, NULL),
                     ARKBOLT_ROOT_FOUND);
    assert_close(host.t * host.rate, M_LN2, 5e-4);
    exact_close(&host);
  }
}

static void a_start_leaves_nothing_behind(void **unused) {
  (void)unused;
  for (int reinit = 0; reinit < 2; reinit++) {
    exact host;
    open_drift(&host);
    if (reinit) {
      exact_advance(&host, 30);
      exact_restart(&host, 0, true);
    } else {
      assert_int_equal(arkbolt_step(host.model, 100, host.state, &host.t, NULL), ARKBOLT_OK);
    }
    exact_evolve(&host, 5);
    assert_signal(&host, 5, 2e-4);
    exact_close(&host);
  }
}

static void advance_gives_the_state_that_evolve_has_reached(void **unused) {
  (void)unused;
  exact host;
  open_wave(&host, 0.01, ARKBOLT_SPLITTING_AUTO);
  exact_advance(&host, 0.02);
  exact_evolve(&host, 0.025);
  exact_advance(&host, 0.03);
  assert_signal(&host, 0.03, 2e-4);
  exact_evolve(&host, 0.025); /* backwards, with no step */
  exact_advance(&host, 0.03);
  assert_signal(&host, 0.03, 2e-4);
  exact_close(&host);
}

static void evolve_takes_the_whole_fixed_step(void **unused) {
  (void)unused;
  exact host;
  open_wave(&host, 1e-3, ARKBOLT_SPLITTING_AUTO);
  exact_advance(&host, 0.01);
  exact_advance(&host, 0.01001);
  const long before = exact_statistics(&host).steps;
  exact_evolve(&host, 0.05);
  assert_int_equal(exact_statistics(&host).steps - before, 40);
  assert_signal(&host, 0.05, 2e-6);
  exact_close(&host);
}

static void a_whole_step_after_a_sliver_of_the_start_is_warned_of(void **unused) {
  (void)unused;
  exact host;
  open_wave(&host, 1, ARKBOLT_SPLITTING_TRANSPORT);
  exact_advance(&host, 1e-9);
  exact_evolve(&host, 0.1);
  assert_true(exact_warns(&host, "ungraded-start"));
  exact_close(&host);
}

static void a_root_leaves_no_stop_time(void **unused) {
  (void)unused;
  exact host;
  open_wave(&host, 0, ARKBOLT_SPLITTING_AUTO);
  assert_int_equal(ARK(RootInit)(host.arkode, 1, exact_half), ARK_SUCCESS);
  assert_int_equal(arkbolt_advance(host.model, 0.05, host.state, &host.t, NULL),
                   ARKBOLT_ROOT_FOUND);
  exact_evolve(&host, 0.1);
  assert_signal(&host, 0.1, 1e-4);
  exact_close(&host);
}

static void the_hosts_fixed_step_holds(void **unused) {
  (void)unused;
  const double steps[] = {0, 1e-2, 1e-4};
  for (int i = 0; i < 3; i++) {
    exact host;
    open_wave(&host, steps[i], ARKBOLT_SPLITTING_TRANSPORT);
    for (int part = 1; part <= 2; part++) {
      assert_int_equal(ARK(SetFixedStep)(host.arkode, 1e-3 * part), ARK_SUCCESS);
      exact_advance(&host, 0.02 * part);
      assert_close(exact_statistics(&host).last_step, 1e-3 * part, 1e-12);
      assert_signal(&host, host.t, 2e-6);
    }
    assert_int_equal(ARK(SetFixedStep)(host.arkode, 0), ARK_SUCCESS);
    const long before = exact_statistics(&host).steps;
    exact_advance(&host, 1);
    assert_in_range(exact_statistics(&host).steps - before, 10, 100);
    assert_signal(&host, 1, 1e-5);
    exact_close(&host);
  }
}

static void the_hosts_first_step_holds(void **unused) {
  (void)unused;
  exact host;
  double first = 0;
  open_wave(&host, 0, ARKBOLT_SPLITTING_AUTO);
  assert_int_equal(ARK(SetInitStep)(host.arkode, 3e-5), ARK_SUCCESS);
  exact_advance(&host, 0.05);
  assert_int_equal(ARK(GetActualInitStep)(host.arkode, &first), ARK_SUCCESS);
  assert_close(first, 3e-5, 0);
  assert_signal(&host, 0.05, 5e-5);
  exact_close(&host);
}

/* First order would leave 3e-3. */
static void a_reset_is_a_new_start(void **unused) {
  (void)unused;
  for (int variant = 0; variant < 4; variant++) {
    exact host;
    const bool evolves = variant / 2;
    const double t = variant % 2 ? 0.02 : 1;
    open_wave(&host, 1e-3, ARKBOLT_SPLITTING_DIFFUSION);
    exact_advance(&host, 0.02);
    exact_restart(&host, t, false);
    (evolves ? exact_evolve : exact_advance)(&host, t + 0.05);
    assert_int_equal(exact_warns(&host, "ungraded-start"), evolves);
    if (!evolves)
      assert_signal(&host, 0.05, 1e-5);
    exact_close(&host);
  }
}

/* The module shortens the step to land on an output, and learns of this reset only inside it. */
static void a_reset_in_place_keeps_the_fixed_step(void **unused) {
  (void)unused;
  const arkbolt_settings settings = fixed_steps(0.01, ARKBOLT_SPLITTING_TRANSPORT);
  exact host;
  exact_open(&host, DRIFT, exact_problem(DRIFT, 1), &settings, 0);
  exact_advance(&host, 0.1);
  assert_int_equal(ARK(Reset)(host.arkode, host.t, host.state), ARK_SUCCESS);
  exact_advance(&host, 0.1001);
  const long steps = exact_statistics(&host).steps;
  exact_advance(&host, 0.2001);
  assert_int_equal(exact_statistics(&host).steps - steps, 10);
  exact_close(&host);
}

/* As a host does that splits its own terms from the module's. */
static void a_reset_before_each_step_keeps_the_pace(void **unused) {
  (void)unused;
  for (int variant = 0; variant < 4; variant++) {
    exact host;
    open_wave(&host, variant % 2 * 1e-2,
              variant / 2 ? ARKBOLT_SPLITTING_DIFFUSION : ARKBOLT_SPLITTING_TRANSPORT);
    for (int calls = 0; host.t < 0.05; calls++) {
      assert_in_range(calls, 0, 400);
      assert_int_equal(arkbolt_step(host.model, 0.05, host.state, &host.t, NULL), ARKBOLT_OK);
      assert_int_equal(ARK(Reset)(host.arkode, host.t, host.state), ARK_SUCCESS);
    }
    assert_signal(&host, 0.05, 1e-4);
    exact_close(&host);
  }
}

/* It adds a unit of mass. */
static double pulse(const arkbolt_point *at, void *centre) {
  return exp(-pow((at->t - *(const double *)centre) / 2e-3, 2)) / (2e-3 * sqrt(M_PI));
}

static void a_pulse_is_seen_from_any_start(void **unused) {
  (void)unused;
  for (int variant = 0; variant < 8; variant++) {
    const double start = variant % 2 * 1000;
    double centre = start + 0.5;
    arkbolt_problem problem = exact_problem(DRIFT, 1e-3);
    problem.cells = 8;
    problem.source = (arkbolt_function){pulse, &centre, 0, ~(unsigned)ARKBOLT_ARG_T};
    arkbolt_settings settings = arkbolt_default_settings();
    settings.end = start + 1;
    exact host;
    exact_open(&host, DRIFT, problem, variant / 2 % 2 ? &settings : NULL, start);
    (variant / 4 ? exact_evolve : exact_advance)(&host, start + 1);
    assert_close(exact_mass(&host), 2, 1e-4);
    assert_in_range(exact_statistics(&host).steps, 1, variant % 4 == 2 ? 2000 : 400); /* max_step */
    exact_close(&host);
  }
}

static double reciprocal(const arkbolt_point *at, void *data) {
  (void)data;
  return 1 / at->t;
}

static void a_source_need_not_be_finite_before_the_start(void **unused) {
  (void)unused;
  arkbolt_problem problem = exact_problem(DRIFT, 1);
  problem.source = (arkbolt_function){reciprocal, NULL, 0, ~(unsigned)ARKBOLT_ARG_T};
  exact host;
  exact_open(&host, DRIFT, problem, NULL, 1);
  exact_advance(&host, 2);
  assert_close(exact_mass(&host), 1 + M_LN2, 1e-5);
  exact_restart(&host, 0, true);
  arkbolt_silence(host.arkode, host.context);
  assert_int_equal(arkbolt_advance(host.model, 1, host.state, &host.t, &host.error),
                   ARKBOLT_FAILED);
  assert_string_equal(host.error.key, "model.source");
  exact_close(&host);
}

static arkbolt_status attach_method(exact *host, const char *name, arkbolt_model **model) {
  arkbolt_method *method = NULL;
  const arkbolt_problem problem = exact_problem(DRIFT, 1);
  arkbolt_settings settings = arkbolt_default_settings();
  assert_int_equal(arkbolt_method_load(name, &method, NULL), ARKBOLT_OK);
  settings.method = method;
  assert_int_equal(arkbolt_model_create(&problem, &settings, host->context, model, NULL), 0);
  arkbolt_method_destroy(method);
  return arkbolt_attach(*model, host->arkode, host->state, &host->error);
}

static void used_memory_serves_no_more_stages_than_it_had(void **unused) {
  (void)unused;
  exact host;
  arkbolt_model *longer = NULL, *shorter = NULL;
  open_drift(&host);
  exact_advance(&host, 1);
  exact_restart(&host, 0, true);
  assert_int_equal(attach_method(&host, "ark548l2sa", &longer), ARKBOLT_BAD_INPUT);
  assert_non_null(strstr(host.error.message, "stages"));
  assert_ok(attach_method(&host, "ars222", &shorter), &host.error);
  assert_ok(arkbolt_advance(shorter, 1, host.state, &host.t, &host.error), &host.error);
  assert_signal(&host, 1, 2e-4);
  ARK(Free)(&host.arkode);
  arkbolt_model_destroy(longer);
  arkbolt_model_destroy(shorter);
  exact_close(&host);
}

static void another_steppers_memory_is_refused(void **unused) {
  (void)unused;
  exact host;
  open_drift(&host);
  void *other = ERKStepCreate(arkbolt_explicit_rhs, 0, host.state, host.context);
  assert_int_equal(arkbolt_attach(host.model, other, host.state, &host.error), ARKBOLT_BAD_INPUT);
  assert_non_null(strstr(host.error.message, "ARKStepCreate"));
  FREE(ERKStep)(&other);
  MRIStepInnerStepper inner = NULL;
  assert_int_equal(CREATE_INNER_STEPPER(host.arkode, &inner), ARK_SUCCESS);
  other = MRIStepCreate(arkbolt_explicit_rhs, NULL, 0, host.state, inner, host.context);
  assert_int_equal(arkbolt_attach(host.model, other, host.state, &host.error), ARKBOLT_BAD_INPUT);
  assert_non_null(strstr(host.error.message, "ARKStepCreate"));
  FREE(MRIStep)(&other);
  MRIStepInnerStepper_Free(&inner);
  exact_advance(&host, 1);
  assert_signal(&host, 1, 1e-4);
  exact_close(&host);
}

static void the_statistics_outlive_arkodes_memory(void **unused) {
  (void)unused;
  for (int evolves = 0; evolves < 2; evolves++) {
    exact host;
    long steps = 0, attempts = 0;
    double last_step = 0;
    open_wave(&host, 0, ARKBOLT_SPLITTING_AUTO);
    (evolves ? exact_evolve : exact_advance)(&host, 10);
    assert_false(ARK(GetNumSteps)(host.arkode, &steps) ||
                 ARK(GetNumStepAttempts)(host.arkode, &attempts) ||
                 ARK(GetLastStep)(host.arkode, &last_step));
    ARK(Free)(&host.arkode);
    const arkbolt_statistics statistics = exact_statistics(&host);
    assert_int_equal(statistics.steps, steps);
    assert_int_equal(statistics.rejected_steps, attempts - steps);
    assert_close(statistics.last_step, last_step, 0);
    assert_close(statistics.last_error, 0.5, 0.5);
    exact_close(&host);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_root_in_the_initial_layer_is_found),
      cmocka_unit_test(a_start_leaves_nothing_behind),
      cmocka_unit_test(advance_gives_the_state_that_evolve_has_reached),
      cmocka_unit_test(evolve_takes_the_whole_fixed_step),
      cmocka_unit_test(a_whole_step_after_a_sliver_of_the_start_is_warned_of),
      cmocka_unit_test(a_root_leaves_no_stop_time),
      cmocka_unit_test(the_hosts_fixed_step_holds),
      cmocka_unit_test(the_hosts_first_step_holds),
      cmocka_unit_test(a_reset_is_a_new_start),
      cmocka_unit_test(a_reset_in_place_keeps_the_fixed_step),
      cmocka_unit_test(a_reset_before_each_step_keeps_the_pace),
      cmocka_unit_test(a_pulse_is_seen_from_any_start),
      cmocka_unit_test(a_source_need_not_be_finite_before_the_start),
      cmocka_unit_test(used_memory_serves_no_more_stages_than_it_had),
      cmocka_unit_test(another_steppers_memory_is_refused),
      cmocka_unit_test(the_statistics_outlive_arkodes_memory),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
