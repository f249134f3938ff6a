/* The starts of a steady solve that follow from its contacts and Poisson's equation, with no guess.
 * They read the inflows as last sampled. */
#ifndef ARKBOLT_SLAB_SOLVE_CONTACTS_H
#define ARKBOLT_SLAB_SOLVE_CONTACTS_H

#include "slab/solve/newton.h"

/* The larger of the densities that they emit. */
double contacts_emitted(const System *system);

/* The bias at which they drive no current; else that of time t. */
double contacts_rest_bias(const System *system, double t);

/* Anchors the iteration at the solution of drift-diffusion. */
void contacts_anchor_at_sketch(const Newton *newton);

/* Anchors it by a walk from the bias of rest. False if there is no way to go, or if the walk falls
 * short; `reached` is then the share of the way that it made, unless it could not set out. */
bool contacts_anchor_by_walk(Newton *newton, double *reached);

#endif
