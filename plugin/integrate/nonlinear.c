/* The stage solver as a SUNNonlinearSolver. */
#include "integrate/model.h"

#include "integrate/hooks.h"

/* An adaptive stage is solved to this share of ARKODE's tolerance, and a linear system to this
 * share of rtol. With no error test to follow, a fixed step iterates almost to round-off. */
static const double ADAPTIVE_SHARE = 0.5, SLACK_SHARE = 0.1, FIXED_TOLERANCE = 1e-6;

/* An adaptive step can be retried, so it gives up early. A host's term is not in the Jacobian. */
enum { ADAPTIVE_ITERATIONS = 10, FIXED_ITERATIONS = 60, CALLBACK_FACTOR = 4 };

static SUNNonlinearSolver_Type get_type(SUNNonlinearSolver solver) {
  (void)solver;
  return SUNNONLINEARSOLVER_ROOTFIND;
}

static int ignore_system(SUNNonlinearSolver solver, SUNNonlinSolSysFn system) {
  (void)solver, (void)system;
  return 0;
}

/* ARKODE calls this before each attempt at a step. */
static int begin_step(SUNNonlinearSolver solver, N_Vector unused, void *arkode_mem) {
  (void)unused;
  arkbolt_model *model = solver->content;
  stage_solver_begin(&model->stages);
  return hook_attempt_begins(model, arkode_mem);
}

/* The host may change between fixed and adaptive steps, whose solves differ in their slack. */
static bool prepare_stages(arkbolt_model *model, bool fixed) {
  const double slack = fixed ? 0 : SLACK_SHARE * model->choices.settings.rtol;
  if (model->stages.on && model->stages.slack == slack)
    return true;
  stage_solver_destroy(&model->stages);
  return stage_solver_create(&model->stages, model->on, slack);
}

static int solve(SUNNonlinearSolver solver, N_Vector guess, N_Vector correction, N_Vector weights,
                 sunrealtype tolerance, sunbooleantype setup, void *arkode_mem) {
  (void)guess, (void)setup;
  arkbolt_model *model = solver->content;
  N_Vector predicted = NULL, known = NULL, iterate = NULL, rate = NULL;
  void *user_data = NULL;
  const bool fixed = run_has_fixed_step(model);
  Stage stage = {.norm_scale = 1,
                 .tolerance = fixed ? FIXED_TOLERANCE : ADAPTIVE_SHARE * tolerance,
                 .max_iterations = fixed ? FIXED_ITERATIONS : ADAPTIVE_ITERATIONS};
  if (model->on->problem->collide || model->on->problem->flux)
    stage.max_iterations *= CALLBACK_FACTOR;
  if (ARKStepGetNonlinearSystemData(arkode_mem, &stage.t, &predicted, &iterate, &rate, &stage.gamma,
                                    &known, &user_data))
    return -1;
  stage.predicted = state_view(model, predicted, &(View){0});
  stage.known = state_view(model, known, &(View){0});
  stage.weights = state_view(model, weights, &(View){0});
  stage.correction = state_view(model, correction, &(View){0});
  /* ARKODE's own iteration works in these two, and it sets both after the solve. */
  stage.iterate = state_view(model, iterate, &(View){0});
  stage.change = state_view(model, rate, &(View){0});
  if (!stage.predicted || !stage.known || !stage.weights || !stage.correction || !stage.iterate ||
      !stage.change)
    return -1;
  if (!model->on->traits.has_side[IMPLICIT]) {
    vector_copy(stage.correction, stage.known);
    return 0;
  }
  if (!prepare_stages(model, fixed))
    return -1;
  if (stage_solve(&model->stages, &stage))
    return 0;
  hook_solve_failed(model, arkode_mem);
  return SUN_NLS_CONV_RECVR;
}

static int release(SUNNonlinearSolver solver) {
  SUNNonlinSolFreeEmpty(solver);
  return 0;
}

SUNNonlinearSolver arkbolt_stage_solver_create(arkbolt_model *model) {
  SUNNonlinearSolver solver = SUNNonlinSolNewEmpty(model->on->like->sunctx);
  if (!solver)
    return NULL;
  solver->content = model;
  solver->ops->gettype = get_type;
  solver->ops->setsysfn = ignore_system;
  solver->ops->setup = begin_step;
  solver->ops->solve = solve;
  solver->ops->free = release;
  return solver;
}
