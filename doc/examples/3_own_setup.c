/* Keeps the host's own set-up: SUNDIALS' table and Newton iteration, with KLU on the module's
 * Jacobian or with GMRES and the module's preconditioner.
 *   cc 3_own_setup.c $(pkg-config --cflags --libs arkbolt) \
 *      -I/usr/include/suitesparse -lsundials_sunlinsolklu
 *   ./a.out klu; ./a.out gmres */
#include "example.h"

#include <sunlinsol/sunlinsol_klu.h>
#include <sunlinsol/sunlinsol_spgmr.h>

int main(int argc, char **argv) {
  const int use_klu = argc == 2 && strcmp(argv[1], "klu") == 0;
  require(use_klu || (argc == 2 && strcmp(argv[1], "gmres") == 0), "say klu or gmres");

  /* The host picks the table, so it asks for the splitting that suits any. */
  const arkbolt_problem problem = well_problem();
  arkbolt_settings settings = arkbolt_default_settings();
  settings.splitting = ARKBOLT_SPLITTING_TRANSPORT;

  arkbolt_error error;
  SUNContext context = NULL;
  arkbolt_model *model = NULL;
  CHECK_SUN(arkbolt_context_create(&context));
  CHECK(arkbolt_model_create(&problem, &settings, context, &model, &error));
  N_Vector state = arkbolt_state_create(model);

  void *arkode = ARKStepCreate(arkbolt_explicit_rhs, arkbolt_implicit_rhs, 0, state, context);
  CHECK_SUN(ARKBOLT_ARK(SetUserData)(arkode, model));
  CHECK_SUN(ARKStepSetTableNum(arkode, ARKODE_ARK436L2SA_DIRK_6_3_4, ARKODE_ARK436L2SA_ERK_6_3_4));
  CHECK_SUN(ARKBOLT_ARK(WFtolerances)(arkode, arkbolt_error_weights));
  /* With these two, round-off is never multiplied by 1/eps^2. */
  CHECK_SUN(ARKBOLT_ARK(SetDeduceImplicitRhs)(arkode, SUNTRUE));
  CHECK_SUN(ARKBOLT_ARK(SetInterpolantType)(arkode, ARK_INTERP_LAGRANGE));

  SUNMatrix jacobian = use_klu ? arkbolt_jacobian_create(model) : NULL;
  SUNLinearSolver solver = use_klu ? SUNLinSol_KLU(state, jacobian, context)
                                   : SUNLinSol_SPGMR(state, SUN_PREC_LEFT, 10, context);
  CHECK_SUN(ARKBOLT_ARK(SetLinearSolver)(arkode, solver, jacobian));
  /* ARKODE would keep the factors of a step that differs by a fifth, and trust one pass with them.
   */
  CHECK_SUN(ARKBOLT_ARK(SetDeltaGammaMax)(arkode, 1e-12));
  if (use_klu)
    CHECK_SUN(ARKBOLT_ARK(SetJacFn)(arkode, arkbolt_jacobian));
  else
    CHECK_SUN(ARKBOLT_ARK(SetPreconditioner)(arkode, arkbolt_preconditioner_setup,
                                             arkbolt_preconditioner_solve));

  double t = 0, density[CELLS];
  CHECK_SUN(ARKBOLT_ARK(SetStopTime)(arkode, 0.05));
  require(ARKBOLT_ARK(Evolve)(arkode, 0.05, state, &t, ARK_NORMAL) >= 0, "ARKODE failed");
  CHECK(arkbolt_diagnose(model, t, state, &error));
  CHECK(arkbolt_get(model, ARKBOLT_DENSITY, t, state, density, &error));
  print_cells(density);

  ARKBOLT_ARK(Free)(&arkode);
  SUNLinSolFree(solver);
  SUNMatDestroy(jacobian);
  N_VDestroy(state);
  arkbolt_model_destroy(model);
  SUNContext_Free(&context);
  return 0;
}
