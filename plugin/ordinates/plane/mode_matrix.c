#include "ordinates/plane/mode_matrix.h"

/* The density and the potential; and the most points that one couples to. */
enum { COARSE = 2, STENCIL = 9 };

enum { SMOOTHINGS = 2 };

static void lay_row(const ModeMatrix *matrix, int point) {
  const int width = matrix->points.along[0], x = point % width, y = point / width;
  int entry = matrix->first[point];
  for (int down = y % 2 - 2; down <= 2 - y % 2; down++) {
    const int reach = down == 0 ? 2 - x % 2 : 0;
    for (int along = -reach; along <= reach; along++) {
      if (along == 0 && down == 0)
        matrix->diagonal[point] = entry;
      if (x + along >= 0 && x + along < width && y + down >= 0 &&
          y + down < matrix->points.along[1])
        matrix->column[entry++] = point + down * width + along;
    }
  }
  matrix->first[point + 1] = entry;
}

bool mode_matrix_create(ModeMatrix *matrix, Pool *pool, const PlaneEquations *equations,
                        int order) {
  const NodalMesh *mesh = &equations->space.mesh;
  const ptrdiff_t square = (ptrdiff_t)order * order;
  const Lattice lattice =
      lattice_in(pool, equations, sheet_points_along(mesh, 0), sheet_points_along(mesh, 1), square);
  const ptrdiff_t points = lattice_sites(&lattice);
  *matrix = (ModeMatrix){.kernels = KERNEL_SELECT(mode_kernels, equations->space.simd),
                         .points = lattice,
                         .order = order,
                         .first = pool_items(pool, points + 1, sizeof(int)),
                         .diagonal = pool_items(pool, points, sizeof(int)),
                         .column = pool_items(pool, STENCIL * points, sizeof(int)),
                         .inverses = pool_reserve(pool, points * square),
                         .shape = pool_reserve(pool, points * order),
                         .x = pool_reserve(pool, points * order),
                         .step = pool_reserve(pool, points * order),
                         .coarse_values =
                             pool_reserve(pool, (ptrdiff_t)COARSE * equations->sheet->points)};
  if (pool->failed)
    return false;
  for (int point = 0; point < points; point++)
    lay_row(matrix, point);
  matrix->entries = pool_reserve(pool, matrix->first[points] * square);
  matrix->coarse_rows = pool_reserve(pool, (ptrdiff_t)matrix->first[points] * COARSE * order);
  return point_matrix_create(&matrix->coarse, &equations->sheet->mesh, COARSE, equations->team) &&
         !pool->failed;
}

void mode_matrix_destroy(ModeMatrix *matrix) {
  point_matrix_destroy(&matrix->coarse);
}

static int whole_point(const ModeMatrix *matrix, int point) {
  const CellBlock *block = &matrix->points.equations->block;
  const int width = matrix->points.along[0];
  return (2 * block->first[1] + point / width) * (2 * block->row + 1) + 2 * block->first[0] +
         point % width;
}

/* One over the number of blocks that hold both points. */
static double own_share(const ModeMatrix *matrix, int row, int column) {
  const int *along = matrix->points.along, *neighbour = matrix->points.equations->block.neighbour;
  const int places[][2] = {{row % along[0], column % along[0]},
                           {row / along[0], column / along[0]}};
  double share = 1;
  for (int axis = 0; axis < MAX_AXES_OF_SPACE; axis++)
    for (int end = 0; end < ENDS; end++)
      if (neighbour[side_of(axis, end)] != NO_RANK && places[axis][0] == places[axis][1] &&
          places[axis][0] == end * (along[axis] - 1))
        share /= 2;
  return share;
}

void mode_matrix_reset(const ModeMatrix *matrix) {
  const PointMatrix *laplace = &matrix->points.equations->statics.laplace;
  const ptrdiff_t square = matrix->order * matrix->order;
  const int points = lattice_sites(&matrix->points);
  array_zero(matrix->shape, points * matrix->order);
  array_zero(matrix->entries, matrix->first[points] * square);
  for (int row = 0; row < points; row++)
    for (int entry = matrix->first[row]; entry < matrix->first[row + 1]; entry++)
      matrix->entries[(entry + 1) * square - 1] =
          own_share(matrix, row, matrix->column[entry]) *
          *point_matrix_at(laplace, whole_point(matrix, row),
                           whole_point(matrix, matrix->column[entry]));
}

