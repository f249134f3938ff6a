/* A pencil of the Jacobian, factored as a band of blocks. */
#ifndef ARKBOLT_SLAB_SOLVE_BAND_H
#define ARKBOLT_SLAB_SOLVE_BAND_H

#include "slab/model/jacobian.h"
#include "slab/solve/band_kernels.h"

/* False if memory runs out. */
bool band_create(Band *band, const Jacobian *jacobian);
void band_destroy(Band *band);

/* False on a zero pivot. */
bool band_factor(Band *band, const Jacobian *jacobian, Pencil pencil);

void band_solve(const Band *band, const Slice *slice);

#endif
