/* Sets up ARKStep memory for a model. */
#include "integrate/model.h"

#include "integrate/plan.h"
#if SUNDIALS_FROM(7, 1)
#include <sunadaptcontroller/sunadaptcontroller_imexgus.h>
#include <sunadaptcontroller/sunadaptcontroller_soderlind.h>
#endif

/* A step may have to shrink from the time between outputs to that between collisions. */
enum { MOST_REJECTIONS = 40, MOST_FAILED_SOLVES = 30 };
static const double LEAST_REDUCTION = 0.02;

/* The share of the stable step that is taken. Where a new step size costs a factorization, the
 * step is kept as long as the controller wants this share of it. */
static const double STABLE_SHARE = 0.85, KEPT_SHARE = 0.85;

/* ARKODE's own bias on the error until 7.3, which keeps plain steps alike in every version. */
static const double PLAIN_BIAS = 1.5;

#if SUNDIALS_FROM(7, 1)
/* With the exponent and the safety factor of 6.4, so that a tolerance costs the same number of
 * steps in every version. */
static int set_controller(arkbolt_model *model, void *arkode, double bias) {
  static SUNAdaptController (*const create[])(SUNContext) = {
      SUNAdaptController_PID,    SUNAdaptController_PI,     SUNAdaptController_I,
      SUNAdaptController_ExpGus, SUNAdaptController_ImpGus, SUNAdaptController_ImExGus};
  const arkbolt_method_info *pair = &model->choices.method->info;
  const int kind = (int)model->choices.settings.controller - ARKBOLT_CONTROLLER_PID;
  const double *k = model->choices.settings.gains;
  if (!model->controller)
    model->controller = create[kind](model->on->like->sunctx);
  SUNAdaptController own = model->controller;
  return !own ||
         (k[0] != 0 &&
          (kind < 3    ? SUNAdaptController_SetParams_PID(own, k[0], -k[1], k[2])
           : kind == 3 ? SUNAdaptController_SetParams_ExpGus(own, k[0], k[1])
           : kind == 4 ? SUNAdaptController_SetParams_ImpGus(own, k[0], k[1])
                       : SUNAdaptController_SetParams_ImExGus(own, k[0], k[1], k[2], k[2]))) ||
         SUNAdaptController_SetErrorBias(own, bias) || ARKodeSetAdaptController(arkode, own) ||
         ARKodeSetAdaptivityAdjustment(arkode, pair->order - pair->embedded_order - 1) ||
         ARKodeSetSafetyFactor(arkode, SAFETY);
}
#else
static int set_controller(arkbolt_model *model, void *arkode, double bias) {
  arkbolt_settings *settings = &model->choices.settings;
  return ARKStepSetAdaptivityMethod(arkode, (int)settings->controller - ARKBOLT_CONTROLLER_PID,
                                    settings->gains[0] == 0, 1, settings->gains) ||
         ARKStepSetErrorBias(arkode, bias);
}
#endif

/* The controller is set up at a fixed step too, since the host may switch to it. */
static int set_steps(arkbolt_model *model, void *arkode) {
  const arkbolt_settings *settings = &model->choices.settings;
  const bool fixed = settings->step > 0;
  const bool factorizes = settings->splitting >= ARKBOLT_SPLITTING_DIFFUSION;
  return set_controller(model, arkode, settings->plain_steps ? PLAIN_BIAS : ERROR_BIAS) ||
         (!settings->plain_steps && (ARK(SetFixedStepBounds)(arkode, factorizes ? KEPT_SHARE : 1,
                                                             factorizes ? LEAST_GROWTH : 1) ||
                                     ARK(SetMinReduction)(arkode, LEAST_REDUCTION))) ||
         ARK(SetMaxErrTestFails)(arkode, MOST_REJECTIONS) ||
         ARK(SetMaxConvFails)(arkode, MOST_FAILED_SOLVES) || ARK(SetMaxHnilWarns)(arkode, -1) ||
         ARK(SetMaxNumSteps)(arkode, settings->max_steps) ||
         ARK(SetStabilityFn)(arkode, hook_stable_step, model) ||
         ARK(SetCFLFraction)(arkode, STABLE_SHARE) || ARK(SetFixedStep)(arkode, settings->step) ||
         (!fixed && (ARK(SetInitStep)(arkode, settings->first_step) || ARK(SetMinStep)(arkode, 0) ||
                     ARK(SetMaxStep)(arkode, settings->max_step) ||
                     ARK(SetMinStep)(arkode, settings->min_step)));
}

