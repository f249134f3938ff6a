#include "base/lanes.h"
#include "ordinates/solve/gmres.h"

enum { BLOCK = 256, UNROLL = 4 };

static void overlaps(const double *x, const double *weights, double *const *vectors, int count,
                     ptrdiff_t size, double *products) {
  Lanes sums[GMRES_ITERATIONS + 1] = {0};
  ptrdiff_t from = 0;
  for (; from + BLOCK <= size; from += BLOCK) {
    _Alignas(64) double dual[BLOCK];
    for (ptrdiff_t i = from; i < from + BLOCK; i += LANES)
      store(dual + i - from, load(x + i) * load(weights + i) * load(weights + i));
    for (int j = 0; j < count; j++) {
      Lanes part[UNROLL] = {0};
      for (ptrdiff_t i = 0; i < BLOCK; i += (ptrdiff_t)UNROLL * LANES)
        for (ptrdiff_t u = 0; u < UNROLL; u++)
          part[u] += load(dual + i + u * LANES) * load(vectors[j] + from + i + u * LANES);
      sums[j] += (part[0] + part[1]) + (part[2] + part[3]);
    }
  }
  for (int j = 0; j < count; j++) {
    products[j] = total(sums[j]);
    for (ptrdiff_t i = from; i < size; i++)
      products[j] += x[i] * weights[i] * weights[i] * vectors[j][i];
  }
}

const GmresKernels KERNEL_NAME(gmres_kernels) = {overlaps};
