/* The equations of drift, diffusion and Poisson at one bias, and Newton's method on them. */
#ifndef ARKBOLT_MESH_DRIFT_NEWTON_H
#define ARKBOLT_MESH_DRIFT_NEWTON_H

#include "base/function.h"
#include "base/pool.h"
#include "mesh/drift_diffusion.h"

typedef struct DriftSource DriftSource;

typedef struct DriftNewton {
  DriftDiffusion *guess;
  double bias;
  double feed;  /* the share of the source that is switched on */
  bool at_rest; /* the density is Boltzmann's, and 1 at this potential: */
  double level;
  /* Where the velocity saturates, the flux hardly answers the field. Newton's method then
   * overshoots if it knows that, and creeps if it does not. So a failed step tries the other. */
  bool follows_rate;
  double *band, *change;
  int *pivots;
  DriftSource *source;
} DriftNewton;

static inline bool drift_is_fed(const DriftDiffusion *guess) {
  return guess->fed && !function_is_zero(&guess->problem->source);
}

/* With phonons: about the field that draws a flux past the bulk's peak from a neutral contact. */
double drift_supplying_field(const DriftDiffusion *guess, int side, double flux);

/* Its arrays lie in the pool. False if that has failed. */
bool drift_newton_create(DriftNewton *newton, Pool *pool, DriftDiffusion *guess);

/* Improves the guess, and returns the iterations; or 0 if `limit` were too few. */
int drift_newton_converge(const DriftNewton *newton, int limit);

/* The same by ever longer steps in time, which follow a front across the cells. */
bool drift_newton_creep(DriftNewton *newton);

#endif
