/* Hosts with terms, tolerances and solvers of their own. */
#include "exact.h"

/* The host's term is -loss (y - y(0)/2). */
typedef struct owner {
  exact host; /* first, as it is the user data */
  double loss;
} owner;

static int add_loss(N_Vector state, N_Vector rate, const arkbolt_model *model) {
  const owner *own = arkbolt_user_data(model);
  return N_VLinearCombination(3, (double[]){1, -own->loss, own->loss / 2},
                              (N_Vector[]){rate, state, own->host.initial}, rate);
}

static int explicit_rates(sunrealtype t, N_Vector state, N_Vector rate, void *model) {
  return arkbolt_explicit_rhs(t, state, rate, model) ? -1 : add_loss(state, rate, model);
}

static int implicit_rates(sunrealtype t, N_Vector state, N_Vector rate, void *model) {
  return arkbolt_implicit_rhs(t, state, rate, model) ? -1 : add_loss(state, rate, model);
}

typedef enum setup { ATTACHED, REINITIALISED, OWN_SETUP, SETUPS } setup;

static void set_up(exact *host, setup how, ARKRhsFn explicit_side, ARKRhsFn implicit_side) {
  if (how == REINITIALISED) {
    assert_false(ARKStepReInit(host->arkode, explicit_side, implicit_side, 0, host->state));
    return;
  }
  ARK(Free)(&host->arkode);
  host->arkode = ARKStepCreate(explicit_side, implicit_side, 0, host->state, host->context);
  if (how == ATTACHED) {
    assert_ok(arkbolt_attach(host->model, host->arkode, host->state, &host->error), &host->error);
    return;
  }
  host->newton = arkbolt_stage_solver_create(host->model);
  assert_false(ARKStepSetTableNum(host->arkode, ARKODE_ARK436L2SA_DIRK_6_3_4,
                                  explicit_side ? ARKODE_ARK436L2SA_ERK_6_3_4 : ARKODE_ERK_NONE) ||
               ARK(SetUserData)(host->arkode, host->model) ||
               ARK(WFtolerances)(host->arkode, arkbolt_error_weights) ||
               ARK(SetNonlinearSolver)(host->arkode, host->newton) ||
               ARK(SetDeduceImplicitRhs)(host->arkode, SUNTRUE) ||
               ARK(SetInterpolantType)(host->arkode, ARK_INTERP_LAGRANGE) ||
               ARK(SetMaxNumSteps)(host->arkode, 10000));
}

static void a_term_is_kept_on_either_side(void **unused) {
  (void)unused;
  for (int variant = 0; variant < 8 * SETUPS; variant++) {
    const setup how = variant / 8;
    const bool is_explicit = variant & 1, evolves = variant & 2 || how == OWN_SETUP;
    owner own = {.loss = 20};
    exact_open(&own.host, DIFFUSION, exact_problem(DIFFUSION, variant & 4 ? 1e-6 : 0.1), NULL, 0);
    set_up(&own.host, how, is_explicit ? explicit_rates : arkbolt_explicit_rhs,
           is_explicit ? arkbolt_implicit_rhs : implicit_rates);
    (evolves ? exact_evolve : exact_advance)(&own.host, 0.05);
    assert_close(exact_mass(&own.host), (1 + exp(-1)) / 2, 1e-4);
    exact_close(&own.host);
  }
}

/* The wave settles where the term feeds what diffusion takes. Explicit steps would be 25,000. */
static void a_stiff_term_is_solved(void **unused) {
  (void)unused;
  owner own = {.loss = 1e6};
  exact_open(&own.host, DIFFUSION, exact_problem(DIFFUSION, 1e-6), NULL, 0);
  set_up(&own.host, ATTACHED, arkbolt_explicit_rhs, implicit_rates);
  exact_advance(&own.host, 0.05);
  assert_close(exact_signal(&own.host, own.host.state), own.loss / (own.loss + WAVE_RATE) / 2,
               2e-6);
  assert_in_range(exact_statistics(&own.host).steps, 1, 250);
  exact_close(&own.host);
}

