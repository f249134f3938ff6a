/* Anderson's acceleration of an iteration state += change(state). SUNDIALS has one, but it owns the
 * loop and weighs all unknowns alike, while a device's densities span many decades. */
#ifndef ARKBOLT_SLAB_SOLVE_ANDERSON_H
#define ARKBOLT_SLAB_SOLVE_ANDERSON_H

#include "slab/solve/arrays.h"
#include "slab/solve/least_squares.h"

typedef struct Anderson {
  const Arrays *arrays;
  int depth;
  int seen;                        /* changes since the last restart */
  double *weights;                 /* the caller fills them at each restart */
  double *weighted;                /* the last change times the weights */
  double *last_change, *last_step; /* as it came, and as it left */
  double *turn[MAX_MIXED];         /* differences of the weighted changes */
  double *move[MAX_MIXED];         /* differences of state + change */
  Products products;               /* of the turns */
} Anderson;

/* False if memory runs out. */
bool anderson_create(Anderson *anderson, const Arrays *arrays, int depth);
void anderson_destroy(Anderson *anderson);

static inline void anderson_restart(Anderson *anderson) {
  anderson->seen = 0;
}

/* Replaces the change by a better step, which the caller must take in full, or restart. */
void anderson_improve(Anderson *anderson, double *change);

#endif
