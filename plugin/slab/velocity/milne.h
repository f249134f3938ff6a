/* The layer at an inflow wall, solved as a half-space problem (Milne's). */
#ifndef ARKBOLT_SLAB_VELOCITY_MILNE_H
#define ARKBOLT_SLAB_VELOCITY_MILNE_H

#include "slab/velocity/collision.h"

/* The weights with which an inflow's nodal values give the density far from the wall. They sum to
 * 1. False if memory runs out. */
bool milne_weights(const Rule *rule, const Collision *collision, double *weights);

#endif