static double dip(const arkbolt_point *at, void *depth) {
  return 1 - *(const double *)depth * sin(M_PI * at->x);
}

static double trapping(const arkbolt_point *at, void *data) {
  (void)data;
  return -20 * at->density;
}

static int trap(N_Vector state, N_Vector rate) {
  N_VLinearSum(1, rate, -20, state, rate);
  return 0;
}

static int explicit_traps(sunrealtype t, N_Vector state, N_Vector rate, void *model) {
  return arkbolt_explicit_rhs(t, state, rate, model) ? -1 : trap(state, rate);
}

static int implicit_traps(sunrealtype t, N_Vector state, N_Vector rate, void *model) {
  return arkbolt_implicit_rhs(t, state, rate, model) ? -1 : trap(state, rate);
}

/* Their state holds the charge too, which neither the term nor the new doping keeps in step. The
 * reference has the doping from the start, and traps by a source, which differ by eps^2. */
static void the_field_of_ordinates_follows_the_host(void **unused) {
  (void)unused;
  enum { CELLS = 8 };
  double field[3][CELLS];
  for (int variant = 0; variant < 3; variant++) {
    double depth = variant ? 0 : 0.3;
    arkbolt_problem problem = arkbolt_default_problem();
    problem.momentum = ARKBOLT_MOMENTUM_ORDINATES;
    problem.epsilon = 1e-3;
    problem.cells = CELLS;
    problem.directions = 2;
    problem.energy_level = 1;
    problem.gamma = 0.05;
    problem.doping = (arkbolt_function){dip, &depth, 0, 0};
    if (variant == 0)
      problem.source = (arkbolt_function){trapping, NULL, 0, ~(unsigned)ARKBOLT_ARG_DENSITY};
    exact host;
    exact_open(&host, DRIFT, problem, NULL, 0);
    depth = 0.3;
    if (variant)
      set_up(&host, ATTACHED, variant == 1 ? explicit_traps : arkbolt_explicit_rhs,
             variant == 2 ? implicit_traps : arkbolt_implicit_rhs);
    exact_advance(&host, 0.03);
    assert_int_equal(arkbolt_count(host.model, ARKBOLT_FIELD), CELLS);
    assert_false(arkbolt_get(host.model, ARKBOLT_FIELD, host.t, host.state, field[variant], NULL));
    assert_true(fabs(field[0][0]) > 0.1);
    assert_close(field[variant][0], field[0][0], 2e-4);
    exact_close(&host);
  }
}

static void a_memory_without_the_modules_terms_is_refused(void **unused) {
  (void)unused;
  exact host;
  exact_open(&host, DRIFT, exact_problem(DRIFT, 1), NULL, 0);
  void *other = ARKStepCreate(arkbolt_explicit_rhs, NULL, 0, host.state, host.context);
  assert_int_equal(arkbolt_attach(host.model, other, host.state, NULL), ARKBOLT_BAD_INPUT);
  ARK(Free)(&other);
  assert_false(
      ARKStepReInit(host.arkode, arkbolt_explicit_rhs, arkbolt_explicit_rhs, 0, host.state));
  assert_int_equal(arkbolt_advance(host.model, 1, host.state, &host.t, NULL), ARKBOLT_BAD_INPUT);
  exact_close(&host);
}

/* Between open ends the module's factors are in floats. SUNDIALS' Newton iteration is the
 * reference. */
