/* Boltzmann's operator A, of eps f_t + A f = 0. With f = n M + r, and n the projection on M,
 *   A f = v . (D r + M G n) + F . grad_k r - Q r.
 * D is the upwind derivative, G the fitted one, and F a cell's mean force. */
#ifndef ARKBOLT_ORDINATES_TRANSPORT_BOLTZMANN_H
#define ARKBOLT_ORDINATES_TRANSPORT_BOLTZMANN_H

#include "base/pool.h"
#include "ordinates/phase/phase_space.h"
#include "ordinates/transport/fitting.h"

enum { ENDS = 2 };

/* What A depends on. Rates are in units of the thermal speed over the length. */
typedef struct Medium {
  double *force[MAX_AXES_OF_SPACE];    /* [cell] dk/dt; a uniform material has the first */
  Fitting *fitting[MAX_AXES_OF_SPACE]; /* [cell][line of nodes] */
  double *rate;                        /* [node]: the factor on the spectrum's collisions */
  const double *impurities;            /* [node][width]: their rates */
} Medium;

typedef enum BoltzmannTerm {
  STREAMING = 1 << 0,
  ACCELERATION = 1 << 1,
  COLLISIONS = 1 << 2, /* the spectrum's */
  IMPURITIES = 1 << 3,
  PENALTY = 1 << 4,
  COUNTER_PENALTY = 1 << 5, /* its negative */
  LOCAL_TERMS = ACCELERATION | COLLISIONS | IMPURITIES,
  ALL_TERMS = STREAMING | LOCAL_TERMS
} BoltzmannTerm;

/* scale (shift deviation + A f - source M), with some of A's terms. */
typedef struct Application {
  unsigned terms;
  double scale, shift;
  Distribution f;
  /* Beyond each wall, by the nodes along it: a contact's, a mirror image, or another block's. */
  Distribution ghost[MAX_AXES_OF_SPACE][ENDS];
  const double *source; /* [node], or NULL */

  /* What a change of the potential adds to A f, or NULL: to G n at each node, and a multiple in
   * each cell of the response to the force. */
  const double *drive[MAX_AXES_OF_SPACE];
  const double *push[MAX_AXES_OF_SPACE], *response[MAX_AXES_OF_SPACE];
} Application;

/* Writes it at every node, whole or, if `density` is not NULL, as a deviation and its density. */
void boltzmann_apply(const PhaseSpace *space, const Medium *medium, const Application *application,
                     double *values, double *density);

/* With room in the pool for its forces, fittings and rates. */
Medium medium_in(Pool *pool, const NodalMesh *mesh, const double *impurities);

typedef struct BoltzmannKernels {
  void (*apply)(const PhaseSpace *space, const Medium *medium, const Application *application,
                int cell, double *values, double *density);
} BoltzmannKernels;

KERNEL_DECLARE(BoltzmannKernels, boltzmann_kernels);

#endif
