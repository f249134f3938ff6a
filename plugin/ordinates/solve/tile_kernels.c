/* L has unit tiles on its diagonal, and those of U are stored inverted. */
#include "base/lanes.h"
#include "ordinates/solve/tiles.h"

/* to += sign times the products of `count` tiles along a row with those down a column. */
INLINE void add_products(double *to, double sign, const double *row, const double *column,
                         ptrdiff_t column_step, ptrdiff_t count) {
  for (ptrdiff_t i = 0; i < TILE; i += LANES) {
    Lanes sum[TILE] = {0};
    for (ptrdiff_t k = 0; k < count; k++) {
      const double *left = row + k * TILE_SIZE + i, *right = column + k * column_step;
#pragma GCC unroll 8
      for (ptrdiff_t m = 0; m < TILE; m++) {
        const Lanes part = load(left + m * TILE);
#pragma GCC unroll 8
        for (ptrdiff_t j = 0; j < TILE; j++)
          sum[j] += part * right[j * TILE + m];
      }
    }
#pragma GCC unroll 8
    for (ptrdiff_t j = 0; j < TILE; j++)
      accumulate(to + j * TILE + i, sign * sum[j]);
  }
}

/* Gauss and Jordan's elimination, by columns. */
INLINE void invert(double *tile) {
  double inverse[TILE_SIZE] = {0};
  for (ptrdiff_t k = 0; k < TILE; k++)
    inverse[k * TILE + k] = 1;
  for (ptrdiff_t k = 0; k < TILE; k++) {
    const double per_pivot = 1 / tile[k * TILE + k];
    for (ptrdiff_t j = 0; j < TILE; j++) {
      const double factor = j == k ? 0 : -tile[j * TILE + k] * per_pivot;
      for (ptrdiff_t i = 0; i < TILE; i += LANES) {
        accumulate(tile + j * TILE + i, factor * load(tile + k * TILE + i));
        accumulate(inverse + j * TILE + i, factor * load(inverse + k * TILE + i));
      }
    }
    for (ptrdiff_t i = 0; i < TILE; i += LANES) {
      store(tile + k * TILE + i, per_pivot * load(tile + k * TILE + i));
      store(inverse + k * TILE + i, per_pivot * load(inverse + k * TILE + i));
    }
  }
  array_copy(tile, inverse, TILE_SIZE);
}

static void factor(Tiled matrix) {
  const ptrdiff_t order = matrix.order;
  for (ptrdiff_t j = 0; j < order; j += TILE) {
    for (ptrdiff_t i = 0; i < order; i += TILE) {
      double *tile = tiled_at(matrix, i, j);
      add_products(tile, -1, tiled_at(matrix, i, 0), tiled_at(matrix, 0, j), order * TILE,
                   (i < j ? i : j) / TILE);
      if (i == j)
        invert(tile);
      if (i <= j)
        continue;
      double reduced[TILE_SIZE];
      array_copy(reduced, tile, TILE_SIZE);
      array_zero(tile, TILE_SIZE);
      add_products(tile, 1, reduced, tiled_at(matrix, j, j), 0, 1);
    }
  }
}

/* LANES rows of tiles that lie side by side, times x. */
INLINE Lanes tiles_times(const double *tiles, const double *x, ptrdiff_t columns) {
  Lanes sum[4] = {0};
  for (ptrdiff_t j = 0; j < columns; j += TILE) {
#pragma GCC unroll 8
    for (ptrdiff_t m = 0; m < TILE; m++)
      sum[m % 4] += load(tiles + (j + m) * TILE) * x[j + m];
  }
  return (sum[0] + sum[1]) + (sum[2] + sum[3]);
}

static void forward(Tiled factors, ptrdiff_t first, double *x) {
  for (ptrdiff_t i = first + TILE; i < factors.order; i += LANES)
    accumulate(x + i,
               -tiles_times(tiled_at(factors, i, first), x + first, i / TILE * TILE - first));
}

static void backward(Tiled factors, ptrdiff_t first, double *x) {
  for (ptrdiff_t i = factors.order - TILE; i >= first; i -= TILE) {
    const ptrdiff_t next = i + TILE;
    const double *diagonal = tiled_at(factors, i, i);
    double reduced[TILE];
    for (ptrdiff_t k = 0; k < TILE; k += LANES)
      store(reduced + k, load(x + i + k) -
                             tiles_times(diagonal + TILE_SIZE + k, x + next, factors.order - next));
    for (ptrdiff_t k = 0; k < TILE; k += LANES)
      store(x + i + k, tiles_times(diagonal + k, reduced, TILE));
  }
}

static void combine(int count, const double *factors, const Tiled *terms, Tiled corner) {
  const ptrdiff_t order = terms->order;
  int used[MOST_TERMS], found = 0;
  for (int t = 0; t < count; t++)
    if (factors[t] != 0)
      used[found++] = t;
  for (ptrdiff_t row = 0; row < order; row += TILE) {
    for (ptrdiff_t k = 0; k < order * TILE; k += TILE * LANES) {
      Lanes sum[TILE] = {0};
      for (int t = 0; t < found; t++) {
        const double *term = terms[used[t]].entries + row * order + k;
#pragma GCC unroll 8
        for (ptrdiff_t j = 0; j < TILE; j++)
          sum[j] += factors[used[t]] * load(term + j * LANES);
      }
#pragma GCC unroll 8
      for (ptrdiff_t j = 0; j < TILE; j++)
        store(corner.entries + row * corner.order + k + j * LANES, sum[j]);
    }
  }
}

static void add_product(Tiled matrix, double factor, const double *x, double *y) {
  for (ptrdiff_t i = 0; i < matrix.order; i += LANES)
    accumulate(y + i, factor * tiles_times(tiled_at(matrix, i, 0), x, matrix.order));
}

static void multiply(const double *matrix, ptrdiff_t height, ptrdiff_t columns, const double *x,
                     double *y) {
  for (ptrdiff_t i = 0; i < height; i += LANES)
    store(y + i, rows_times(matrix + i, height, x, columns));
}

static void add_outer(const double *pair, ptrdiff_t width, const double (*parts)[2], int count,
                      double *rows) {
  for (int a = 0; a < count; a++)
    for (ptrdiff_t i = 0; i < width; i += LANES)
      accumulate(rows + a * width + i,
                 parts[a][0] * load(pair + i) + parts[a][1] * load(pair + width + i));
}

const TileKernels KERNEL_NAME(tile_kernels) = {factor,      forward,  backward, combine,
                                               add_product, multiply, add_outer};
