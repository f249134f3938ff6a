/* The stage solver as a SUNNonlinearSolver. */
#include "integrate/model.h"

/* An adaptive stage is solved to this share of ARKODE's tolerance, and a linear system to this
 * share of rtol. With no error test to follow, a fixed step iterates almost to round-off. */
static const double ADAPTIVE_SHARE = 0.5, SLACK_SHARE = 0.1, FIXED_TOLERANCE = 1e-6;

/* An adaptive step can be retried, so it gives up early. A host's term is not in the Jacobian. */
enum { ADAPTIVE_ITERATIONS = 10, FIXED_ITERATIONS = 60, HOST_FACTOR = 4 };

typedef struct Content {
  arkbolt_model *model;
  SUNNonlinSolSysFn system; /* correction - known - gamma fi, with the host's fi */
  N_Vector residual;        /* these are of the host's kind */
  N_Vector correction;
  void *arkode;
} Content;

static SUNNonlinearSolver_Type get_type(SUNNonlinearSolver solver) {
  (void)solver;
  return SUNNONLINEARSOLVER_ROOTFIND;
}

static int set_system(SUNNonlinearSolver solver, SUNNonlinSolSysFn system) {
  ((Content *)solver->content)->system = system;
  return 0;
}

/* ARKODE calls this before each attempt at a step. The solver makes its own guesses. */
static int begin_step(SUNNonlinearSolver solver, N_Vector unused, void *arkode_mem) {
  (void)unused;
  arkbolt_model *model = ((Content *)solver->content)->model;
  stage_solver_begin(&model->stages);
  double step = 0;
  if (ARK(SetPredictorMethod)(arkode_mem, 0) || ARK(GetCurrentStep)(arkode_mem, &step))
    return -1;
  return hook_attempt_begins(model, arkode_mem, step);
}

/* The host may change between fixed and adaptive steps, whose solves differ in their slack. */
static bool prepare_stages(arkbolt_model *model, bool fixed) {
  const double slack = fixed ? 0 : SLACK_SHARE * model->choices.settings.rtol;
  if (model->stages.on && model->stages.slack == slack)
    return true;
  stage_solver_destroy(&model->stages);
  return stage_solver_create(&model->stages, model->on, slack);
}

static bool host_residual(void *data) {
  const Content *content = data;
  arkbolt_error *fault = content->model->on->fault;
  fault->code = ARKBOLT_CODE_NONE;
  const int flag = content->system(content->correction, content->residual, content->arkode);
  if (flag && !fault->code)
    report_error(fault, ARKBOLT_CODE_CALLBACK, "", "the host's implicit right-hand side failed");
  return !flag;
}

/* A stiffly accurate table ends on its last stage. Before 6.7 ARKODE sums the rates instead. That
 * of an explicit first stage is the state's round-off times step / width^2, which then grows. */
static void keep_last_stage(arkbolt_model *model, const Stage *stage) {
  RunState *run = &model->run;
  const arkbolt_method *method = model->choices.method;
  const arkbolt_attempt *attempt = &run->tally.latest;
  if (SUNDIALS_FROM(6, 7) || !run->call || !method->info.implicit_stiffly_accurate ||
      stage->t != attempt->t + attempt->step ||
      !(run->last_stage || (run->last_stage = N_VClone(model->on->like))))
    return;
  N_VLinearSum(1, stage->predicted, 1, stage->correction, run->last_stage);
  run->ends_on_stage = true;
}

static void note_solved(arkbolt_model *model, const Stage *stage) {
  if (!model->choices.settings.module_terms_only || model->on->traits.has_side[EXPLICIT])
    return;
  if (!run_has_fixed_step(model))
    keep_last_stage(model, stage);
  if (model->on->ops->note_stage)
    model->on->ops->note_stage(model->on, stage->t, stage->gamma, stage->predicted,
                               stage->correction, stage->known);
}

