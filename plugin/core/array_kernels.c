/* Compiled once for each vector width. */
#include "core/array_kernels.h"

#include "base/lanes.h"

enum { UNROLL = 4, STRIDE = UNROLL * LANES, CACHED_UNKNOWNS = 40000 };

INLINE void prefetch_sum(const Sum *sum, const double *result, ptrdiff_t at) {
  enum { AHEAD = 256 };
  for (ptrdiff_t i = at + AHEAD; i < at + AHEAD + STRIDE; i += WIDEST_LANES) {
    for (int j = 0; j < sum->count; j++)
      __builtin_prefetch(sum->array[j] + i);
    __builtin_prefetch(result + i, 1);
  }
}

static void combine(const Sum *sum, double *result, ptrdiff_t from, ptrdiff_t to) {
  const Sum terms = *sum;
  ptrdiff_t i = from;
  for (; i + STRIDE <= to; i += STRIDE) {
    if (to > CACHED_UNKNOWNS)
      prefetch_sum(&terms, result, i);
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

const ArrayKernels KERNEL_NAME(array_kernels) = {combine, weighted_squares};
