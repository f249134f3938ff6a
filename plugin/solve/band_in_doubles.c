/* Compiled once for each vector width. */
#define REAL double
#include "solve/elimination.h"
#include "solve/substitution.h"

const BandKernels KERNEL_NAME(band_in_doubles) = {eliminate, has_settled, substitute};
