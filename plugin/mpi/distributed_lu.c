/* The factors lie on a grid of all ranks. The matrix and the right side are whole on each. */
#include "mpi/mpi_team.h"

#include <superlu_ddefs.h>

_Static_assert(sizeof(int_t) == sizeof(int), "SuperLU_DIST must have indices of 32 bits");

typedef struct Factors {
  int order;
  gridinfo_t grid;
  superlu_dist_options_t options;
  NCformat store;
  SuperMatrix matrix;
  dScalePermstruct_t orders;
  dLUstruct_t lu;
  SuperLUStat_t statistics;
} Factors;

/* Factors without a right side, and solves with one. */
static int drive(Factors *factors, double *values) {
  int info = 0;
  pdgssvx_ABglobal(&factors->options, &factors->matrix, &factors->orders, values, factors->order,
                   values != NULL, &factors->grid, &factors->lu, &(double){0}, &factors->statistics,
                   &info);
  return info;
}

void *distributed_factor(const arkbolt_team *team, const arkbolt_sparse *matrix) {
  const int order = matrix->order;
  Factors *factors = calloc(1, sizeof *factors);
  if (!factors)
    return NULL;
  int rows = (int)sqrt(team->ranks);
  while (team->ranks % rows != 0)
    rows--;
  superlu_gridinit(communicator_of(team), rows, team->ranks / rows, &factors->grid);
  set_default_options_dist(&factors->options);
  factors->options.Equil = factors->options.ReplaceTinyPivot = factors->options.PrintStat = NO;
  factors->options.RowPerm = NOROWPERM;
  factors->options.ColPerm = MY_PERMC;
  factors->options.IterRefine = NOREFINE;
  factors->order = order;
  factors->store = (NCformat){matrix->start[order], matrix->value, matrix->row, matrix->start};
  factors->matrix = (SuperMatrix){SLU_NC, SLU_D, SLU_GE, order, order, &factors->store};
  dScalePermstructInit(order, order, &factors->orders);
  dLUstructInit(order, &factors->lu);
  PStatInit(&factors->statistics);
  memcpy(factors->orders.perm_c, matrix->place, (size_t)order * sizeof(int));
  const int info = drive(factors, NULL);
  factors->options.Fact = FACTORED;
  factors->store = (NCformat){0};
  if (info == 0)
    return factors;
  distributed_release(factors);
  return NULL;
}

void distributed_solve(void *factors, double *values) {
  (void)drive(factors, values);
}

void distributed_release(void *data) {
  Factors *factors = data;
  PStatFree(&factors->statistics);
  dDestroy_LU(factors->order, &factors->grid, &factors->lu);
  dScalePermstructFree(&factors->orders);
  dLUstructFree(&factors->lu);
  superlu_gridexit(&factors->grid);
  free(factors);
}
