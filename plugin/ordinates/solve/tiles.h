/* Dense LU in square tiles, without pivoting. The matrices of upwind transport are dissipative and
 * need none, and the result is then free of the scales of the rows, which span many decades. */
#ifndef ARKBOLT_ORDINATES_SOLVE_TILES_H
#define ARKBOLT_ORDINATES_SOLVE_TILES_H

#include "base/machine.h"

enum { TILE = WIDEST_LANES, TILE_SIZE = TILE * TILE, MOST_TERMS = 20 };

/* The tiles lie row by row, and each holds its entries column by column. */
typedef struct Tiled {
  double *entries;
  ptrdiff_t order; /* a multiple of TILE */
} Tiled;

static inline double *tiled_at(Tiled matrix, ptrdiff_t row, ptrdiff_t column) {
  const size_t i = (size_t)row, j = (size_t)column;
  return matrix.entries + (i / TILE * (size_t)matrix.order + j) * TILE + i % TILE;
}

static inline void tiled_set_column(Tiled matrix, ptrdiff_t column, double factor,
                                    const double *restrict values) {
  for (ptrdiff_t row = 0; row < matrix.order; row += TILE) {
    double *restrict to = tiled_at(matrix, row, column);
    for (int k = 0; k < TILE; k++)
      to[k] = factor * values[row + k];
  }
}

typedef struct TileKernels {
  void (*factor)(Tiled matrix);
  /* The two halves of a solve in place, on the entries from `first` on, a multiple of TILE. The
   * first half takes those before it for zero, and the second does not need them. */
  void (*forward)(Tiled factors, ptrdiff_t first, double *x);
  void (*backward)(Tiled factors, ptrdiff_t first, double *x);
  /* Writes a sum of small matrices into the corner of a larger one. */
  void (*combine)(int count, const double *factors, const Tiled *terms, Tiled corner);
  /* Adds a multiple of the product with x to y. */
  void (*add_product)(Tiled matrix, double factor, const double *x, double *y);
  /* y = A x, for a plain matrix by columns, whose height is a multiple of TILE. */
  void (*multiply)(const double *matrix, ptrdiff_t height, ptrdiff_t columns, const double *x,
                   double *y);
  /* Adds to each of `count` rows its two parts of a pair of rows. */
  void (*add_outer)(const double *pair, ptrdiff_t width, const double (*parts)[2], int count,
                    double *rows);
} TileKernels;

KERNEL_DECLARE(TileKernels, tile_kernels);

static inline void tiled_solve(const TileKernels *kernels, Tiled factors, ptrdiff_t first,
                               double *x) {
  kernels->forward(factors, first, x);
  kernels->backward(factors, first, x);
}

#endif
