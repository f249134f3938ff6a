/* The hot loops of the solvers and of the vector operations. */
#ifndef ARKBOLT_SLAB_SOLVE_SOLVE_KERNELS_H
#define ARKBOLT_SLAB_SOLVE_SOLVE_KERNELS_H

#include "slab/solve/band_kernels.h"

enum { MAX_SUMMANDS = 16 };

/* A linear combination of arrays. */
typedef struct Sum {
  int count;
  double factor[MAX_SUMMANDS];
  const double *array[MAX_SUMMANDS];
} Sum;

typedef struct SolveKernels {
  const BandKernels *doubles, *floats;
  /* The result may be one of the summands. */
  void (*combine)(const Sum *sum, double *result, ptrdiff_t from, ptrdiff_t to);
  double (*weighted_squares)(const double *x, const double *weights, ptrdiff_t from, ptrdiff_t to);
} SolveKernels;

KERNEL_DECLARE(SolveKernels, solve_kernels);

#endif
