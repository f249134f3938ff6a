/* The Jacobian and the preconditioner, for a host that keeps SUNDIALS' Newton iteration. */
#include "integrate/model.h"

SUNMatrix arkbolt_jacobian_create(arkbolt_model *model) {
  return model->on->ops->jacobian ? model->on->ops->jacobian_create(model->on) : NULL;
}

int arkbolt_jacobian(sunrealtype t, N_Vector state, N_Vector rate, SUNMatrix jacobian, void *model,
                     N_Vector work1, N_Vector work2, N_Vector work3) {
  (void)rate, (void)work1, (void)work2, (void)work3;
  arkbolt_model *self = model;
  N_Vector at = state_view(self, state, &(View){0});
  if (!at || !jacobian || !self->on->ops->jacobian || !model_reread(self))
    return -1;
  return self->on->ops->jacobian(self->on, t, at, jacobian) ? 0 : -1;
}

static int factor(arkbolt_model *model, double t, N_Vector state, double gamma, bool reuse,
                  sunbooleantype *updated) {
  N_Vector at = state_view(model, state, &(View){0});
  if (at && !model->whole)
    model->whole = model->on->ops->preconditioner(model->on, false, 0);
  if (!at || !model->whole || !model_reread(model))
    return -1;
  const Pencil pencil = {1, gamma};
  const bool constant = model->whole->constant;
  const bool keep = (reuse || constant) && preconditioner_matches(model->whole, pencil);
  if (updated)
    *updated = !keep || constant;
  return keep || preconditioner_setup(model->whole, pencil, t, at) ? 0 : 1;
}

int arkbolt_preconditioner_setup(sunrealtype t, N_Vector state, N_Vector rate, sunbooleantype reuse,
                                 sunbooleantype *updated, sunrealtype gamma, void *model) {
  (void)rate;
  return factor(model, t, state, gamma, reuse, updated);
}

static int solve(arkbolt_model *model, N_Vector residual, N_Vector solution) {
  N_Vector from = state_view(model, residual, &(View){0});
  N_Vector to = state_view(model, solution, &(View){0});
  if (!from || !to)
    return -1;
  vector_copy(to, from);
  model->whole->ops->solve(model->whole, 0, to);
  return 0;
}

int arkbolt_preconditioner_solve(sunrealtype t, N_Vector state, N_Vector rate, N_Vector residual,
                                 N_Vector solution, sunrealtype gamma, sunrealtype tolerance,
                                 int side, void *model) {
  (void)rate, (void)tolerance, (void)side;
  const arkbolt_model *self = model;
  const int flag =
      self && self->whole && self->whole->valid ? 0 : factor(model, t, state, gamma, false, NULL);
  return flag ? flag : solve(model, residual, solution);
}

typedef struct Embedded {
  arkbolt_model *model;
  void *arkode;
  long attempt; /* of the step in which the factors were found */
} Embedded;

static SUNLinearSolver_Type embedded_type(SUNLinearSolver solver) {
  (void)solver;
  return SUNLINEARSOLVER_MATRIX_EMBEDDED;
}

/* ARKODE never calls the setup of such a solver, so each solve looks at gamma. */
static int embedded_solve(SUNLinearSolver solver, SUNMatrix matrix, N_Vector solution,
                          N_Vector residual, sunrealtype tolerance) {
  (void)matrix, (void)tolerance;
  Embedded *embedded = solver->content;
  double t = 0, gamma = 0;
  long attempt = 0;
  N_Vector state = NULL;
  if (ARK(GetCurrentTime)(embedded->arkode, &t) || ARK(GetCurrentGamma)(embedded->arkode, &gamma) ||
      ARK(GetCurrentState)(embedded->arkode, &state) ||
      ARK(GetNumStepAttempts)(embedded->arkode, &attempt))
    return -1;
  const int flag = factor(embedded->model, t, state, gamma, attempt == embedded->attempt, NULL);
  embedded->attempt = attempt;
  if (flag)
    return flag < 0 ? -1 : SUNLS_LUFACT_FAIL;
  return solve(embedded->model, residual, solution);
}

/* It counts as iterative, and ARKODE would skip the solve of a small residual. */
static int embedded_initialize(SUNLinearSolver solver) {
  return ARK(SetEpsLin)(((const Embedded *)solver->content)->arkode, 1e-30);
}

static int embedded_free(SUNLinearSolver solver) {
  free(solver->content);
  SUNLinSolFreeEmpty(solver);
  return 0;
}

SUNLinearSolver arkbolt_linear_solver_create(arkbolt_model *model, void *arkode_mem) {
  SUNLinearSolver solver = SUNLinSolNewEmpty(model->on->like->sunctx);
  Embedded *embedded = solver && arkode_mem ? malloc(sizeof *embedded) : NULL;
  if (!embedded) {
    SUNLinSolFreeEmpty(solver);
    return NULL;
  }
  *embedded = (Embedded){model, arkode_mem, -1};
  solver->content = embedded;
  solver->ops->gettype = embedded_type;
  solver->ops->initialize = embedded_initialize;
  solver->ops->solve = embedded_solve;
  solver->ops->free = embedded_free;
  return solver;
}