/* Returns the flag for ARKODE. */
static int find_stage(arkbolt_model *model, Stage *stage, const void *arkode_mem) {
  const Call *call = model->run.call;
  const bool fixed = run_has_fixed_step(model);
  if (call && call->is_leap) {
    leap_land(model, stage->predicted, stage->correction);
    return 0;
  }
  if (!prepare_stages(model, fixed))
    return -1;
  if (!fixed && call) {
    const double share = pulses_stage_share(model->on->problem, stage->t, call->t_out,
                                            model->choices.settings.max_step);
    stage->tolerance *= share;
    stage->is_read = share < 1 && call->t_out - stage->t < 1e-3 * stage->gamma;
  }
  if (stage_solve(&model->stages, stage)) {
    note_solved(model, stage);
    return 0;
  }
  if (arkode_mem == model->run.arkode)
    tally_judge(&model->run.tally, NAN);
  return SUN_NLS_CONV_RECVR;
}

/* States ARKODE's stage in the module's vectors. */
static int solve(SUNNonlinearSolver solver, N_Vector guess, N_Vector correction, N_Vector weights,
                 sunrealtype tolerance, sunbooleantype setup, void *arkode_mem) {
  (void)guess, (void)setup;
  Content *content = solver->content;
  arkbolt_model *model = content->model;
  N_Vector predicted = NULL, known = NULL, iterate = NULL, rate = NULL;
  void *user_data = NULL;
  const bool fixed = run_has_fixed_step(model), own = model->choices.settings.module_terms_only;
  Stage stage = {.norm_scale = 1,
                 .tolerance = fixed ? FIXED_TOLERANCE : ADAPTIVE_SHARE * tolerance,
                 .max_iterations =
                     (fixed ? FIXED_ITERATIONS : ADAPTIVE_ITERATIONS) * (own ? 1 : HOST_FACTOR),
                 .host_residual = own ? NULL : host_residual,
                 .host = content};
  if (ARK(GetNonlinearSystemData)(arkode_mem, &stage.t, &predicted, &iterate, &rate, &stage.gamma,
                                  &known, &user_data))
    return -1;
  if (!own && (arkode_mem != content->arkode || !content->residual ||
               vector_kind(content->residual) != vector_kind(correction))) {
    N_VDestroy(content->residual);
    content->residual = N_VClone(correction);
  }
  content->correction = correction;
  content->arkode = arkode_mem;
  stage.predicted = state_view(model, predicted, &(View){0});
  stage.known = state_view(model, known, &(View){0});
  stage.weights = state_view(model, weights, &(View){0});
  stage.correction = state_view(model, correction, &(View){0});
  /* ARKODE's own iteration works in `iterate` and `rate`, and it sets both after the solve. */
  stage.iterate = state_view(model, iterate, &(View){0});
  stage.change = state_view(model, own ? rate : content->residual, &(View){0});
  if (!stage.predicted || !stage.known || !stage.weights || !stage.correction || !stage.iterate ||
      !stage.change)
    return -1;
  return find_stage(model, &stage, arkode_mem);
}

static int release(SUNNonlinearSolver solver) {
  N_VDestroy(((Content *)solver->content)->residual);
  free(solver->content);
  SUNNonlinSolFreeEmpty(solver);
  return 0;
}

SUNNonlinearSolver arkbolt_stage_solver_create(arkbolt_model *model) {
  SUNNonlinearSolver solver = SUNNonlinSolNewEmpty(model->on->like->sunctx);
  Content *content = solver ? malloc(sizeof *content) : NULL;
  if (!content) {
    SUNNonlinSolFreeEmpty(solver);
    return NULL;
  }
  *content = (Content){.model = model};
  solver->content = content;
  solver->ops->gettype = get_type;
  solver->ops->setsysfn = set_system;
  solver->ops->setup = begin_step;
  solver->ops->solve = solve;
  solver->ops->free = release;
  return solver;
}
