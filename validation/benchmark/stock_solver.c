#include "stock_solver.h"

#include <arkbolt/sundials_compat.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_klu.h>

static SUNMatrix narrowest_band(const StageMatrix *stage, SUNContext context) {
  sunindextype upper = 0, lower = 0;
  for (sunindextype row = 0; row < stage->order; row++) {
    const sunindextype first = stage->columns[stage->starts[row]];
    const sunindextype last = stage->columns[stage->starts[row + 1] - 1];
    lower = row - first > lower ? row - first : lower;
    upper = last - row > upper ? last - row : upper;
  }
  return SUNBandMatrix(stage->order, upper, lower, context);
}

static void fill_band(const StockSolver *solver) {
  const StageMatrix *stage = &solver->stage;
  array_zero(SM_DATA_B(solver->band), SM_LDATA_B(solver->band));
  for (sunindextype row = 0; row < stage->order; row++)
    for (sunindextype entry = stage->starts[row]; entry < stage->starts[row + 1]; entry++)
      SM_ELEMENT_B(solver->band, row, stage->columns[entry]) = SM_DATA_S(solver->rows)[entry];
}

/* ARKLsLinSysFn. The first call finds the Jacobian of the initial state in place. */
static int write_system(sunrealtype t, N_Vector state, N_Vector rate, SUNMatrix matrix,
                        SUNMatrix mass, sunbooleantype reuse, sunbooleantype *updated,
                        sunrealtype gamma, void *data, N_Vector work1, N_Vector work2,
                        N_Vector work3) {
  (void)rate, (void)matrix, (void)mass, (void)work1, (void)work2, (void)work3;
  StockSolver *solver = data;
  if (!reuse && solver->used && !stage_matrix_update(&solver->stage, t, N_VGetArrayPointer(state)))
    return 1;
  *updated = !reuse;
  solver->used = true;
  stage_matrix_write(&solver->stage, (Pencil){1, gamma}, SM_DATA_S(solver->rows));
  if (solver->band)
    fill_band(solver);
  return 0;
}

static SUNLinearSolver_Type adapter_type(SUNLinearSolver adapter) {
  (void)adapter;
  return SUNLINEARSOLVER_DIRECT;
}

static int adapter_setup(SUNLinearSolver adapter, SUNMatrix matrix) {
  const StockSolver *solver = adapter->content;
  solver->run->factorizations++;
  return SUNLinSolSetup(solver->direct, matrix);
}

static int adapter_solve(SUNLinearSolver adapter, SUNMatrix matrix, N_Vector solution,
                         N_Vector residual, sunrealtype tolerance) {
  const StockSolver *solver = adapter->content;
  stage_matrix_spread(&solver->stage, N_VGetArrayPointer(residual), NV_DATA_S(solver->spread));
  const int flag =
      SUNLinSolSolve(solver->direct, matrix, solver->spread, solver->spread, tolerance);
  stage_matrix_gather(&solver->stage, NV_DATA_S(solver->spread), N_VGetArrayPointer(solution));
  return flag;
}

static SUNLinearSolver create_direct(StockSolver *solver, const char *name) {
  SUNContext context = solver->run->context;
  if (!strcmp(name, "band")) {
    solver->band = narrowest_band(&solver->stage, context);
    return solver->band ? SUNLinSol_Band(solver->spread, solver->band, context) : NULL;
  }
  SUNLinearSolver klu = SUNLinSol_KLU(solver->spread, solver->rows, context);
  if (klu)
    SUNLinSol_KLUSetOrdering(klu, !strcmp(name, "klu-amd")      ? 0
                                  : !strcmp(name, "klu-colamd") ? 1
                                                                : 2);
  return klu;
}

bool stock_solver_attach(StockSolver *solver, void *arkode, N_Vector state) {
  const StageMatrix *stage = &solver->stage;
  SUNContext context = state->sunctx;
  if (!stage_matrix_create(&solver->stage, solver->run))
    return false;
  solver->rows = SUNSparseMatrix(stage->order, stage->order, stage->entries, CSR_MAT, context);
  solver->spread = N_VNew_Serial(stage->order, context);
  solver->adapter = SUNLinSolNewEmpty(context);
  if (!solver->rows || !solver->spread || !solver->adapter)
    return false;
  memcpy(SM_INDEXPTRS_S(solver->rows), stage->starts,
         (size_t)(stage->order + 1) * sizeof *stage->starts);
  memcpy(SM_INDEXVALS_S(solver->rows), stage->columns,
         (size_t)stage->entries * sizeof *stage->columns);
  solver->direct = create_direct(solver, run_text(solver->run, "solver", "klu-amd"));
  solver->adapter->content = solver;
  solver->adapter->ops->gettype = adapter_type;
  solver->adapter->ops->setup = adapter_setup;
  solver->adapter->ops->solve = adapter_solve;
  return solver->direct && !SUNLinSolInitialize(solver->direct) &&
         !ARKBOLT_ARK(SetLinearSolver)(arkode, solver->adapter,
                                       solver->band ? solver->band : solver->rows) &&
         !ARKBOLT_ARK(SetLinSysFn)(arkode, write_system);
}

void stock_solver_destroy(StockSolver *solver) {
  SUNLinSolFreeEmpty(solver->adapter);
  SUNLinSolFree(solver->direct);
  SUNMatDestroy(solver->rows);
  SUNMatDestroy(solver->band);
  N_VDestroy(solver->spread);
  stage_matrix_destroy(&solver->stage);
}
