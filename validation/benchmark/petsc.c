/* PETSc's TSARKIMEX, or TSRK with no implicit side, on the module's right-hand sides and error
 * weights. Options:
 *   table    a TSARKIMEXType or a TSRKType
 *   solver   see petsc_solver.h
 *   linear   1 if the implicit side is linear, with a constant Jacobian
 *   newton   the iteration's tolerance, as a share of the error test's
 *   predictor  1 to extrapolate the first guess of a stage
 *   hold     the step is kept until it could grow by this factor
 *   first    the first step as a share of the run
 *   records  land (on them, in equal steps) or interpolate
 * PETSc would factor at every stage; here the matrix changes only with the step, or with age. */
#include "contenders.h"
#include "petsc_solver.h"

#include <nvector/nvector_serial.h>
#include <petscts.h>

enum { JACOBIAN_AGE = 20 }; /* in steps, as in ARKODE */

typedef struct Rival {
  Run *run;
  bool linear;
  N_Vector argument, result, weights; /* the first two borrow PETSc's arrays */
  PetscSolver solver;
  double shift, newton, last_change, rate;
  long evaluated; /* the step at which J was */
  TS ts;
  Vec state, tolerances;
  Mat shape; /* TS wants a matrix, but only the solver reads entries */
} Rival;

static PetscErrorCode evaluate(Rival *rival, ARKRhsFn function, double t, Vec state, Vec rate) {
  const double *from = NULL;
  PetscCall(VecGetArrayRead(state, &from));
  PetscCall(VecGetArrayWrite(rate, &NV_DATA_S(rival->result)));
  NV_DATA_S(rival->argument) = (double *)from;
  const int flag = function(t, rival->argument, rival->result, rival->run->model);
  PetscCall(VecRestoreArrayWrite(rate, &NV_DATA_S(rival->result)));
  PetscCall(VecRestoreArrayRead(state, &from));
  return flag ? PETSC_ERR_USER : 0;
}

static PetscErrorCode explicit_side(TS ts, PetscReal t, Vec state, Vec rate, void *rival) {
  (void)ts;
  return evaluate(rival, arkbolt_explicit_rhs, t, state, rate);
}

static PetscErrorCode implicit_side(TS ts, PetscReal t, Vec state, Vec rate, Vec residual,
                                    void *rival) {
  (void)ts;
  PetscCall(evaluate(rival, arkbolt_implicit_rhs, t, state, residual));
  return VecAYPX(residual, -1, rate);
}

static PetscErrorCode stage_matrix(TS ts, PetscReal t, Vec state, Vec rate, PetscReal shift,
                                   Mat shape, Mat same, void *data) {
  (void)ts, (void)rate, (void)shape, (void)same;
  Rival *rival = data;
  const long age = rival->run->steps - rival->evaluated;
  if (fabs(shift - rival->shift) <= 1e-9 * shift && (rival->linear || age < JACOBIAN_AGE))
    return 0;
  if (!rival->linear && age > 0) {
    const double *values = NULL;
    PetscCall(VecGetArrayRead(state, &values));
    const bool updated = stage_matrix_update(&rival->solver.stage, t, values);
    PetscCall(VecRestoreArrayRead(state, &values));
    if (!updated)
      return PETSC_ERR_USER;
    rival->evaluated = rival->run->steps;
  }
  rival->shift = shift;
  rival->rate = 1;
  rival->run->factorizations++;
  return petsc_solver_shift(&rival->solver, shift);
}

