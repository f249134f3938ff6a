/* Sets up ARKStep memory for a model. */
#include "integrate/model.h"

#include "integrate/hooks.h"
#include "integrate/inquire.h"
#include "integrate/plan.h"
#include "integrate/stand_in.h"
#include <arkbolt/sundials_compat.h>

/* A step may have to shrink from the time between outputs to that between collisions. */
enum { MOST_REJECTIONS = 40, MOST_FAILED_SOLVES = 30 };
static const double LEAST_REDUCTION = 0.02;

/* The share of the stable step that is taken. Where a new step size costs a factorization, the
 * step is kept as long as the controller wants this share of it. */
static const double STABLE_SHARE = 0.85, KEPT_SHARE = 0.85;

/* ARKODE's own bias on the error until 7.3, which keeps plain steps alike in every version. */
static const double PLAIN_BIAS = 1.5;

static int set_controller(const arkbolt_settings *settings, void *arkode) {
  double gains[3] = {settings->gains[0], settings->gains[1], settings->gains[2]};
  const bool factorizes = settings->splitting >= ARKBOLT_SPLITTING_DIFFUSION;
  if (arkbolt_align_controller(arkode) ||
      ARKStepSetAdaptivityMethod(arkode, (int)settings->controller - ARKBOLT_CONTROLLER_PID,
                                 gains[0] == 0, 1, gains))
    return -1;
  if (settings->plain_steps)
    return ARKStepSetErrorBias(arkode, PLAIN_BIAS);
  return ARKStepSetFixedStepBounds(arkode, factorizes ? KEPT_SHARE : 1,
                                   factorizes ? LEAST_GROWTH : 1) ||
         ARKStepSetErrorBias(arkode, ERROR_BIAS) || ARKStepSetMinReduction(arkode, LEAST_REDUCTION);
}

/* The controller is set up at a fixed step too, since the host may switch to it. The stage solver
 * makes its own guesses, so ARKODE predicts nothing. */
static int set_steps(arkbolt_model *model, void *arkode) {
  const arkbolt_settings *settings = &model->choices.settings;
  const bool fixed = settings->step > 0;
  return set_controller(settings, arkode) || ARKStepSetMaxErrTestFails(arkode, MOST_REJECTIONS) ||
         ARKStepSetMaxConvFails(arkode, MOST_FAILED_SOLVES) || ARKStepSetMaxHnilWarns(arkode, -1) ||
         ARKStepSetMaxNumSteps(arkode, settings->max_steps) ||
         ARKStepSetPredictorMethod(arkode, 0) ||
         ARKStepSetStabilityFn(arkode, hook_stable_step, model) ||
         ARKStepSetCFLFraction(arkode, STABLE_SHARE) ||
         ARKStepSetFixedStep(arkode, settings->step) ||
         (!fixed &&
          (ARKStepSetInitStep(arkode, settings->first_step) || ARKStepSetMinStep(arkode, 0) ||
           ARKStepSetMaxStep(arkode, settings->max_step) ||
           ARKStepSetMinStep(arkode, settings->min_step)));
}

/* Deduced rates and Lagrange's interpolant never multiply a state by 1/eps^2. */
static int configure(arkbolt_model *model, void *arkode, double t, N_Vector state, int stages) {
  return ARKStepReInit(arkode, arkbolt_explicit_rhs, arkbolt_implicit_rhs, t, state) ||
         ARKStepSetUserData(arkode, model) || ARKStepWFtolerances(arkode, hook_error_weights) ||
         ARKStepSetNonlinearSolver(arkode, model->stage_solver) ||
         tables_install(arkode, model->on, model->choices.method, stages) ||
         ARKStepSetDeduceImplicitRhs(arkode, SUNTRUE) ||
         ARKStepSetInterpolantType(arkode, ARK_INTERP_LAGRANGE) || set_steps(model, arkode);
}

/* ARKODE sizes its stage arrays at its first step, and ARKStepReInit keeps them. 0 before that. */
static int stages_allocated(void *arkode) {
  N_Vector last_output = NULL;
  (void)ARKStepGetCurrentState(arkode, &last_output);
  return last_output ? tables_stages(arkode) : 0;
}

arkbolt_status arkbolt_attach(arkbolt_model *model, void *arkode_mem, N_Vector state,
                              arkbolt_error *error) {
  if (!model || !arkode_mem)
    return REFUSE(error, "", "the model and the ARKODE memory must not be NULL");
  if (!state_view(model, state, &(View){0}))
    return refuse_vector(model, error);
  const arkbolt_method_info *method = &model->choices.method->info;
  if (model->choices.settings.step == 0 && method->embedded_order == 0)
    return REFUSE(error, "time.method", "%s has no embedding to adapt the step with", method->name);
  double t = 0;
  long attempts = 0;
  if (!inquire_arkstep(arkode_mem) || ARKStepGetCurrentTime(arkode_mem, &t) ||
      ARKStepGetNumStepAttempts(arkode_mem, &attempts))
    return REFUSE(error, "", "the memory is not ARKStep's: create it with ARKStepCreate");
  if (attempts > 0)
    return REFUSE(error, "", "this ARKODE memory has taken steps: attach to a new one");
  const int stages = stages_allocated(arkode_mem);
  const int needed = method->stages + ARKBOLT_SUN_IDLE_STAGES;
  if (stages > 0 && stages < needed)
    return REFUSE(error, "",
                  "this ARKODE memory has room for %d stages, and %s has %d: attach to a new one",
                  stages - ARKBOLT_SUN_IDLE_STAGES, method->name, method->stages);
  if (!model->stage_solver)
    model->stage_solver = arkbolt_stage_solver_create(model);
  if (!model->stage_solver)
    return NO_MEMORY(error);
  if (configure(model, arkode_mem, t, state, stages ? stages : needed))
    return FAIL(error, ARKBOLT_CODE_INPUT, "ARKODE refused the model's set-up");
  run_open(model, arkode_mem, state);
  return ARKBOLT_OK;
}
