/* The band's hot loops, in both precisions. */
#ifndef ARKBOLT_SLAB_SOLVE_SOLVE_KERNELS_H
#define ARKBOLT_SLAB_SOLVE_SOLVE_KERNELS_H

#include "slab/solve/band_kernels.h"

typedef struct SolveKernels {
  const BandKernels *doubles, *floats;
} SolveKernels;

static inline SolveKernels solve_kernels_for(arkbolt_simd simd) {
  return (SolveKernels){KERNEL_SELECT(band_in_doubles, simd), KERNEL_SELECT(band_in_floats, simd)};
}

#endif
