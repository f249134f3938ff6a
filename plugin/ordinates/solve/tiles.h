/* Dense LU in square tiles, without pivoting. The matrices of upwind transport are dissipative and
 * need none, and the result is then free of the scales of the rows, which span many decades. */
#ifndef ARKBOLT_ORDINATES_SOLVE_TILES_H
#define ARKBOLT_ORDINATES_SOLVE_TILES_H

#include "base/machine.h"

enum { TILE = WIDEST_LANES, TILE_SIZE = TILE * TILE };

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
} TileKernels;

KERNEL_DECLARE(TileKernels, tile_kernels);

static inline void tiled_solve(const TileKernels *kernels, Tiled factors, ptrdiff_t first,
                               double *x) {
  kernels->forward(factors, first, x);
  kernels->backward(factors, first, x);
}

#endif