static void the_stages_meet_the_hosts_tolerance(void **unused) {
  (void)unused;
  arkbolt_problem problem = exact_problem(DIFFUSION, 0.05);
  problem.cells = 16;
  problem.left = problem.right = ARKBOLT_BOUNDARY_INFLOW;
  problem.potential = problem.initial;
  problem.potential.ignores |= ARKBOLT_ARG_T;
  arkbolt_method *method = NULL;
  assert_int_equal(arkbolt_method_load("ark548l2sa", &method, NULL), ARKBOLT_OK);
  arkbolt_settings settings = arkbolt_default_settings();
  settings.method = method;
  exact hosts[3];
  for (int i = 0; i < 3; i++) {
    exact_open(&hosts[i], DIFFUSION, problem, &settings, 0);
    if (i == 0)
      exact_use_newton(&hosts[i], false);
    if (i == 2)
      set_up(&hosts[i], OWN_SETUP, NULL, arkbolt_implicit_rhs);
    assert_false(ARK(SStolerances)(hosts[i].arkode, i ? 1e-10 : 1e-12, 1e-12) ||
                 ARK(SetStopTime)(hosts[i].arkode, 0.01));
    assert_true(ARK(Evolve)(hosts[i].arkode, 0.01, hosts[i].state, &hosts[i].t, ARK_NORMAL) >= 0);
    assert_close(exact_mass(&hosts[i]), exact_mass(&hosts[0]), 1e-10);
  }
  for (int i = 0; i < 3; i++)
    exact_close(&hosts[i]);
  arkbolt_method_destroy(method);
}

static void any_solver_and_predictor_serve_the_cheapest_pair(void **unused) {
  (void)unused;
  for (int variant = 0; variant < 3 * PREDICTORS; variant++) {
    arkbolt_settings settings = fixed_steps(0, ARKBOLT_SPLITTING_TRANSPORT);
    settings.cheapest_method = 1;
    settings.end = 0.1;
    exact host;
    exact_open(&host, DIFFUSION, exact_problem(DIFFUSION, 1e-5), &settings, 0);
    if (variant % 3)
      exact_use_newton(&host, variant % 3 == 1);
    arkbolt_silence(host.arkode, host.context); /* it calls the last two deprecated */
    assert_false(ARK(SetPredictorMethod)(host.arkode, variant / 3));
    exact_advance(&host, settings.end);
    assert_close(exact_signal(&host, host.state), exp(-WAVE_RATE * settings.end), 5e-5);
    exact_close(&host);
  }
}

/* The flux is -density_x / 2, near pi / 2 in this cell at first. An interpolant of the third order
 * misses exp(-z) by at most z^3 / 12. */
static void dense_output_is_sound_from_the_first_call(void **unused) {
  (void)unused;
  const double angle = 2 * M_PI / EXACT_CELLS;
  for (int variant = 0; variant < 3; variant++) {
    arkbolt_settings settings = fixed_steps(variant == 2 ? 1e-3 : 0, ARKBOLT_SPLITTING_TRANSPORT);
    settings.cheapest_method = variant == 1;
    settings.end = 0.05;
    exact host;
    exact_open(&host, DIFFUSION, exact_problem(DIFFUSION, 1e-6), &settings, 0);
    for (int call = 0; call < 4; call++) {
      double step = 0, flux[EXACT_CELLS] = {0};
      assert_ok(arkbolt_step(host.model, 0.05, host.state, &host.t, &host.error), &host.error);
      assert_false(ARK(GetLastStep)(host.arkode, &step));
      const double t = host.t - step / 2;
      assert_false(ARK(GetDky)(host.arkode, t, 0, host.initial) ||
                   arkbolt_get(host.model, ARKBOLT_FLUX, t, host.initial, flux, NULL));
      assert_close(flux[EXACT_CELLS / 4], M_PI / 2 * sin(angle) / angle * exp(-WAVE_RATE * t),
                   1e-4 + M_PI / 2 * pow(WAVE_RATE * step, 3) / 12);
    }
    exact_close(&host);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_term_is_kept_on_either_side),
      cmocka_unit_test(a_stiff_term_is_solved),
      cmocka_unit_test(the_field_of_ordinates_follows_the_host),
      cmocka_unit_test(a_memory_without_the_modules_terms_is_refused),
      cmocka_unit_test(the_stages_meet_the_hosts_tolerance),
      cmocka_unit_test(any_solver_and_predictor_serve_the_cheapest_pair),
      cmocka_unit_test(dense_output_is_sound_from_the_first_call),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