/* A point with no electrons takes the Maxwellian. */
static void normalise_shapes(const ModeMatrix *matrix) {
  lattice_unite(&matrix->points, matrix->order, matrix->shape);
  for (int point = 0; point < lattice_sites(&matrix->points); point++) {
    double *shape = matrix->shape + point * matrix->order;
    for (ptrdiff_t j = 1; j < matrix->order; j++)
      shape[j] = isnormal(shape[0]) ? shape[j] / shape[0] : 0;
    shape[0] = 1;
  }
}

static void coarsen_row(const ModeMatrix *matrix, int row) {
  const ptrdiff_t order = matrix->order;
  for (ptrdiff_t entry = matrix->first[row]; entry < matrix->first[row + 1]; entry++) {
    const int column = matrix->column[entry];
    double *coarse =
        point_matrix_at(&matrix->coarse, whole_point(matrix, row), whole_point(matrix, column));
    for (ptrdiff_t k = 0; k < COARSE; k++) {
      double *own = matrix->coarse_rows + (entry * COARSE + k) * order;
      for (ptrdiff_t j = 0; j < order; j++)
        own[j] = matrix->entries[(entry * order + j) * order + k * (order - 1)];
      coarse[k * COARSE] = array_dot(own, matrix->shape + column * order, order);
      coarse[k * COARSE + 1] = own[order - 1];
    }
  }
}

bool mode_matrix_factor(ModeMatrix *matrix) {
  const ptrdiff_t square = matrix->order * matrix->order;
  const int points = lattice_sites(&matrix->points);
  normalise_shapes(matrix);
  point_matrix_clear(&matrix->coarse);
  for (int point = 0; point < points; point++) {
    coarsen_row(matrix, point);
    array_copy(matrix->inverses + point * square,
               matrix->entries + matrix->diagonal[point] * square, square);
  }
  lattice_unite(&matrix->points, square, matrix->inverses);
  for (int point = 0; point < points; point++)
    matrix->kernels->invert(matrix->inverses + point * square, matrix->order);
  point_matrix_unite(&matrix->coarse);
  return point_matrix_factor(&matrix->coarse);
}

/* A shared point takes the mean of its blocks' steps. */
static void smooth(const ModeMatrix *matrix, const double *side, bool is_first) {
  const ptrdiff_t order = matrix->order, size = lattice_sites(&matrix->points) * order;
  array_copy(matrix->step, side, size);
  if (!is_first)
    matrix->kernels->subtract_image(matrix, matrix->x, matrix->step);
  lattice_unite(&matrix->points, order, matrix->step);
  matrix->kernels->smooth(matrix, matrix->step);
  for (int point = 0; point < size / order && matrix->points.equations->team; point++) {
    const double share = own_share(matrix, point, point);
    for (ptrdiff_t j = 0; j < order; j++)
      matrix->step[point * order + j] *= share;
  }
  lattice_unite(&matrix->points, order, matrix->step);
  for (ptrdiff_t k = 0; k < size; k++)
    matrix->x[k] = (is_first ? 0 : matrix->x[k]) + matrix->step[k];
}

static void correct_coarsely(const ModeMatrix *matrix, const double *side) {
  const PlaneEquations *equations = matrix->points.equations;
  const ptrdiff_t order = matrix->order, size = (ptrdiff_t)COARSE * equations->sheet->points;
  const int points = lattice_sites(&matrix->points);
  array_zero(matrix->coarse_values, size);
  for (int point = 0; point < points; point++) {
    double *residual = matrix->coarse_values + (ptrdiff_t)COARSE * whole_point(matrix, point);
    for (ptrdiff_t k = 0; k < COARSE; k++) {
      residual[k] = side[point * order + k * (order - 1)];
      for (ptrdiff_t entry = matrix->first[point]; entry < matrix->first[point + 1]; entry++)
        residual[k] -= array_dot(matrix->coarse_rows + (entry * COARSE + k) * order,
                                 matrix->x + matrix->column[entry] * order, order);
    }
  }
  team_sum(equations->team, matrix->coarse_values, size);
  point_matrix_solve(&matrix->coarse, matrix->coarse_values);
  for (int point = 0; point < points; point++) {
    const double *change = matrix->coarse_values + (ptrdiff_t)COARSE * whole_point(matrix, point);
    for (ptrdiff_t j = 0; j < order; j++)
      matrix->x[point * order + j] += change[0] * matrix->shape[point * order + j];
    matrix->x[(point + 1) * order - 1] += change[1];
  }
}

void mode_matrix_solve(const ModeMatrix *matrix, const double *side) {
  for (int k = 0; k < SMOOTHINGS; k++)
    smooth(matrix, side, k == 0);
  correct_coarsely(matrix, side);
}
