/* Stock ARKODE on the module's right-hand sides, with SUNDIALS' tables, Newton iteration and linear
 * solvers. Options:
 *   table       ARKODE's name without its prefix; of a pair, that of the implicit half
 *   solver      see stock_solver.h
 *   vector      debian (the serial vector, fused operations on) or arkbolt
 *   linear      1 if the implicit side is linear, with a constant Jacobian
 *   newton      the iteration's tolerance, as a share of the error test's
 *   predictor   ARKODE's number for the first guess of a stage
 *   controller  ARKODE's number for the step controller
 *   hold        the step is kept until it could grow by this factor
 *   first       the first step as a share of the run; 0: ARKODE's estimate
 *   records     land (on them), or the interpolant: lagrange or hermite */
#include "contenders.h"
#include "stock_solver.h"

#include <arkbolt/sundials_compat.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>

typedef struct Stock {
  void *arkode;
  N_Vector state;
  StockSolver solver;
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

/* ARKODE has one pointer for all callbacks, and the stage matrix needs it. */
static int explicit_side(sunrealtype t, N_Vector state, N_Vector rate, void *solver) {
  return arkbolt_explicit_rhs(t, state, rate, ((StockSolver *)solver)->run->model);
}

static int implicit_side(sunrealtype t, N_Vector state, N_Vector rate, void *solver) {
  return arkbolt_implicit_rhs(t, state, rate, ((StockSolver *)solver)->run->model);
}

static int weigh(N_Vector state, N_Vector weights, void *solver) {
  return arkbolt_error_weights(state, weights, ((StockSolver *)solver)->run->model);
}

static int set_tables(const Run *run, void *arkode) {
  char table[64], partner[64] = "ARKODE_ERK_NONE";
  snprintf(table, sizeof table, "ARKODE_%s", run_text(run, "table", ""));
  if (run->settings.splitting == ARKBOLT_SPLITTING_NONE)
    return ARKStepSetTableName(arkode, "ARKODE_DIRK_NONE", table);
  const char *kind = strstr(table, "_DIRK_");
  if (run->settings.splitting != ARKBOLT_SPLITTING_TRANSPORT && kind)
    snprintf(partner, sizeof partner, "%.*s_ERK_%s", (int)(kind - table), table,
             kind + strlen("_DIRK_"));
  return ARKStepSetTableName(arkode, table, partner);
}

static int set_newton(const Run *run, void *arkode) {
  if (run_number(run, "linear", 0) != 0)
    return ARKBOLT_ARK(SetLinear)(arkode, 0) ||
           ARKBOLT_ARK(SetJacEvalFrequency)(arkode, 1000000000);
  return ARKBOLT_ARK(SetMaxNonlinIters)(arkode, run->settings.step > 0 ? 50 : 10) ||
         ARKBOLT_ARK(SetMaxConvFails)(arkode, 30) ||
         ARKBOLT_ARK(SetNonlinConvCoef)(arkode, run_number(run, "newton", 0.1)) ||
         ARKBOLT_ARK(SetPredictorMethod)(arkode, (int)run_number(run, "predictor", 0));
}

/* From 7.3 ARKODE takes a controller by name. */
static int set_controller(void *arkode, int kind) {
#if SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR >= 703
  static const char *const names[] = {"PID", "PI", "I", "ExpGus", "ImpGus", "ImExGus"};
  return ARKodeSetAdaptControllerByName(arkode, names[kind]);
#else
  return ARKStepSetAdaptivityMethod(arkode, kind, 1, 0, NULL);
#endif
}

static int set_steps(const Run *run, void *arkode) {
  const double end = run->settings.end;
  if (run_fixed_steps(run))
    return ARKBOLT_ARK(SetFixedStep)(arkode, end / (double)run_fixed_steps(run));
  return set_controller(arkode, (int)run_number(run, "controller", 0)) ||
         ARKBOLT_ARK(SetFixedStepBounds)(arkode, 1, run_number(run, "hold", 1.5)) ||
         ARKBOLT_ARK(SetMaxErrTestFails)(arkode, 40) ||
         ARKBOLT_ARK(SetInitStep)(arkode, end * run_number(run, "first", 0));
}

static bool set_up(Run *run, Stock *stock) {
  const bool has_explicit = run->settings.splitting != ARKBOLT_SPLITTING_TRANSPORT;
  const bool has_implicit = run->settings.splitting != ARKBOLT_SPLITTING_NONE;
  const bool hermite = !strcmp(run_text(run, "records", "land"), "hermite");
  stock->state = create_state(run);
  if (stock->state)
    stock->arkode =
        ARKStepCreate(has_explicit ? explicit_side : NULL, has_implicit ? implicit_side : NULL, 0,
                      stock->state, run->context);
  void *arkode = stock->arkode;
  if (!arkode)
    return false;
  arkbolt_silence(arkode, run->context);
  if (ARKBOLT_ARK(SetUserData)(arkode, &stock->solver) || set_tables(run, arkode) ||
      ARKBOLT_ARK(WFtolerances)(arkode, weigh) ||
      ARKBOLT_ARK(SetInterpolantType)(arkode, hermite ? ARK_INTERP_HERMITE : ARK_INTERP_LAGRANGE) ||
      set_steps(run, arkode))
    return false;
  return !has_implicit ||
         (!ARKBOLT_ARK(SetDeduceImplicitRhs)(arkode, SUNTRUE) &&
          stock_solver_attach(&stock->solver, arkode, stock->state) && !set_newton(run, arkode));
}

static Outcome advance(Run *run, const Stock *stock) {
  const bool lands = !strcmp(run_text(run, "records", "land"), "land");
  for (double t = 0; run->written < run->records; run_write(run, stock->state)) {
    const double record = run_record_time(run);
    if (!run_fixed_steps(run) && t < record &&
        ARKBOLT_ARK(SetStopTime)(stock->arkode, lands ? record : run->settings.end))
      return BROKE_DOWN;
    for (; t < record * (1 - 1e-9); run->steps++) {
      if (run_is_late(run))
        return OUT_OF_TIME;
      if (ARKBOLT_ARK(Evolve)(stock->arkode, record, stock->state, &t, ARK_ONE_STEP) < 0)
        return BROKE_DOWN;
    }
    if (!lands && ARKBOLT_ARK(GetDky)(stock->arkode, fmin(record, t), 0, stock->state))
      return BROKE_DOWN;
  }
  return FINISHED;
}

Outcome solve_with_stock_arkode(Run *run) {
  Stock stock = {.solver.run = run};
  run_start(run);
  const Outcome outcome = set_up(run, &stock) ? advance(run, &stock) : BROKE_DOWN;
  run_stop(run);
  ARKBOLT_ARK(Free)(&stock.arkode);
  stock_solver_destroy(&stock.solver);
  N_VDestroy(stock.state);
  return outcome;
}
