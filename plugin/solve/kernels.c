/* Compiled once for each vector width. */
#include "solve/kernels.h"

#include "lanes.h"
#include <math.h>

enum { TILE_COLUMNS = 4, MAX_TILE_VECTORS = 3 };

typedef struct Shape {
  ptrdiff_t size, height;
} Shape;

/* C = A B, or C -= A B, on a tile that stays in registers. */
INLINE void multiply_tile(Shape shape, int vectors, int columns, bool subtract, const double *a,
                          const double *b, double *c) {
  Lanes sum[TILE_COLUMNS][MAX_TILE_VECTORS];
  for (int j = 0; j < columns; j++)
    for (int i = 0; i < vectors; i++)
      sum[j][i] = splat(0);
  for (ptrdiff_t k = 0; k < shape.size; k++)
    for (int j = 0; j < columns; j++)
      for (int i = 0; i < vectors; i++)
        sum[j][i] += load(a + k * shape.height + i * LANES) * b[k + j * shape.height];
  for (int j = 0; j < columns; j++) {
    for (int i = 0; i < vectors; i++) {
      double *to = c + j * shape.height + i * LANES;
      store(to, subtract ? load(to) - sum[j][i] : sum[j][i]);
    }
  }
}

INLINE void multiply_strips(Shape shape, int vectors, ptrdiff_t columns, bool subtract,
                            const double *a, const double *b, double *c) {
  for (ptrdiff_t i = 0; i < shape.height; i += vectors * LANES) {
    ptrdiff_t j = 0;
    for (; j + TILE_COLUMNS <= columns; j += TILE_COLUMNS)
      multiply_tile(shape, vectors, TILE_COLUMNS, subtract, a + i, b + j * shape.height,
                    c + i + j * shape.height);
    for (; j < columns; j++)
      multiply_tile(shape, vectors, 1, subtract, a + i, b + j * shape.height,
                    c + i + j * shape.height);
  }
}

/* A is one block; B and C have `columns` columns. */
INLINE void multiply(Shape shape, ptrdiff_t columns, bool subtract, const double *a,
                     const double *b, double *c) {
  if (shape.height % (3 * LANES) == 0)
    multiply_strips(shape, 3, columns, subtract, a, b, c);
  else if (shape.height % (2 * LANES) == 0)
    multiply_strips(shape, 2, columns, subtract, a, b, c);
  else
    multiply_strips(shape, 1, columns, subtract, a, b, c);
}

/* Gauss-Jordan by columns, in place. The stage matrices are positive real in the energy norm, so
 * they need no pivoting. */
INLINE bool invert(Shape shape, double *block) {
  double unit[2 * MAX_BLOCK_HEIGHT], column[MAX_BLOCK_HEIGHT];
  array_zero(unit, 2 * shape.height);
  unit[shape.height] = 1;
  for (ptrdiff_t k = 0; k < shape.size; k++) {
    const double *at_k = unit + shape.height - k;
    double *pivot_column = block + k * shape.height;
    const double inverse = 1 / pivot_column[k];
    if (!isfinite(inverse) || inverse == 0)
      return false;
    for (ptrdiff_t i = 0; i < shape.height; i += LANES) {
      const Lanes is_k = load(at_k + i);
      store(column + i, inverse * (is_k - (1 - is_k) * load(pivot_column + i)));
      store(pivot_column + i, is_k);
    }
    for (ptrdiff_t j = 0; j < shape.size; j++) {
      double *other = block + j * shape.height;
      const double factor = other[k];
      for (ptrdiff_t i = 0; i < shape.height; i += LANES)
        store(other + i, (1 - load(at_k + i)) * load(other + i) + factor * load(column + i));
    }
  }
  return true;
}

INLINE bool eliminate_shaped(Shape shape, const Band *band, int position, double *row) {
  const ptrdiff_t reach = band->reach, entries = shape.height * shape.size;
  for (ptrdiff_t j = position < reach ? reach - position : 0; j < reach; j++)
    multiply(shape, reach * shape.size, true, row + j * entries,
             band->upper + (position - reach + j) * reach * entries, row + (j + 1) * entries);
  double *diagonal = row + reach * entries;
  if (!invert(shape, diagonal))
    return false;
  multiply(shape, reach * shape.size, false, diagonal, diagonal + entries,
           band->upper + position * reach * entries);
  array_copy(band->lower + position * (reach + 1) * entries, row, (reach + 1) * entries);
  return true;
}

/* Loads the slice's part of a cell into a padded column. */
INLINE void gather(Shape shape, const Slice *slice, int cell, double *column) {
  const double *values = slice->vector + (ptrdiff_t)cell * slice->stride + slice->first;
  if (shape.size != shape.height)
    array_zero(column + shape.height - WIDEST_LANES, WIDEST_LANES);
  if (slice->unknowns == shape.size)
    array_copy(column, values, shape.size);
  else
    array_copy(column, values, shape.size - 1);
}

