#include "slab/solve/sparse.h"

#include <limits.h>
#include <math.h>
#include <slu_ddefs.h>

/* SuperLU counts its factors' entries in an int, and needs room to grow them. */
static const double MOST_ENTRIES = 1e9;

/* The matrix is stored by rows, so SuperLU factors its transpose. */
struct Sparse {
  Pool pool;
  int order, block;
  int_t entries;
  double stiffness; /* of the pattern */
  int_t *row_start, *column;
  double *value, *row_scale, *rhs;
  double unknown_scale[MAX_BLOCK_HEIGHT];
  int *column_order, *row_order, *tree;
  bool ordered, factored, has_factored;
  SuperMatrix lower, upper;
  SuperLUStat_t statistics;
};

/* A pivot stays on the diagonal unless it is under this share of its column's largest entry. */
static const double PIVOT_SHARE = 0.01;

/* SuperLU prints or ends the process when an allocation fails, and has no hook for either. So each
 * call is preceded by the allocations that it will make, which are given back at once. */
enum { MOST_BLOCKS = 5 };

/* Bytes: SuperLU's work arrays for each unknown, with panels of 20; its small blocks and the heap's
 * own growth; and the buffer that OpenBLAS takes at its first call. */
enum { WORK_PER_UNKNOWN = 512, SMALL_BLOCKS = 1 << 20, BLAS_BUFFER = 160 << 20 };

/* How many of these blocks, from the first on, can be held together. */
static int blocks_available(const double *bytes, int count) {
  void *volatile held[MOST_BLOCKS];
  int taken = 0;
  for (; taken < count && bytes[taken] < (double)PTRDIFF_MAX; taken++) {
    held[taken] = malloc((size_t)bytes[taken] + 1);
    if (!held[taken])
      break;
  }
  for (int i = 0; i < taken; i++)
    free(held[i]);
  return taken;
}

static bool has_room(double bytes) {
  return blocks_available(&(double){bytes + SMALL_BLOCKS}, 1) == 1;
}

bool sparse_fits(const System *system) {
  const double reach = mesh_is_periodic(&system->scheme.mesh) ? 2 * MAX_REACH : MAX_REACH;
  return (double)system->size * (system->cell_size + 1) * (4 * reach + 2) < MOST_ENTRIES;
}

/* Brings the unknowns to the same size: nodal values grow as their weights shrink. */
static void scale_unknowns(Sparse *sparse, const Jacobian *jacobian) {
  const System *system = jacobian->system;
  const int speeds = system->rule.speeds;
  for (int i = 0; i < jacobian->size; i++) {
    const int k = jacobian->first + i;
    sparse->unknown_scale[i] =
        k == 0 || i == jacobian->unknowns ? 1 : 1 / system->rule.size[k < speeds ? k : k - speeds];
    if (k >= speeds && i < jacobian->unknowns)
      sparse->unknown_scale[i] /= fmax(system->problem.epsilon, system->scheme.mesh.length);
  }
}

Sparse *sparse_create(const Jacobian *jacobian) {
  Sparse *sparse = has_room(0) ? calloc(1, sizeof *sparse) : NULL;
  if (!sparse)
    return NULL;
  StatInit(&sparse->statistics);
  sparse->block = jacobian->size;
  sparse->order = jacobian->system->problem.cells * jacobian->size;
  sparse->row_start = pool_items(&sparse->pool, sparse->order + 1, sizeof(int_t));
  sparse->row_scale = pool_reserve(&sparse->pool, sparse->order);
  sparse->rhs = pool_reserve(&sparse->pool, sparse->order);
  sparse->column_order = pool_items(&sparse->pool, sparse->order + 1, sizeof(int));
  sparse->row_order = pool_items(&sparse->pool, sparse->order + 1, sizeof(int));
  sparse->tree = pool_items(&sparse->pool, sparse->order + 1, sizeof(int));
  scale_unknowns(sparse, jacobian);
  if (!sparse->pool.failed)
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
  free(sparse->column);
  free(sparse->value);
  pool_free(&sparse->pool);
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
  return true;
}

/* SuperLU asks for four arrays, of a fixed multiple of the entries, and halves them until they fit.
 * If the factors outgrow an array, it copies it to one that is half as large again. With pivoting,
 * a row of the factors spans at most three half-widths of the band. */
static bool factors_have_room(const Sparse *sparse, const Mesh *mesh) {
  const double entries = (double)sparse->entries, fill = sp_ienv(6);
  const double half_width = (mesh_is_periodic(mesh) ? 2 : 1) * (MAX_REACH + 1) * sparse->block;
  const double needed = sparse->order * fmin(sparse->order, 3 * half_width);
  const double work = (double)sparse->order * WORK_PER_UNKNOWN + entries * 4 * sizeof(int_t) +
                      SMALL_BLOCKS + (sparse->has_factored ? 0 : BLAS_BUFFER);
  if (fill * entries > INT_MAX || !has_room(work))
    return false;
  for (int halvings = 0; ldexp(fill, -halvings) >= 1; halvings++) {
    const double room = ldexp(fill * entries, -halvings);
    const double growth = room < needed ? 2.5 * needed * (sizeof(double) + sizeof(int_t)) : 0;
    const double bytes[MOST_BLOCKS] = {room * sizeof(double), room * sizeof(double),
                                       room / 4 * sizeof(int_t), room * sizeof(int_t),
                                       work + growth};
    const int available = blocks_available(bytes, MOST_BLOCKS);
    if (available >= MOST_BLOCKS - 1)
      return available == MOST_BLOCKS;
  }
  return false;
}

SparseOutcome sparse_factor(Sparse *sparse, const Jacobian *jacobian, Pencil pencil) {
  drop_factors(sparse);
  if (!assemble(sparse, jacobian, pencil))
    return SPARSE_NO_MEMORY;
  if (!equilibrate_rows(sparse))
    return SPARSE_SINGULAR;
  if (!factors_have_room(sparse, &jacobian->system->scheme.mesh))
    return SPARSE_NO_MEMORY;
  NCformat store = {sparse->entries, sparse->value, sparse->column, sparse->row_start};
  SuperMatrix matrix = {SLU_NC, SLU_D, SLU_GE, sparse->order, sparse->order, &store}, permuted;
  superlu_options_t options;
  set_default_options(&options);
  options.Fact = sparse->ordered ? SamePattern : DOFACT;
  options.DiagPivotThresh = PIVOT_SHARE;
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
  sparse->has_factored |= sparse->factored;
  return info == 0 ? SPARSE_FACTORED : sparse->factored ? SPARSE_SINGULAR : SPARSE_NO_MEMORY;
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
  if (has_room(3. * sparse->order * sizeof(double)))
    dgstrs(TRANS, &sparse->lower, &sparse->upper, sparse->column_order, sparse->row_order, &rhs,
           &sparse->statistics, &info);
  else
    for (int row = 0; row < sparse->order; row++)
      sparse->rhs[row] = NAN;
  array_zero(slice->vector, (ptrdiff_t)slice->cells * slice->stride);
  for (ptrdiff_t cell = 0; cell < slice->cells; cell++)
    for (ptrdiff_t i = 0; i < slice->unknowns; i++)
      slice->vector[cell * slice->stride + slice->first + i] =
          sparse->unknown_scale[i] * sparse->rhs[cell * sparse->block + i];
}
