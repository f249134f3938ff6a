/* Compiled once for each vector width. */
#define REAL float
#include "slab/solve/elimination.h"
#include "slab/solve/substitution.h"

const BandKernels KERNEL_NAME(band_in_floats) = {eliminate, has_settled, substitute};
