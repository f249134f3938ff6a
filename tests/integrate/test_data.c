/* Functions whose values the host changes between two calls. */
#include "../base/sample.h"
#include "exact.h"

#include <cvodes/cvodes.h>
#include <sunlinsol/sunlinsol_spgmr.h>

static double value_of(const arkbolt_point *at, void *value) {
  (void)at;
  return *(const double *)value;
}

static double slope_of(const arkbolt_point *at, void *value) {
  return *(const double *)value * at->x;
}

static double first_density(const exact *host) {
  double density[EXACT_CELLS];
  assert_int_equal(arkbolt_get(host->model, ARKBOLT_DENSITY, host->t, host->state, density, NULL),
                   0);
  return density[0];
}

typedef enum changed { INFLOW, POTENTIAL, DOPING } changed;

static arkbolt_problem problem_with(changed what, double *value) {
  arkbolt_problem problem = arkbolt_default_problem();
  problem.epsilon = 0.1;
  problem.cells = EXACT_CELLS;
  problem.velocities = EXACT_VELOCITIES;
  if (what == INFLOW) {
    problem.left_inflow = problem.right_inflow = (arkbolt_function){value_of, value, 0, 0};
    return problem;
  }
  problem.left = problem.right = ARKBOLT_BOUNDARY_REFLECT;
  if (what == POTENTIAL) {
    problem.potential = (arkbolt_function){slope_of, value, 0, 0};
  } else {
    problem.left = problem.right = ARKBOLT_BOUNDARY_INFLOW;
    problem.left_inflow = problem.right_inflow = (arkbolt_function){value_of, value, 0, 0};
    problem.gamma = 0.01;
    problem.doping = (arkbolt_function){value_of, value, 0, 0};
  }
  return problem;
}

/* Equilibria: uniform at the inflow's value, or exp(2 potential) with a unit of mass. */
static void assert_settled(const exact *host, changed what, double value) {
  const double boltzmann = expm1(2 * value / EXACT_CELLS) * EXACT_CELLS / expm1(2 * value);
  double field[EXACT_CELLS];
  assert_close(first_density(host), what == POTENTIAL ? boltzmann : value, 2e-5);
  assert_int_equal(arkbolt_get(host->model, ARKBOLT_FIELD, host->t, host->state, field, NULL), 0);
  assert_close(field[0], what == POTENTIAL ? -value : 0, 1e-4);
}

static void each_steady_solve_reads_the_data(void **unused) {
  (void)unused;
  for (changed what = INFLOW; what <= DOPING; what++) {
    double value = 1;
    exact host;
    exact_open(&host, DRIFT, problem_with(what, &value), NULL, 0);
    for (int i = 1; i <= 3; i++) {
      value = 0.5 * i;
      assert_ok(arkbolt_steady(host.model, 0, host.state, &host.error), &host.error);
      assert_settled(&host, what, value);
    }
    exact_close(&host);
  }
}

static void each_step_reads_the_data(void **unused) {
  (void)unused;
  enum { ADVANCE, RESET_AND_ADVANCE, RESET_AND_EVOLVE, WAYS };
  for (int variant = 0; variant < 3 * WAYS; variant += SANITIZED_STRIDE(2)) {
    const changed what = variant / WAYS;
    double value = 1;
    exact host;
    exact_open(&host, DRIFT, problem_with(what, &value), NULL, 0);
    for (int i = 1; i <= 2; i++) {
      value = 0.6 * i;
      if (variant % WAYS != ADVANCE)
        assert_int_equal(ARK(Reset)(host.arkode, host.t, host.state), ARK_SUCCESS);
      (variant % WAYS == RESET_AND_EVOLVE ? exact_evolve : exact_advance)(&host, 10 * i);
      assert_settled(&host, what, value);
    }
    exact_close(&host);
  }
}

/* The drift's flux decays as exp(-integral of the rate), whichever function carries that. */
static void changed_collisions_are_obeyed(void **unused) {
  (void)unused;
  for (int variant = 0; variant < 4; variant++) {
    double value = 1;
    arkbolt_problem problem = exact_problem(DRIFT, 1);
    problem.cells = 12;
    if (variant % 2)
      problem.kernel = ARKBOLT_KERNEL_FUNCTION;
    *(variant % 2 ? &problem.sigma : &problem.rate) = (arkbolt_function){value_of, &value, 0, 0};
    arkbolt_settings settings = fixed_steps(variant / 2 ? 0.02 : 0, ARKBOLT_SPLITTING_TRANSPORT);
    settings.rtol = 1e-7;
    exact host;
    exact_open(&host, DRIFT, problem, &settings, 0);
    exact_advance(&host, 0.5);
    value = 3;
    exact_advance(&host, 1);
    assert_close(exact_signal(&host, host.state), exp(-2), 2e-5);
    exact_close(&host);
  }
}

