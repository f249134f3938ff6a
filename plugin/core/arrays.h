/* Operations on whole arrays. Their results do not depend on the number of threads. */
#ifndef ARKBOLT_CORE_ARRAYS_H
#define ARKBOLT_CORE_ARRAYS_H

#include "core/array_kernels.h"

typedef struct Arrays {
  const ArrayKernels *kernels;
  ptrdiff_t size;
  int threads;
} Arrays;

void arrays_combine(const Arrays *arrays, const Sum *sum, double *result);

/* result = x + factor y */
void arrays_add(const Arrays *arrays, const double *x, double factor, const double *y,
                double *result);

/* The root mean square of x times the weights. */
double arrays_norm(const Arrays *arrays, const double *x, const double *weights);

#endif
