/* The hot loops of the operations on whole arrays. */
#ifndef ARKBOLT_CORE_ARRAY_KERNELS_H
#define ARKBOLT_CORE_ARRAY_KERNELS_H

#include "base/machine.h"

enum { MAX_SUMMANDS = 16 };

/* A linear combination of arrays. */
typedef struct Sum {
  int count;
  double factor[MAX_SUMMANDS];
  const double *array[MAX_SUMMANDS];
} Sum;

typedef struct ArrayKernels {
  /* The result may be one of the summands. */
  void (*combine)(const Sum *sum, double *result, ptrdiff_t from, ptrdiff_t to);
  double (*weighted_squares)(const double *x, const double *weights, ptrdiff_t from, ptrdiff_t to);
} ArrayKernels;

KERNEL_DECLARE(ArrayKernels, array_kernels);

#endif
