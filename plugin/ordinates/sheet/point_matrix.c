#include "ordinates/sheet/point_matrix.h"

#include <slu_ddefs.h>

/* Points from `from` up to, but without, `to`. */
typedef struct Range {
  int from, to;
} Range;

/* Those that share a cell with one, along an axis. */
static Range reach_of(int place, int count) {
  const int reach = 2 - place % 2;
  return (Range){place < reach ? 0 : place - reach,
                 place + reach < count ? place + reach + 1 : count};
}

static int number_patch(const PointMatrix *matrix, Range x, Range y, int next) {
  for (int j = y.from; j < y.to; j++)
    for (int i = x.from * matrix->block; i < x.to * matrix->block; i++)
      matrix->place[j * matrix->width * matrix->block + i] = next++;
  return next;
}

/* George's nested dissection: two halves, and then the faces between them. */
static int dissect(const PointMatrix *matrix, Range x, Range y, int next) {
  const bool cuts_x = x.to - x.from > y.to - y.from;
  const Range whole = cuts_x ? x : y;
  const int cut = (whole.from + whole.to + 1) / 4 * 2;
  if (cut <= whole.from || cut + 1 >= whole.to)
    return number_patch(matrix, x, y, next);
  const Range parts[] = {{whole.from, cut}, {cut + 1, whole.to}, {cut, cut + 1}};
  for (int k = 0; k < 3; k++)
    next = (k < 2 ? dissect : number_patch)(matrix, cuts_x ? parts[k] : x, cuts_x ? y : parts[k],
                                            next);
  return next;
}

static int points_of(const PointMatrix *matrix) {
  return matrix->width * matrix->height;
}

static ptrdiff_t entries_of(const PointMatrix *matrix) {
  return matrix->first[points_of(matrix)] * matrix->block * matrix->block;
}

bool point_matrix_create(PointMatrix *matrix, const NodalMesh *mesh, int block,
                         const arkbolt_team *team) {
  *matrix = (PointMatrix){.team = team,
                          .width = sheet_points_along(mesh, 0),
                          .height = sheet_points_along(mesh, 1),
                          .block = block};
  const int points = points_of(matrix);
  matrix->first = pool_items(&matrix->pool, points + 1, sizeof(ptrdiff_t));
  matrix->place = pool_items(&matrix->pool, (ptrdiff_t)points * block, sizeof(int));
  if (matrix->pool.failed)
    return false;
  for (int point = 0; point < points; point++) {
    const Range x = reach_of(point % matrix->width, matrix->width);
    const Range y = reach_of(point / matrix->width, matrix->height);
    matrix->first[point + 1] = matrix->first[point] + (ptrdiff_t)(x.to - x.from) * (y.to - y.from);
  }
  (void)dissect(matrix, (Range){0, matrix->width}, (Range){0, matrix->height}, 0);
  matrix->blocks = pool_array(&matrix->pool, entries_of(matrix));
  return !matrix->pool.failed;
}

void point_matrix_clear(PointMatrix *matrix) {
  array_zero(matrix->blocks, entries_of(matrix));
}

void point_matrix_unite(PointMatrix *matrix) {
  team_sum(matrix->team, matrix->blocks, entries_of(matrix));
}

double *point_matrix_at(const PointMatrix *matrix, int row, int column) {
  const Range x = reach_of(column % matrix->width, matrix->width);
  const Range y = reach_of(column / matrix->width, matrix->height);
  const int within =
      (row / matrix->width - y.from) * (x.to - x.from) + row % matrix->width - x.from;
  return matrix->blocks + (matrix->first[column] + within) * matrix->block * matrix->block;
}

/* Leaves out the zeros. False if an entry is not finite, or a diagonal one is 0. */
static bool compress_column(const PointMatrix *matrix, int column, arkbolt_sparse *sparse) {
  const int block = matrix->block, point = column / block, own = column % block;
  const Range x = reach_of(point % matrix->width, matrix->width);
  const Range y = reach_of(point / matrix->width, matrix->height);
  const double *entry = matrix->blocks + matrix->first[point] * block * block + own;
  int count = sparse->start[column];
  for (int j = y.from; j < y.to; j++) {
    for (int i = x.from * block; i < x.to * block; i++, entry += block) {
      if (!isfinite(*entry))
        return false;
      sparse->row[count] = j * matrix->width * block + i;
      sparse->value[count] = *entry;
      count += *entry != 0;
    }
  }
  sparse->start[column + 1] = count;
  return point_matrix_at(matrix, point, point)[own * block + own] != 0;
}

