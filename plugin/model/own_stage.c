/* One implicit stage, for an integrator that is not ARKODE. */
#include "integrate/model.h"

/* No error test follows, so Newton's method goes almost to round-off: to TOLERANCE times RTOL. */
static const double RTOL = 1e-5, TOLERANCE = 1e-6;
enum { MOST_ITERATIONS = 60 };

enum { KNOWN, WEIGHTS, CORRECTION, ITERATE, CHANGE, WORK_VECTORS };

static arkbolt_status solve_from(arkbolt_model *model, Stage stage, N_Vector known,
                                 const N_Vector *work, arkbolt_error *error) {
  Discretisation *on = model->on;
  if (!model->stages.on || model->stages.slack != 0) {
    stage_solver_destroy(&model->stages);
    if (!stage_solver_create(&model->stages, on, 0))
      return pass_fault(on, error);
  }
  stage.known = work[KNOWN];
  stage.weights = work[WEIGHTS];
  stage.correction = work[CORRECTION];
  stage.iterate = work[ITERATE];
  stage.change = work[CHANGE];
  N_VLinearSum(1, known, -1, stage.predicted, stage.known);
  on->ops->error_weights(on, stage.predicted, RTOL, model->absolute_tolerance, stage.weights);
  stage_solver_begin(&model->stages);
  if (!stage_solve(&model->stages, &stage))
    return pass_fault(on, error);
  if (!isfinite(N_VL1Norm(stage.correction)))
    return FAIL(error, ARKBOLT_CODE_NOT_FINITE, "the stage's solution is not finite");
  N_VLinearSum(1, stage.predicted, 1, stage.correction, stage.predicted);
  return ARKBOLT_OK;
}

arkbolt_status arkbolt_solve_stage(arkbolt_model *model, double t, double gamma, N_Vector known,
                                   N_Vector state, arkbolt_error *error) {
  N_Vector given = state_view(model, known, &(View){0});
  N_Vector guess = state_view(model, state, &(View){0});
  if (!given || !guess)
    return refuse_vector(model, error);
  if (!isfinite(t) || !isfinite(gamma) || gamma < 0)
    return REFUSE(error, "", "a stage needs a finite time, and a finite gamma of at least 0");
  if (!model_reread(model))
    return pass_fault(model->on, error);
  if (gamma == 0 || !model->on->traits.has_side[IMPLICIT]) {
    vector_copy(guess, given);
    return ARKBOLT_OK;
  }
  const Stage stage = {.t = t,
                       .gamma = gamma,
                       .predicted = guess,
                       .norm_scale = 1,
                       .tolerance = TOLERANCE,
                       .max_iterations = MOST_ITERATIONS};
  N_Vector work[WORK_VECTORS] = {NULL};
  const arkbolt_status status = vectors_clone(model->on->like, WORK_VECTORS, work)
                                    ? solve_from(model, stage, given, work, error)
                                    : NO_MEMORY(error);
  vectors_destroy(WORK_VECTORS, work);
  return status;
}

const arkbolt_error *arkbolt_model_fault(const arkbolt_model *model) {
  return model->on->fault;
}
