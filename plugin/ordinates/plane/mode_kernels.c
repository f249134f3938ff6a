/* These have the modes in the lanes. */
#include "base/lanes.h"
#include "ordinates/plane/mode_matrix.h"
#include "ordinates/plane/slow_modes.h"

static void add_product(const double *matrix, ptrdiff_t height, ptrdiff_t columns, const double *x,
                        double *sum) {
  for (ptrdiff_t i = 0; i < height; i += LANES)
    accumulate(sum + i, rows_times(matrix + i, height, x, columns));
}

/* By Gauss and Jordan. */
static void invert(double *matrix, ptrdiff_t order) {
  for (ptrdiff_t k = 0; k < order; k++) {
    double *own = matrix + k * order, pivot[MAX_MODES];
    const double inverse = 1 / own[k];
    for (ptrdiff_t i = 0; i < order; i += LANES) {
      store(pivot + i, load(own + i));
      store(own + i, splat(0));
    }
    own[k] = 1;
    for (double *column = matrix; column < matrix + order * order; column += order) {
      const double factor = column[k] * inverse;
      for (ptrdiff_t i = 0; i < order; i += LANES)
        accumulate(column + i, -factor * load(pivot + i));
      column[k] = factor;
    }
  }
}

/* Of the entries from `from` up to `to`, the rows from i on. */
INLINE Lanes entries_times(const ModeMatrix *matrix, ptrdiff_t order, int from, int to, ptrdiff_t i,
                           const double *x) {
  Lanes sum = splat(0);
  for (int entry = from; entry < to; entry++)
    sum += rows_times(matrix->entries + entry * order * order + i, order,
                      x + matrix->column[entry] * order, order);
  return sum;
}

static void subtract_image(const ModeMatrix *matrix, const double *x, double *side) {
  const ptrdiff_t order = matrix->order;
  for (int point = 0; point < lattice_sites(&matrix->points); point++)
    for (ptrdiff_t i = 0; i < order; i += LANES)
      accumulate(side + point * order + i, -entries_times(matrix, order, matrix->first[point],
                                                          matrix->first[point + 1], i, x));
}

INLINE void smooth_of_order(const ModeMatrix *matrix, ptrdiff_t order, double *values) {
  const int points = lattice_sites(&matrix->points);
  double side[MAX_MODES];
  for (int point = 0; point < points; point++) {
    const double *inverse = matrix->inverses + point * order * order;
    double *own = values + point * order;
    for (ptrdiff_t i = 0; i < order; i += LANES)
      store(side + i, load(own + i) - entries_times(matrix, order, matrix->first[point],
                                                    matrix->diagonal[point], i, values));
    for (ptrdiff_t i = 0; i < order; i += LANES)
      store(own + i, rows_times(inverse + i, order, side, order));
  }
  for (int point = points - 1; point >= 0; point--) {
    const double *inverse = matrix->inverses + point * order * order;
    for (ptrdiff_t i = 0; i < order; i += LANES)
      store(side + i, entries_times(matrix, order, matrix->diagonal[point] + 1,
                                    matrix->first[point + 1], i, values));
    for (ptrdiff_t i = 0; i < order; i += LANES)
      accumulate(values + point * order + i, -rows_times(inverse + i, order, side, order));
  }
}

static void smooth(const ModeMatrix *matrix, double *values) {
  if (matrix->order == WIDEST_LANES)
    smooth_of_order(matrix, WIDEST_LANES, values);
  else
    smooth_of_order(matrix, matrix->order, values);
}

const ModeKernels KERNEL_NAME(mode_kernels) = {add_product, invert, subtract_image, smooth};