/* ARKODE sizes its stage arrays at its first step, and ARKStepReInit keeps them. 0 before that. */
static int stages_allocated(void *arkode) {
  N_Vector last_output = NULL;
  (void)ARK(GetCurrentState)(arkode, &last_output);
  return last_output ? tables_stages(arkode) : 0;
}

/* Deduced rates and Lagrange's interpolant never multiply a state by 1/eps^2. Should the host turn
 * to SUNDIALS' Newton iteration, that must not trust the factors of another step size. */
static int configure(arkbolt_model *model, void *arkode, Halves halves) {
  const int stages = (int)fmax(stages_allocated(arkode),
                               model->choices.method->info.stages + ARKBOLT_SUN_IDLE_STAGES);
  return ARK(SetUserData)(arkode, model) || ARK(WFtolerances)(arkode, hook_error_weights) ||
         ARK(ResFtolerance)(arkode, hook_step_begins) ||
         (halves.implicit_half &&
          (ARK(SetNonlinearSolver)(arkode, model->stage_solver) ||
           ARK(SetDeduceImplicitRhs)(arkode, SUNTRUE) || ARK(SetDeltaGammaMax)(arkode, 1e-12))) ||
         tables_install(arkode, halves, model->choices.method, stages) ||
         ARK(SetInterpolantType)(arkode, ARK_INTERP_LAGRANGE) || set_steps(model, arkode);
}

static arkbolt_status check_memory(const arkbolt_model *model, void *arkode, StageOptions options,
                                   arkbolt_error *error) {
  const arkbolt_method_info *method = &model->choices.method->info;
  const bool *needs = model->on->traits.has_side;
  long attempts = 0;
  if (!options.is_arkstep || ARK(GetNumStepAttempts)(arkode, &attempts))
    return REFUSE(error, "", "the memory is not ARKStep's: create it with ARKStepCreate");
  if (attempts > 0)
    return REFUSE(error, "", "this ARKODE memory has taken steps: attach to a new one");
  const int stages = stages_allocated(arkode);
  if (stages > 0 && stages < method->stages + ARKBOLT_SUN_IDLE_STAGES)
    return REFUSE(error, "",
                  "this ARKODE memory has room for %d stages, and %s has %d: attach to a new one",
                  stages - ARKBOLT_SUN_IDLE_STAGES, method->name, method->stages);
  if ((needs[EXPLICIT] && !options.halves.explicit_half) ||
      (needs[IMPLICIT] && !options.halves.implicit_half))
    return REFUSE(error, "time.implicit",
                  "the splitting needs a right-hand side that the memory lacks: give both to "
                  "ARKStepCreate");
  return ARKBOLT_OK;
}

arkbolt_status arkbolt_attach(arkbolt_model *model, void *arkode_mem, N_Vector state,
                              arkbolt_error *error) {
  if (!model || !arkode_mem)
    return REFUSE(error, "", "the model and the ARKODE memory must not be NULL");
  if (!state_view(model, state, &(View){0}))
    return refuse_vector(model, error);
  if (!reports_are_legible(model->on->like->sunctx))
    return REFUSE(error, "", "this SUNDIALS does not word its reports as arkbolt expects");
  const StageOptions options = inquire_stage_options(arkode_mem);
  if (check_memory(model, arkode_mem, options, error))
    return ARKBOLT_BAD_INPUT;
  if (!model->stage_solver && !(model->stage_solver = arkbolt_stage_solver_create(model)))
    return NO_MEMORY(error);
  double t = 0;
  if (ARK(GetCurrentTime)(arkode_mem, &t) || ARK(Reset)(arkode_mem, t, state) ||
      configure(model, arkode_mem, options.halves))
    return REFUSE(error, "", "ARKODE refused the model's set-up");
  run_open(model, arkode_mem, state);
  return ARKBOLT_OK;
}
