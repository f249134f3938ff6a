/* Stock ARKODE: the module's right-hand sides and Jacobian under ARK436L2SA, with SUNDIALS' Newton
 * iteration and linear solvers. Options:
 *   solver      band, klu-amd, klu-colamd or klu-natural
 *   vector      debian (the serial vector, fused operations on) or arkbolt
 *   linear      1 if the implicit side is linear, with a constant Jacobian
 *   newton      the iteration's tolerance, as a share of the error test's
 *   predictor   ARKODE's number for the first guess of a stage
 *   controller  ARKODE's number for the step controller
 *   hold        the step is kept until it could grow by this factor
 *   first       the first step as a share of the run; 0: ARKODE's estimate */
#include "contender.h"

#include <arkbolt/sundials_compat.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_klu.h>

typedef struct Stock {
  void *arkode;
  N_Vector state;
  SUNMatrix matrix;
  SUNLinearSolver solver;
} Stock;

static N_Vector create_state(const Run *run) {
  const bool own = !strcmp(run_text(run, "vector", "debian"), "arkbolt");
  N_Vector state =
      own ? N_VClone(run->state) : N_VNew_Serial(N_VGetLength(run->state), run->context);
  if (state && !own)
    N_VEnableFusedOps_Serial(state, SUNTRUE);
  if (state)
    N_VScale(1, run->state, state);
  return state;
}

/* The narrowest band that holds the Jacobian. Finding it is not charged to the rival. */
static SUNMatrix create_band(const Run *run) {
  SUNMatrix rows = arkbolt_jacobian_create(run->model);
  if (!rows)
    return NULL;
  const int flag = arkbolt_jacobian(0, run->state, NULL, rows, run->model, NULL, NULL, NULL);
  const sunindextype size = SM_ROWS_S(rows), *starts = SM_INDEXPTRS_S(rows);
  sunindextype upper = 0, lower = 0;
  for (sunindextype row = 0; !flag && row < size; row++)
    for (sunindextype entry = starts[row]; entry < starts[row + 1]; entry++) {
      const sunindextype offset = SM_INDEXVALS_S(rows)[entry] - row;
      upper = offset > upper ? offset : upper;
      lower = -offset > lower ? -offset : lower;
    }
  SUNMatDestroy(rows);
  return flag ? NULL : SUNBandMatrix(size, upper, lower, run->context);
}

static int set_linear_solver(const Run *run, Stock *stock, const char *name) {
  if (stock->matrix) {
    stock->solver = SUNLinSol_Band(stock->state, stock->matrix, run->context);
  } else {
    const int ordering = !strcmp(name, "klu-amd") ? 0 : !strcmp(name, "klu-colamd") ? 1 : 2;
    stock->matrix = arkbolt_jacobian_create(run->model);
    stock->solver = stock->matrix ? SUNLinSol_KLU(stock->state, stock->matrix, run->context) : NULL;
    if (stock->solver)
      SUNLinSol_KLUSetOrdering(stock->solver, ordering);
  }
  return !stock->solver || ARKStepSetLinearSolver(stock->arkode, stock->solver, stock->matrix) ||
         ARKStepSetJacFn(stock->arkode, arkbolt_jacobian);
}

static int set_newton(const Run *run, void *arkode) {
  if (run_number(run, "linear", 0) != 0)
    return ARKStepSetLinear(arkode, 0) || ARKStepSetJacEvalFrequency(arkode, 1000000000);
  return ARKStepSetMaxNonlinIters(arkode, run->settings.step > 0 ? 50 : 10) ||
         ARKStepSetMaxConvFails(arkode, 30) ||
         ARKStepSetNonlinConvCoef(arkode, run_number(run, "newton", 0.1)) ||
         ARKStepSetPredictorMethod(arkode, (int)run_number(run, "predictor", 0));
}

static int set_steps(const Run *run, void *arkode) {
  const double end = run->settings.end;
  if (run_fixed_steps(run))
    return ARKStepSetFixedStep(arkode, end / (double)run_fixed_steps(run));
  return ARKStepSetAdaptivityMethod(arkode, (int)run_number(run, "controller", 0), 1, 0, NULL) ||
         ARKStepSetFixedStepBounds(arkode, 1, run_number(run, "hold", 1.5)) ||
         ARKStepSetMaxErrTestFails(arkode, 40) ||
         ARKStepSetInitStep(arkode, end * run_number(run, "first", 0)) ||
         ARKStepSetStopTime(arkode, end);
}

static bool set_up(const Run *run, Stock *stock, const char *solver) {
  const bool all_implicit = run->settings.splitting == ARKBOLT_SPLITTING_TRANSPORT;
  stock->state = create_state(run);
  if (stock->state)
    stock->arkode = ARKStepCreate(all_implicit ? NULL : arkbolt_explicit_rhs, arkbolt_implicit_rhs,
                                  0, stock->state, run->context);
  void *arkode = stock->arkode;
  if (!arkode)
    return false;
  arkbolt_silence(arkode, run->context);
  return !(ARKStepSetUserData(arkode, run->model) ||
           ARKStepSetTableNum(arkode, ARKODE_ARK436L2SA_DIRK_6_3_4,
                              all_implicit ? ARKODE_ERK_NONE : ARKODE_ARK436L2SA_ERK_6_3_4) ||
           ARKStepWFtolerances(arkode, arkbolt_error_weights) ||
           ARKStepSetDeduceImplicitRhs(arkode, SUNTRUE) ||
           ARKStepSetInterpolantType(arkode, ARK_INTERP_LAGRANGE) ||
           set_linear_solver(run, stock, solver) || set_newton(run, arkode) ||
           set_steps(run, arkode));
}

static Outcome advance(Run *run, const Stock *stock) {
  const double end = run->settings.end;
  for (double t = 0; t < end * (1 - 1e-9); run->steps++) {
    if (run_is_late(run))
      return OUT_OF_TIME;
    if (ARKStepEvolve(stock->arkode, end, stock->state, &t, ARK_ONE_STEP) < 0)
      return BROKE_DOWN;
  }
  return FINISHED;
}

Outcome solve_with_stock_arkode(Run *run) {
  const char *solver = run_text(run, "solver", "klu-amd");
  Stock stock = {0};
  if (!strcmp(solver, "band"))
    stock.matrix = create_band(run);
  run_start(run);
  const Outcome outcome = set_up(run, &stock, solver) ? advance(run, &stock) : BROKE_DOWN;
  run_stop(run);
  if (outcome == FINISHED) {
    long explicit_evals = 0, implicit_evals = 0;
    ARKStepGetNumRhsEvals(stock.arkode, &explicit_evals, &implicit_evals);
    ARKStepGetNumLinSolvSetups(stock.arkode, &run->factorizations);
    run->evaluations = explicit_evals + implicit_evals;
    N_VScale(1, stock.state, run->state);
  }
  ARKStepFree(&stock.arkode);
  SUNLinSolFree(stock.solver);
  SUNMatDestroy(stock.matrix);
  N_VDestroy(stock.state);
  return outcome;
}
