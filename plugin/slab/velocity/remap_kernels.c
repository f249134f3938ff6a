/* A remap as a matrix, for whole states. Compiled once for each vector width. */
#include "slab/velocity/remap.h"

#include "base/lanes.h"

static void add(const RemapMatrix *matrix, int cells, const double *old, double *state) {
  const ptrdiff_t from = matrix->from, to = matrix->to, height = padded(to);
  Row product;
  for (ptrdiff_t part = 0; part < 2 * (ptrdiff_t)cells; part++, old += from, state += to) {
    for (ptrdiff_t k = 0; k < to; k += LANES)
      store(product + k, rows_times(matrix->of_part[part % 2] + k, height, old, from));
    for (ptrdiff_t k = 0; k < to; k++)
      state[k] += product[k];
  }
}

const RemapKernels KERNEL_NAME(remap_kernels) = {add};
