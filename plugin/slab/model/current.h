/* The current that an outer circuit sees. */
#ifndef ARKBOLT_SLAB_MODEL_CURRENT_H
#define ARKBOLT_SLAB_MODEL_CURRENT_H

#include "slab/model/system.h"

/* flux + gamma potential_xt at the right end, which with no source is the same at every x. In a
 * steady state, or without Poisson's equation, it is the flux alone. */
bool system_current(System *system, double t, const double *state, bool steady, double *current);

/* The flux through each face of a steady state. With no source it is the same at all of them, so a
 * face at which it is lost in round-off takes it from the face with the least. */
bool system_steady_flux(System *system, double t, const double *state, double *flux);

#endif
