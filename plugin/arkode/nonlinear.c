/* The stage solver as a SUNNonlinearSolver. */
#include "arkode/model.h"

#include <math.h>

static SUNNonlinearSolver_Type get_type(SUNNonlinearSolver solver) {
  (void)solver;
  return SUNNONLINEARSOLVER_ROOTFIND;
}

static int ignore_system(SUNNonlinearSolver solver, SUNNonlinSolSysFn system) {
  (void)solver, (void)system;
  return 0;
}

static void check_start(arkbolt_model *model, double step) {
  const System *system = &model->system;
  const double layer = system->problem.epsilon * system_free_path(system);
  if (model->settings.step > 0 && !model->stepping && !model->resumed && step > layer)
    warn(&model->warnings, "ungraded-start",
         "a fixed step of %.2g jumps over the initial layer, which lowers the order to 1 unless "
         "the data are in equilibrium. Take the first steps with arkbolt_advance",
         step);
}

/* ARKODE calls this before each attempt at a step. */
static int begin_step(SUNNonlinearSolver solver, N_Vector unused, void *arkode_mem) {
  (void)unused;
  arkbolt_model *model = solver->content;
  double step = 0;
  long steps = 0;
  if (ARKStepGetCurrentStep(arkode_mem, &step) || ARKStepGetNumSteps(arkode_mem, &steps))
    return -1;
  if (step != 0 && model->system.implicit_terms)
    system_expect_step(&model->system, fabs(step));
  stage_solver_begin(&model->stages);
  if (steps == 0 && model->system.implicit_terms)
    check_start(model, fabs(step));
  return 0;
}

static int solve(SUNNonlinearSolver solver, N_Vector guess, N_Vector correction, N_Vector weights,
                 sunrealtype tolerance, sunbooleantype setup, void *arkode_mem) {
  (void)guess, (void)setup;
  arkbolt_model *model = solver->content;
  N_Vector predicted = NULL, known = NULL, unused[2];
  void *user_data = NULL;
  /* With no error test to follow, a fixed step iterates almost to round-off. */
  const bool fixed = model->settings.step > 0;
  Stage stage = {.tolerance = fixed ? 1e-6 : 0.5 * tolerance, .max_iterations = fixed ? 60 : 10};
  if (model->system.problem.collide || model->system.problem.flux)
    stage.max_iterations *= 4;
  if (ARKStepGetNonlinearSystemData(arkode_mem, &stage.t, &predicted, &unused[0], &unused[1],
                                    &stage.gamma, &known, &user_data))
    return -1;
  stage.predicted = state_data(model, predicted);
  stage.known = state_data(model, known);
  stage.weights = state_data(model, weights);
  stage.correction = state_data(model, correction);
  if (!stage.predicted || !stage.known || !stage.weights || !stage.correction)
    return -1;
  if (!model->system.implicit_terms) {
    array_copy(stage.correction, stage.known, model->system.size);
    return 0;
  }
  if (!model->stages.context &&
      !stage_solver_create(&model->stages, &model->solve, fixed ? 0 : 0.1 * model->settings.rtol))
    return -1;
  return stage_solve(&model->stages, &stage) ? 0 : SUN_NLS_CONV_RECVR;
}

static int release(SUNNonlinearSolver solver) {
  SUNNonlinSolFreeEmpty(solver);
  return 0;
}

SUNNonlinearSolver arkbolt_stage_solver_create(arkbolt_model *model) {
  SUNNonlinearSolver solver = SUNNonlinSolNewEmpty(model->context);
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
