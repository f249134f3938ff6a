/* The module's solvers and tables, each taken alone into a host's own set-up. */
#include "wave.h"

#include <nvector/nvector_serial.h>
#include <sunmatrix/sunmatrix_band.h>

static wave own_setup(arkbolt_splitting splitting) {
  arkbolt_settings settings = arkbolt_default_settings();
  settings.splitting = splitting;
  settings.rtol = 1e-6;
  wave host = wave_create(1e-4, &settings);
  arkbolt_model_settings(host.model, &settings);
  ARKodeButcherTable explicit_table = NULL, implicit_table = NULL;
  arkbolt_method_tables(settings.method, &explicit_table, &implicit_table);
  assert_int_equal(ARKStepSetTables(host.arkode, implicit_table->q, implicit_table->p,
                                    implicit_table, explicit_table),
                   0);
  assert_int_equal(ARK(SetUserData)(host.arkode, host.model), 0);
  assert_int_equal(ARK(WFtolerances)(host.arkode, arkbolt_error_weights), 0);
  assert_int_equal(ARK(SetStabilityFn)(host.arkode, arkbolt_stable_step, host.model), 0);
  assert_int_equal(ARK(SetInterpolantType)(host.arkode, ARK_INTERP_LAGRANGE), 0);
  assert_int_equal(ARK(SetMaxNumSteps)(host.arkode, 5000), 0);
  return host;
}

static void assert_solves(wave *host) {
  assert_true(ARK(Evolve)(host->arkode, 0.05, host->state, &host->t, ARK_NORMAL) >= 0);
  assert_close(wave_amplitude(host->model, 0.05, host->state), exp(-WAVE_RATE * 0.05), 1e-4);
  ARK(Free)(&host->arkode);
}

static void linear_solver(void **splitting) {
  wave host = own_setup(*(arkbolt_splitting *)*splitting);
  SUNLinearSolver solver = arkbolt_linear_solver_create(host.model, host.arkode);
  assert_int_equal(ARK(SetLinearSolver)(host.arkode, solver, NULL), 0);
  assert_solves(&host);
  SUNLinSolFree(solver);
  wave_destroy(&host);
}

static void stage_solver(void **splitting) {
  wave host = own_setup(*(arkbolt_splitting *)*splitting);
  SUNNonlinearSolver solver = arkbolt_stage_solver_create(host.model);
  assert_int_equal(ARK(SetNonlinearSolver)(host.arkode, solver), 0);
  assert_solves(&host);
  SUNNonlinSolFree(solver);
  wave_destroy(&host);
}

/* With no Poisson the implicit side is affine, so J y = rate(y) - rate(0). */
static void the_jacobian_fits_the_documented_band(void **data) {
  (void)data;
  arkbolt_problem problem = arkbolt_default_problem();
  problem.epsilon = 0.1;
  problem.cells = 20;
  SUNContext context = NULL;
  arkbolt_model *model = NULL;
  arkbolt_error error;
  assert_int_equal(arkbolt_context_create(&context), 0);
  assert_ok(arkbolt_model_create(&problem, NULL, context, &model, &error), &error);
  N_Vector state = arkbolt_state_create(model), *work = N_VCloneVectorArray(3, state);
  N_Vector offset = work[0], rate = work[1], product = work[2];
  const sunindextype size = N_VGetLength(state), width = 4 * problem.velocities - 1;
  SUNMatrix band = SUNBandMatrix(size, width, width, context);

  N_VConst(0, state);
  assert_int_equal(arkbolt_implicit_rhs(0, state, offset, model), 0);
  for (sunindextype i = 0; i < size; i++)
    N_VGetArrayPointer(state)[i] = sin((double)(i * i));
  assert_int_equal(arkbolt_implicit_rhs(0, state, rate, model), 0);
  assert_int_equal(arkbolt_jacobian(0, state, rate, band, model, NULL, NULL, NULL), 0);
  assert_int_equal(SUNMatMatvec(band, state, product), 0);
  N_VLinearSum(1, product, 1, offset, product);
  N_VLinearSum(1, product, -1, rate, product);
  assert_close(N_VL1Norm(product) / N_VL1Norm(rate), 0, 1e-12);

  SUNMatDestroy(band);
  N_VDestroyVectorArray(work, 3);
  N_VDestroy(state);
  arkbolt_model_destroy(model);
  SUNContext_Free(&context);
}

static void a_plain_serial_vector_holds_the_state(void **data) {
  (void)data;
  wave host = wave_create(1e-6, NULL);
  ARK(Free)(&host.arkode);
  N_Vector plain = N_VNew_Serial(N_VGetLength(host.state), host.context);
  N_VScale(1, host.state, plain);
  N_VDestroy(host.state);
  host.state = plain;
  host.arkode = ARKStepCreate(arkbolt_explicit_rhs, arkbolt_implicit_rhs, 0, plain, host.context);
  arkbolt_error error;
  assert_ok(arkbolt_attach(host.model, host.arkode, plain, &error), &error);
  assert_solves(&host);
  wave_destroy(&host);
}

/* One stage is a step of Euler's implicit method. */
static void a_stage_is_solved_without_arkode(void **unused) {
  (void)unused;
  arkbolt_settings settings = {.size = sizeof settings};
  arkbolt_fill_defaults(NULL, &settings, NULL);
  settings.splitting = ARKBOLT_SPLITTING_TRANSPORT;
  wave host = wave_create(1e-8, &settings);
  arkbolt_error error;
  assert_ok(arkbolt_solve_stage(host.model, 0.1, 0.1, host.state, host.state, &error), &error);
  assert_close(wave_amplitude(host.model, 0.1, host.state), 1 / (1 + 0.1 * WAVE_RATE), 1e-4);
  assert_int_equal(arkbolt_solve_stage(host.model, 0.1, -1, host.state, host.state, NULL),
                   ARKBOLT_BAD_INPUT);
  wave_destroy(&host);
}

static void defaults_stop_at_the_callers_size(void **unused) {
  (void)unused;
  arkbolt_problem problem = {.size = offsetof(arkbolt_problem, cells), .cells = -1};
  arkbolt_fill_defaults(&problem, NULL, NULL);
  assert_true(problem.x_max == 1 && problem.cells == -1);
}

int main(void) {
  arkbolt_splitting transport = ARKBOLT_SPLITTING_TRANSPORT;
  arkbolt_splitting diffusion = ARKBOLT_SPLITTING_DIFFUSION;
  const struct CMUnitTest tests[] = {
      cmocka_unit_test_prestate(linear_solver, &transport),
      cmocka_unit_test_prestate(linear_solver, &diffusion),
      cmocka_unit_test_prestate(stage_solver, &transport),
      cmocka_unit_test_prestate(stage_solver, &diffusion),
      cmocka_unit_test(the_jacobian_fits_the_documented_band),
      cmocka_unit_test(a_plain_serial_vector_holds_the_state),
      cmocka_unit_test(a_stage_is_solved_without_arkode),
      cmocka_unit_test(defaults_stop_at_the_callers_size),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