/* Of columns that are eliminated together: wider ones only pay with a tuned BLAS. */
enum { PANEL = 2 };

typedef struct Factors {
  SuperMatrix lower, upper;
  SuperLUStat_t statistics;
  int order, orders[]; /* of the columns, of the rows, and the elimination tree */
} Factors;

static void release(void *data) {
  Factors *factors = data;
  if (factors->lower.Store) {
    Destroy_SuperNode_Matrix(&factors->lower);
    Destroy_CompCol_Matrix(&factors->upper);
  }
  StatFree(&factors->statistics);
  free(factors);
}

static void *factor(const arkbolt_sparse *sparse) {
  const int order = sparse->order;
  Factors *factors = calloc(1, sizeof *factors + 3 * ((size_t)order + 1) * sizeof(int));
  if (!factors)
    return NULL;
  factors->order = order;
  StatInit(&factors->statistics);
  int *columns = factors->orders, *rows = columns + order, *tree = rows + order, info = 0;
  memcpy(columns, sparse->place, (size_t)order * sizeof(int));
  NCformat store = {sparse->start[order], sparse->value, sparse->row, sparse->start};
  SuperMatrix whole = {SLU_NC, SLU_D, SLU_GE, order, order, &store}, permuted;
  superlu_options_t options;
  set_default_options(&options);
  options.SymmetricMode = YES;
  options.DiagPivotThresh = 0;
  sp_preorder(&options, &whole, columns, tree, &permuted);
  GlobalLU_t memory;
  dgstrf(&options, &permuted, 1, PANEL, tree, NULL, 0, columns, rows, &factors->lower,
         &factors->upper, &memory, &factors->statistics, &info);
  Destroy_CompCol_Permuted(&permuted);
  if (info == 0)
    return factors;
  release(factors);
  return NULL;
}

static void drop_factors(PointMatrix *matrix) {
  if (matrix->factors)
    (matrix->team ? matrix->team->release : release)(matrix->factors);
  matrix->factors = NULL;
}

bool point_matrix_factor(PointMatrix *matrix) {
  drop_factors(matrix);
  Pool scratch = {0};
  const int order = points_of(matrix) * matrix->block;
  arkbolt_sparse sparse = {order, pool_items(&scratch, order + 1, sizeof(int)),
                           (int *)pool_reserve(&scratch, entries_of(matrix) / 2 + 1), matrix->place,
                           pool_reserve(&scratch, entries_of(matrix))};
  bool is_sound = !scratch.failed;
  for (int column = 0; is_sound && column < order; column++)
    is_sound = compress_column(matrix, column, &sparse);
  if (team_agrees(matrix->team, is_sound))
    matrix->factors = matrix->team ? matrix->team->factor(matrix->team, &sparse) : factor(&sparse);
  pool_free(&scratch);
  return matrix->factors != NULL;
}

void point_matrix_solve(const PointMatrix *matrix, double *values) {
  if (matrix->team) {
    matrix->team->solve(matrix->factors, values);
    return;
  }
  Factors *factors = matrix->factors;
  DNformat store = {factors->order, values};
  SuperMatrix side = {SLU_DN, SLU_D, SLU_GE, factors->order, 1, &store};
  dgstrs(NOTRANS, &factors->lower, &factors->upper, factors->orders,
         factors->orders + factors->order, &side, &factors->statistics, &(int){0});
}

void point_matrix_destroy(PointMatrix *matrix) {
  drop_factors(matrix);
  pool_free(&matrix->pool);
}

/* A point has 16 neighbours, and nested dissection fills in about 7 log2(points) more. */
double point_matrix_bytes(double points, int block, int ranks) {
  return points * block * block * (16 * 14 + 7 * log2(points) * 10 / ranks);
}
