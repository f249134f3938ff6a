/* How the slab's mesh and velocities are varied, refined and costed. */
#ifndef ARKBOLT_SLAB_GRIDS_GRIDS_H
#define ARKBOLT_SLAB_GRIDS_GRIDS_H

#include "core/resolution.h"

extern const Refinement slab_refinement;

#endif
