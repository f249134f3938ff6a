/* The Jacobian and the direct solve, for a host that keeps SUNDIALS' Newton iteration. */
#include "arkode/model.h"

#include <sunmatrix/sunmatrix_band.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>

static Jacobian *exported_jacobian(arkbolt_model *model) {
  if (!model->exported.system && !jacobian_create(&model->exported, &model->system, PART_ALL)) {
    jacobian_destroy(&model->exported);
    return NULL;
  }
  return &model->exported;
}

SUNMatrix arkbolt_jacobian_create(arkbolt_model *model) {
  const Jacobian *jacobian = exported_jacobian(model);
  const sunindextype size = (sunindextype)model->system.size;
  return jacobian ? SUNSparseMatrix(size, size, (sunindextype)jacobian_entries(jacobian), CSR_MAT,
                                    model->context)
                  : NULL;
}

typedef struct Writer {
  SUNMatrix matrix;
  sunindextype entries;
  bool outside; /* an entry did not fit */
} Writer;

static void write_sparse(void *context, ptrdiff_t row, ptrdiff_t column, double value) {
  Writer *writer = context;
  SM_INDEXVALS_S(writer->matrix)[writer->entries] = (sunindextype)column;
  SM_DATA_S(writer->matrix)[writer->entries] = value;
  SM_INDEXPTRS_S(writer->matrix)[row + 1] = ++writer->entries;
}

static void write_band(void *context, ptrdiff_t row, ptrdiff_t column, double value) {
  Writer *writer = context;
  if (column - row > SM_UBAND_B(writer->matrix) || row - column > SM_LBAND_B(writer->matrix))
    writer->outside = true;
  else
    SM_ELEMENT_B(writer->matrix, row, column) = value;
}

static void write_dense(void *context, ptrdiff_t row, ptrdiff_t column, double value) {
  SM_ELEMENT_D(((Writer *)context)->matrix, row, column) = value;
}

/* NULL for a matrix that cannot hold the Jacobian. */
static Visitor *writer_for(SUNMatrix matrix, const Jacobian *jacobian) {
  const ptrdiff_t size = jacobian->system->size;
  const SUNMatrix_ID kind = SUNMatGetID(matrix);
  if (kind == SUNMATRIX_BAND && SM_COLUMNS_B(matrix) == size)
    return SUNMatZero(matrix) ? NULL : write_band;
  if (kind == SUNMATRIX_DENSE && SM_ROWS_D(matrix) == size && SM_COLUMNS_D(matrix) == size)
    return SUNMatZero(matrix) ? NULL : write_dense;
  if (kind != SUNMATRIX_SPARSE || SM_SPARSETYPE_S(matrix) != CSR_MAT || SM_ROWS_S(matrix) != size ||
      SM_COLUMNS_S(matrix) != size)
    return NULL;
  const sunindextype entries = (sunindextype)jacobian_entries(jacobian);
  if (SM_NNZ_S(matrix) < entries && SUNSparseMatrix_Reallocate(matrix, entries))
    return NULL;
  SM_INDEXPTRS_S(matrix)[0] = 0;
  return write_sparse;
}

int arkbolt_jacobian(sunrealtype t, N_Vector state, N_Vector rate, SUNMatrix jacobian, void *model,
                     N_Vector work1, N_Vector work2, N_Vector work3) {
  (void)rate, (void)work1, (void)work2, (void)work3;
  const double *data = model && jacobian ? state_data(model, state) : NULL;
  Jacobian *rows = data ? exported_jacobian(model) : NULL;
  if (!rows || !jacobian_update(rows, t, data))
    return -1;
  Visitor *write = writer_for(jacobian, rows);
  if (!write)
    return -1;
  Writer writer = {.matrix = jacobian};
  jacobian_visit(rows, (Pencil){0, -1}, write, &writer);
  return writer.outside ? -1 : 0;
}

static int factor(arkbolt_model *model, double t, N_Vector state, double gamma, bool reuse,
                  sunbooleantype *updated) {
  const double *data = model ? state_data(model, state) : NULL;
  Factors *factors = data ? model_whole_factors(model) : NULL;
  if (!factors)
    return -1;
  const Pencil pencil = {1, gamma};
  const bool constant = jacobian_is_constant(&factors->jacobian);
  const bool keep = (reuse || constant) && factors_match(factors, pencil);
  if (updated)
    *updated = !keep || constant;
  return keep || factors_update(factors, pencil, t, data) ? 0 : 1;
}

int arkbolt_preconditioner_setup(sunrealtype t, N_Vector state, N_Vector rate, sunbooleantype reuse,
                                 sunbooleantype *updated, sunrealtype gamma, void *model) {
  (void)rate;
  return factor(model, t, state, gamma, reuse, updated);
}

static int solve(arkbolt_model *model, N_Vector residual, N_Vector solution) {
  const double *from = state_data(model, residual);
  double *to = state_data(model, solution);
  if (!from || !to)
    return -1;
  if (to != from)
    array_copy(to, from, model->system.size);
  factors_solve(&model->whole, to);
  return 0;
}

int arkbolt_preconditioner_solve(sunrealtype t, N_Vector state, N_Vector rate, N_Vector residual,
                                 N_Vector solution, sunrealtype gamma, sunrealtype tolerance,
                                 int side, void *model) {
  (void)rate, (void)tolerance, (void)side;
  const arkbolt_model *self = model;
  const int flag = self && self->whole.valid ? 0 : factor(model, t, state, gamma, false, NULL);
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
  if (ARKStepGetCurrentTime(embedded->arkode, &t) ||
      ARKStepGetCurrentGamma(embedded->arkode, &gamma) ||
      ARKStepGetCurrentState(embedded->arkode, &state) ||
      ARKStepGetNumStepAttempts(embedded->arkode, &attempt))
    return -1;
  const int flag = factor(embedded->model, t, state, gamma, attempt == embedded->attempt, NULL);
  embedded->attempt = attempt;
  if (flag)
    return flag < 0 ? -1 : SUNLS_LUFACT_FAIL;
  return solve(embedded->model, residual, solution);
}

/* It counts as iterative, and ARKODE would skip the solve of a small residual. */
static int embedded_initialize(SUNLinearSolver solver) {
  const Embedded *embedded = solver->content;
  return ARKStepSetEpsLin(embedded->arkode, 1e-30);
}

static int embedded_free(SUNLinearSolver solver) {
  if (solver) {
    free(solver->content);
    SUNLinSolFreeEmpty(solver);
  }
  return 0;
}

SUNLinearSolver arkbolt_linear_solver_create(arkbolt_model *model, void *arkode_mem) {
  SUNLinearSolver solver = SUNLinSolNewEmpty(model->context);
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