/* ARKODE's test on the weighted update. PETSc's own looks at a residual of order 1/eps^2. */
static PetscErrorCode has_converged(SNES snes, PetscInt iteration, PetscReal state_norm,
                                    PetscReal update_norm, PetscReal residual_norm,
                                    SNESConvergedReason *reason, void *data) {
  (void)state_norm, (void)update_norm, (void)residual_norm;
  Rival *rival = data;
  *reason = SNES_CONVERGED_ITERATING;
  if (iteration == 0)
    return 0;
  Vec update = NULL;
  const double *values = NULL;
  PetscCall(SNESGetSolutionUpdate(snes, &update));
  PetscCall(VecGetArrayRead(update, &values));
  NV_DATA_S(rival->argument) = (double *)values;
  const double change = N_VWrmsNorm(rival->argument, rival->weights);
  PetscCall(VecRestoreArrayRead(update, &values));
  if (iteration > 1)
    rival->rate = fmax(0.3 * rival->rate, change / rival->last_change);
  if (change * fmin(1, rival->rate) <= rival->newton)
    *reason = SNES_CONVERGED_SNORM_RELATIVE;
  else if (iteration > 1 && !(change < 2.3 * rival->last_change))
    *reason = SNES_DIVERGED_DTOL;
  rival->last_change = change;
  return 0;
}

static PetscErrorCode set_newton(Rival *rival) {
  SNES snes = NULL;
  SNESLineSearch search = NULL;
  PetscCall(TSGetSNES(rival->ts, &snes));
  PetscCall(SNESSetType(snes, rival->linear ? SNESKSPONLY : SNESNEWTONLS));
  PetscCall(petsc_solver_attach(&rival->solver, rival->run, snes));
  if (rival->linear)
    return 0;
  PetscCall(SNESGetLineSearch(snes, &search));
  PetscCall(SNESLineSearchSetType(search, SNESLINESEARCHBASIC));
  PetscCall(SNESSetTolerances(snes, 0, 0, 0, run_fixed_steps(rival->run) ? 50 : 10, -1));
  return SNESSetConvergenceTest(snes, has_converged, rival, NULL);
}

static PetscErrorCode set_steps(const Rival *rival) {
  const Run *run = rival->run;
  const long fixed = run_fixed_steps(run);
  const double share = fixed ? 1 / (double)fixed : run_number(run, "first", 1e-3);
  TSAdapt adapt = NULL;
  PetscCall(TSGetAdapt(rival->ts, &adapt));
  PetscCall(TSAdaptSetType(adapt, fixed ? TSADAPTNONE : TSADAPTBASIC));
  PetscCall(TSSetTimeStep(rival->ts, share * run->settings.end));
  PetscCall(TSSetMaxTime(rival->ts, run->settings.end));
  PetscCall(TSSetExactFinalTime(rival->ts, TS_EXACTFINALTIME_STEPOVER));
  PetscCall(TSSetMaxStepRejections(rival->ts, fixed ? 0 : 40));
  PetscCall(TSSetMaxSNESFailures(rival->ts, fixed ? 1 : -1));
  return TSSetTolerances(rival->ts, 0, rival->tolerances, 0, NULL);
}

static PetscErrorCode set_implicit_side(Rival *rival, PetscInt size) {
  PetscCall(TSSetType(rival->ts, TSARKIMEX));
  PetscCall(TSARKIMEXSetType(rival->ts, run_text(rival->run, "table", "4")));
  PetscCall(MatCreateShell(PETSC_COMM_SELF, size, size, size, size, NULL, &rival->shape));
  PetscCall(TSSetIFunction(rival->ts, NULL, implicit_side, rival));
  PetscCall(TSSetIJacobian(rival->ts, rival->shape, rival->shape, stage_matrix, rival));
  PetscCall(PetscOptionsSetValue(NULL, "-ts_arkimex_initial_guess_extrapolate",
                                 run_text(rival->run, "predictor", "0")));
  PetscCall(TSSetFromOptions(rival->ts));
  return set_newton(rival);
}

static PetscErrorCode set_up(Rival *rival) {
  const Run *run = rival->run;
  const PetscInt size = (PetscInt)N_VGetLength(run->state);
  rival->argument = N_VCloneEmpty(run->state);
  rival->result = N_VCloneEmpty(run->state);
  rival->weights = N_VClone(run->state);
  if (!rival->argument || !rival->result || !rival->weights)
    return PETSC_ERR_MEM;
  PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, size, NV_DATA_S(run->state), &rival->state));
  PetscCall(VecDuplicate(rival->state, &rival->tolerances));
  PetscCall(TSCreate(PETSC_COMM_SELF, &rival->ts));
  PetscCall(TSSetSolution(rival->ts, rival->state));
  if (run->settings.splitting != ARKBOLT_SPLITTING_TRANSPORT)
    PetscCall(TSSetRHSFunction(rival->ts, NULL, explicit_side, rival));
  if (run->settings.splitting != ARKBOLT_SPLITTING_NONE) {
    PetscCall(set_implicit_side(rival, size));
  } else {
    PetscCall(TSSetType(rival->ts, TSRK));
    PetscCall(TSRKSetType(rival->ts, run_text(run, "table", "3bs")));
  }
  return set_steps(rival);
}

