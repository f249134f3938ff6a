#include "solve/sparse.h"

#include <math.h>
#include <slu_ddefs.h>

/* The matrix is stored by rows, so SuperLU factors its transpose. */
struct Sparse {
  int order, block;
  int_t entries;
  double stiffness; /* of the pattern */
  int_t *row_start, *column;
  double *value, *row_scale, *rhs;
  double unknown_scale[MAX_BLOCK_HEIGHT];
  int *column_order, *row_order, *tree;
  bool ordered, factored;
  SuperMatrix lower, upper;
  SuperLUStat_t statistics;
};

bool sparse_fits(const System *system) {
  const double reach = mesh_is_periodic(&system->scheme.mesh) ? 2 * MAX_REACH : MAX_REACH;
  return (double)system->size * (system->cell_size + 1) * (4 * reach + 2) < 1e9;
}

/* Brings the unknowns to the same size: nodal values grow as their weights shrink. */
static void scale_unknowns(Sparse *sparse, const Jacobian *jacobian) {
  const System *system = jacobian->system;
  const int speeds = system->rule.speeds;
  for (int i = 0; i < jacobian->size; i++) {
    const int k = jacobian->first + i;
    sparse->unknown_scale[i] = k == 0 || i == jacobian->unknowns
                                   ? 1
                                   : 1 / system->rule.root_weight[k < speeds ? k : k - speeds];
    if (k >= speeds && i < jacobian->unknowns)
      sparse->unknown_scale[i] /= fmax(system->problem.epsilon, system->scheme.mesh.length);
  }
}

Sparse *sparse_create(const Jacobian *jacobian) {
  Sparse *sparse = calloc(1, sizeof *sparse);
  if (!sparse)
    return NULL;
  StatInit(&sparse->statistics);
  sparse->block = jacobian->size;
  sparse->order = jacobian->system->problem.cells * jacobian->size;
  const size_t count = (size_t)sparse->order + 1;
  sparse->row_start = calloc(count, sizeof *sparse->row_start);
  sparse->row_scale = array_reserve(sparse->order);
  sparse->rhs = array_reserve(sparse->order);
  sparse->column_order = calloc(count, sizeof(int));
  sparse->row_order = calloc(count, sizeof(int));
  sparse->tree = calloc(count, sizeof(int));
  scale_unknowns(sparse, jacobian);
  if (sparse->row_start && sparse->row_scale && sparse->rhs && sparse->column_order &&
      sparse->row_order && sparse->tree)
    return sparse;
  sparse_destroy(sparse);
  return NULL;
}

static void drop_factors(Sparse *sparse) {
  if (sparse->factored) {
    Destroy_SuperNode_Matrix(&sparse->lower);
    Destroy_CompCol_Matrix(&sparse->upper);
  }
  sparse->factored = false;
}

void sparse_destroy(Sparse *sparse) {
  if (!sparse)
    return;
  drop_factors(sparse);
  StatFree(&sparse->statistics);
  free(sparse->row_start);
  free(sparse->column);
  free(sparse->value);
  free(sparse->row_scale);
  free(sparse->rhs);
  free(sparse->column_order);
  free(sparse->row_order);
  free(sparse->tree);
  free(sparse);
}

static void store_entry(void *context, ptrdiff_t row, ptrdiff_t column, double value) {
  Sparse *sparse = context;
  sparse->column[sparse->entries] = (int_t)column;
  sparse->value[sparse->entries] = value * sparse->unknown_scale[(int)column % sparse->block];
  sparse->row_start[row + 1] = ++sparse->entries;
}

static bool equilibrate_rows(Sparse *sparse) {
  for (int row = 0; row < sparse->order; row++) {
    double sum = 0;
    for (int_t i = sparse->row_start[row]; i < sparse->row_start[row + 1]; i++)
      sum += fabs(sparse->value[i]);
    if (!isfinite(sum) || sum == 0)
      return false;
    sparse->row_scale[row] = 1 / sum;
    for (int_t i = sparse->row_start[row]; i < sparse->row_start[row + 1]; i++)
      sparse->value[i] *= sparse->row_scale[row];
  }
  return true;
}

static bool assemble(Sparse *sparse, const Jacobian *jacobian, Pencil pencil) {
  if (!sparse->ordered || sparse->stiffness != jacobian->stiffness) {
    const ptrdiff_t entries = jacobian_entries(jacobian);
    free(sparse->column);
    free(sparse->value);
    sparse->column = calloc((size_t)entries, sizeof *sparse->column);
    sparse->value = array_reserve(entries);
    sparse->stiffness = jacobian->stiffness;
    sparse->ordered = false;
    if (!sparse->column || !sparse->value)
      return false;
  }
  sparse->entries = 0;
  jacobian_visit(jacobian, pencil, store_entry, sparse);
  return equilibrate_rows(sparse);
}

bool sparse_factor(Sparse *sparse, const Jacobian *jacobian, Pencil pencil) {
  drop_factors(sparse);
  if (!assemble(sparse, jacobian, pencil))
    return false;
  NCformat store = {sparse->entries, sparse->value, sparse->column, sparse->row_start};
  SuperMatrix matrix = {SLU_NC, SLU_D, SLU_GE, sparse->order, sparse->order, &store}, permuted;
  superlu_options_t options;
  set_default_options(&options);
  options.Fact = sparse->ordered ? SamePattern : DOFACT;
  options.DiagPivotThresh = 0.01;
  if (!sparse->ordered) /* a band is best left as it is */
    get_perm_c(mesh_is_periodic(&jacobian->system->scheme.mesh) ? COLAMD : NATURAL, &matrix,
               sparse->column_order);
  sparse->ordered = true;
  sp_preorder(&options, &matrix, sparse->column_order, sparse->tree, &permuted);
  GlobalLU_t memory;
  int_t info = 0;
  dgstrf(&options, &permuted, sp_ienv(2), sp_ienv(1), sparse->tree, NULL, 0, sparse->column_order,
         sparse->row_order, &sparse->lower, &sparse->upper, &memory, &sparse->statistics, &info);
  Destroy_CompCol_Permuted(&permuted);
  sparse->factored = info <= sparse->order;
  return info == 0;
}

void sparse_solve(Sparse *sparse, const Slice *slice) {
  for (ptrdiff_t cell = 0; cell < slice->cells; cell++) {
    const double *values = slice->vector + cell * slice->stride + slice->first;
    for (ptrdiff_t i = 0, row = cell * sparse->block; i < sparse->block; i++, row++)
      sparse->rhs[row] = i < slice->unknowns ? sparse->row_scale[row] * values[i] : 0;
  }
  DNformat store = {sparse->order, sparse->rhs};
  SuperMatrix rhs = {SLU_DN, SLU_D, SLU_GE, sparse->order, 1, &store};
  int info = 0;
  dgstrs(TRANS, &sparse->lower, &sparse->upper, sparse->column_order, sparse->row_order, &rhs,
         &sparse->statistics, &info);
  array_zero(slice->vector, (ptrdiff_t)slice->cells * slice->stride);
  for (ptrdiff_t cell = 0; cell < slice->cells; cell++)
    for (ptrdiff_t i = 0; i < slice->unknowns; i++)
      slice->vector[cell * slice->stride + slice->first + i] =
          sparse->unknown_scale[i] * sparse->rhs[cell * sparse->block + i];
}
