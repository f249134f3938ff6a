/* Compiled once for each vector width. */
#define REAL double
#include "slab/solve/elimination.h"
#include "slab/solve/substitution.h"

const BandKernels KERNEL_NAME(band_in_doubles) = {eliminate, has_settled, substitute};