/* The state's array is the run's own, so the module can weigh it in place. */
static PetscErrorCode weigh(const Rival *rival) {
  const Run *run = rival->run;
  if (run_fixed_steps(run) && (rival->linear || !rival->shape))
    return 0;
  if (arkbolt_error_weights(run->state, rival->weights, run->model))
    return PETSC_ERR_USER;
  double *tolerances = NULL;
  const double *weights = NV_DATA_S(rival->weights);
  PetscCall(VecGetArrayWrite(rival->tolerances, &tolerances));
  for (sunindextype i = 0, size = NV_LENGTH_S(run->state); i < size; i++)
    tolerances[i] = 1 / weights[i];
  return VecRestoreArrayWrite(rival->tolerances, &tolerances);
}

/* The steps to the stop are equal, so that they share their factors. */
static PetscErrorCode step(const Rival *rival, double stop, double *t) {
  const double before = *t;
  double next = 0;
  PetscCall(weigh(rival));
  PetscCall(TSGetTimeStep(rival->ts, &next));
  PetscCall(TSSetTimeStep(rival->ts, (stop - *t) / ceil((stop - *t) / next - 1e-6)));
  PetscCall(TSStep(rival->ts));
  PetscCall(TSGetTime(rival->ts, t));
  PetscCall(TSGetTimeStep(rival->ts, &next));
  const double taken = *t - before;
  if (!(taken > 0))
    return PETSC_ERR_NOT_CONVERGED;
  const bool hold = next > 0.9 * taken && next < run_number(rival->run, "hold", 1.5) * taken;
  return hold ? TSSetTimeStep(rival->ts, taken) : 0;
}

static PetscErrorCode interpolate(const Rival *rival, double t) {
  Run *run = rival->run;
  PetscCall(VecPlaceArray(rival->tolerances, NV_DATA_S(run->record[run->written++])));
  PetscCall(TSInterpolate(rival->ts, t, rival->tolerances));
  return VecResetArray(rival->tolerances);
}

static Outcome advance(const Rival *rival) {
  Run *run = rival->run;
  const bool lands = !strcmp(run_text(run, "records", "land"), "land");
  for (double t = 0; run->written < run->records;) {
    const double record = run_record_time(run);
    for (; t < record * (1 - 1e-9); run->steps++) {
      if (run_is_late(run))
        return OUT_OF_TIME;
      if (step(rival, lands ? record : run->settings.end, &t))
        return BROKE_DOWN;
    }
    if (t < record * (1 + 1e-9))
      run_write(run, run->state);
    else if (interpolate(rival, record))
      return BROKE_DOWN;
  }
  return FINISHED;
}

Outcome solve_with_petsc(Run *run) {
  if (!PetscInitializeCalled &&
      (PetscInitializeNoArguments() || PetscPushErrorHandler(PetscReturnErrorHandler, NULL)))
    return BROKE_DOWN;
  Rival rival = {.run = run,
                 .linear = run_number(run, "linear", 0) != 0,
                 .newton = run_number(run, "newton", 0.1)};
  run_start(run);
  const Outcome outcome = set_up(&rival) ? BROKE_DOWN : advance(&rival);
  run_stop(run);
  TSDestroy(&rival.ts);
  MatDestroy(&rival.shape);
  petsc_solver_destroy(&rival.solver);
  VecDestroy(&rival.state);
  VecDestroy(&rival.tolerances);
  N_VDestroy(rival.argument);
  N_VDestroy(rival.result);
  N_VDestroy(rival.weights);
  return outcome;
}

void finish_petsc(void) {
  if (PetscInitializeCalled)
    PetscFinalize();
}
