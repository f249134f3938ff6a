/* A state on another mesh or velocity rule, with the same mass, and the same mean flux. */
#ifndef ARKBOLT_SLAB_MODEL_TRANSFER_H
#define ARKBOLT_SLAB_MODEL_TRANSFER_H

#include "slab/model/system.h"

/* Both systems have one domain, and the states do not overlap. False if memory runs out. */
bool system_transfer(const System *from, const double *old, const System *to, double *state);

#endif