INLINE void scatter(Shape shape, const Slice *slice, int cell, const double *column) {
  double *values = slice->vector + (ptrdiff_t)cell * slice->stride;
  if (slice->unknowns != shape.size) {
    array_copy(values, column, shape.size - 1);
    return;
  }
  array_copy(values + slice->first, column, shape.size);
  if (slice->unknowns != slice->stride) /* one half of the cell */
    array_zero(values + shape.size - slice->first, shape.size);
}

INLINE void subtract_product(Shape shape, double *column, const double *block, const double *x) {
  for (ptrdiff_t i = 0; i < shape.height; i += LANES)
    accumulate(column + i, -rows_times(block + i, shape.height, x, shape.size));
}

INLINE void set_product(Shape shape, double *column, const double *block, const double *x) {
  for (ptrdiff_t i = 0; i < shape.height; i += LANES)
    store(column + i, rows_times(block + i, shape.height, x, shape.size));
}

/* The nearest block comes last, since it waits for the previous row. */
INLINE bool substitute_shaped(Shape shape, const Band *band, const Slice *slice) {
  const ptrdiff_t reach = band->reach, entries = shape.height * shape.size;
  _Alignas(64) double column[MAX_BLOCK_HEIGHT];
  for (int position = 0; position < band->rows; position++) {
    const double *lower = band->lower + position * (reach + 1) * entries;
    double *x = band->work + position * shape.height;
    gather(shape, slice, band_cell(band, position), column);
    for (ptrdiff_t j = 0; j < reach; j++)
      subtract_product(shape, column, lower + j * entries, x + j * shape.height);
    set_product(shape, x + reach * shape.height, lower + reach * entries, column);
  }
  for (int position = band->rows - 1; position >= 0; position--) {
    const double *upper = band->upper + position * reach * entries;
    double *x = band->work + (position + reach) * shape.height;
    for (ptrdiff_t j = reach - 1; j >= 0; j--)
      subtract_product(shape, x, upper + j * entries, x + (j + 1) * shape.height);
    scatter(shape, slice, band_cell(band, position), x);
  }
  return true;
}

INLINE bool apply_inverse_shaped(Shape shape, const Band *band, const Slice *slice) {
  _Alignas(64) double column[MAX_BLOCK_HEIGHT];
  for (int cell = 0; cell < slice->cells; cell++) {
    set_product(shape, column, band->lower,
                slice->vector + (ptrdiff_t)cell * slice->stride + slice->first);
    scatter(shape, slice, cell, column);
  }
  return true;
}

/* The blocks of 16 velocities have copies with constant sizes. */
#define SHAPED(function, band, ...)                                                                \
  ((band)->size == 8    ? function((Shape){8, 8}, band, __VA_ARGS__)                               \
   : (band)->size == 16 ? function((Shape){16, 16}, band, __VA_ARGS__)                             \
   : (band)->size == 17 ? function((Shape){17, 24}, band, __VA_ARGS__)                             \
                        : function((Shape){(band)->size, (band)->height}, band, __VA_ARGS__))

static bool eliminate(const Band *band, int position, double *row) {
  return SHAPED(eliminate_shaped, band, position, row);
}

static void substitute(const Band *band, const Slice *slice) {
  (void)SHAPED(substitute_shaped, band, slice);
}

static void apply_inverse(const Band *band, const Slice *slice) {
  (void)SHAPED(apply_inverse_shaped, band, slice);
}

enum { UNROLL = 4, STRIDE = UNROLL * LANES };

static void combine(const Sum *sum, double *result, ptrdiff_t from, ptrdiff_t to) {
  const Sum terms = *sum;
  ptrdiff_t i = from;
  for (; i + STRIDE <= to; i += STRIDE) {
    Lanes value[UNROLL];
    for (int u = 0; u < UNROLL; u++)
      value[u] = splat(0);
    for (int j = 0; j < terms.count; j++)
      for (int u = 0; u < UNROLL; u++)
        value[u] += terms.factor[j] * load(terms.array[j] + i + u * LANES);
    for (int u = 0; u < UNROLL; u++)
      store(result + i + u * LANES, value[u]);
  }
  for (; i < to; i++) {
    double value = 0;
    for (int j = 0; j < terms.count; j++)
      value += terms.factor[j] * terms.array[j][i];
    result[i] = value;
  }
}

static double weighted_squares(const double *x, const double *weights, ptrdiff_t from,
                               ptrdiff_t to) {
  Lanes part[UNROLL];
  for (int u = 0; u < UNROLL; u++)
    part[u] = splat(0);
  ptrdiff_t i = from;
  for (; i + STRIDE <= to; i += STRIDE) {
    for (int u = 0; u < UNROLL; u++) {
      const Lanes value = load(x + i + u * LANES) * load(weights + i + u * LANES);
      part[u] += value * value;
    }
  }
  double sum = total(part[0] + part[1] + part[2] + part[3]);
  for (; i < to; i++)
    sum += x[i] * weights[i] * (x[i] * weights[i]);
  return sum;
}

const SolveKernels KERNEL_NAME(solve_kernels) = {eliminate, substitute, apply_inverse, combine,
                                                 weighted_squares};
