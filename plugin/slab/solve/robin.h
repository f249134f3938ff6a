/* Under `diffusion` the Robin walls hold the field, which Poisson's equation ties to the whole
 * density. That is a change of rank 2 to the even system, which is solved exactly. */
#ifndef ARKBOLT_SLAB_SOLVE_ROBIN_H
#define ARKBOLT_SLAB_SOLVE_ROBIN_H

#include "slab/solve/factors.h"

typedef struct Robin {
  double *response[2];   /* of the stage to a unit field at each wall */
  ptrdiff_t extent[2];   /* of each response from its wall, in unknowns */
  double feedback[2][2]; /* [wall][response]: the field that a response makes */
  double *zeros;         /* a state */
} Robin;

bool robin_is_needed(const System *system);

/* False if memory runs out. */
bool robin_create(Robin *robin, const System *system, Pool *pool);

/* Finds the responses for the factors and the present inflow. */
void robin_prepare(Robin *robin, Factors *even, double gamma);

/* Adds the effect of the wall fields that a change of the even part brings about. */
void robin_correct(Robin *robin, Slab *slab, double *change);

#endif