static void the_factors_stay_where_nothing_has_changed(void **unused) {
  (void)unused;
  double value = 2;
  const arkbolt_settings settings = fixed_steps(0.01, ARKBOLT_SPLITTING_TRANSPORT);
  exact host;
  exact_open(&host, DRIFT, problem_with(INFLOW, &value), &settings, 0);
  exact_advance(&host, 0.02);
  const long factorizations = exact_statistics(&host).factorizations;
  for (int i = 3; i < 10; i++)
    exact_advance(&host, 0.01 * i);
  assert_int_equal(exact_statistics(&host).factorizations, factorizations);
  exact_close(&host);
}

/* The rates become those of a model that had the new value from the start. */
static void each_evaluation_reads_the_data(void **unused) {
  (void)unused;
  for (int variant = 0; variant < 6; variant++) {
    double value = 1;
    arkbolt_problem problem = exact_problem(DRIFT, 0.1);
    problem.left = problem.right = ARKBOLT_BOUNDARY_INFLOW;
    problem.gamma = variant < 2 ? 0.05 : 0;
    arkbolt_function *const functions[] = {&problem.doping, &problem.bias, &problem.potential,
                                           &problem.source, &problem.rate, &problem.left_inflow};
    *functions[variant] =
        (arkbolt_function){variant == 2 ? slope_of : value_of, &value, 0, ARKBOLT_ARG_DENSITY};
    exact host, fresh;
    exact_open(&host, DRIFT, problem, NULL, 0);
    N_Vector *rates = N_VCloneVectorArray(3, host.state);
    for (sunindextype i = 0; i < N_VGetLength(host.state); i++)
      N_VGetArrayPointer(host.state)[i] += 0.01 * sin((double)i);
    assert_false(arkbolt_implicit_rhs(1, host.state, rates[0], host.model));
    value = 2;
    exact_open(&fresh, DRIFT, problem, NULL, 0);
    assert_false(arkbolt_implicit_rhs(1, host.state, rates[1], host.model) ||
                 arkbolt_implicit_rhs(1, host.state, rates[2], fresh.model));
    for (int i = 0; i < 2; i++)
      N_VLinearSum(1, rates[i], -1, rates[2], rates[i]);
    assert_true(N_VMaxNorm(rates[0]) > 0.1);
    assert_close(N_VMaxNorm(rates[1]), 0, 1e-12 * N_VMaxNorm(rates[2]));
    N_VDestroyVectorArray(rates, 3);
    exact_close(&fresh);
    exact_close(&host);
  }
}

/* The drift is exp(-rate t), so its derivative by the rate is -t exp(-rate t). */
static void cvodes_finds_a_sensitivity(void **unused) {
  (void)unused;
  double rate = 2;
  arkbolt_problem problem = exact_problem(DRIFT, 1);
  problem.cells = 12;
  problem.rate = (arkbolt_function){value_of, &rate, 0, 0};
  exact host;
  exact_open(&host, DRIFT, problem, NULL, 0);
  void *cvodes = CVodeCreate(CV_BDF, host.context);
  SUNLinearSolver gmres = SUNLinSol_SPGMR(host.state, SUN_PREC_LEFT, 10, host.context);
  N_VConst(0, host.initial);
  assert_false(
      CVodeInit(cvodes, arkbolt_implicit_rhs, 0, host.state) ||
      CVodeSetUserData(cvodes, host.model) || CVodeSStolerances(cvodes, 1e-8, 1e-10) ||
      CVodeSetLinearSolver(cvodes, gmres, NULL) ||
      CVodeSetPreconditioner(cvodes, arkbolt_preconditioner_setup, arkbolt_preconditioner_solve) ||
      CVodeSensInit1(cvodes, 1, CV_STAGGERED, NULL, &host.initial) ||
      CVodeSensEEtolerances(cvodes) || CVodeSetSensParams(cvodes, &rate, NULL, NULL) ||
      CVode(cvodes, 0.5, host.state, &host.t, CV_NORMAL) ||
      CVodeGetSens(cvodes, &host.t, &host.initial));
  assert_close(exact_signal(&host, host.initial), -0.5 * exp(-1), 1e-6);
  CVodeFree(&cvodes);
  SUNLinSolFree(gmres);
  exact_close(&host);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(each_steady_solve_reads_the_data),
      cmocka_unit_test(each_step_reads_the_data),
      cmocka_unit_test(each_evaluation_reads_the_data),
      cmocka_unit_test(cvodes_finds_a_sensitivity),
      cmocka_unit_test(changed_collisions_are_obeyed),
      cmocka_unit_test(the_factors_stay_where_nothing_has_changed),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
