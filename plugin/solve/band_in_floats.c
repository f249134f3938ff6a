/* Compiled once for each vector width. */
#define REAL float
#include "solve/elimination.h"
#include "solve/substitution.h"

const BandKernels KERNEL_NAME(band_in_floats) = {eliminate, has_settled, substitute};
