/* Anderson's acceleration of an iteration state += change(state). SUNDIALS has one, but it owns the
 * loop and weighs all unknowns alike, while a device's densities span many decades. */
#ifndef ARKBOLT_NONLINEAR_ANDERSON_H
#define ARKBOLT_NONLINEAR_ANDERSON_H

#include "core/vector.h"
#include "nonlinear/least_squares.h"

typedef struct Anderson {
  int depth;
  int seen;                 /* changes since the last restart */
  N_Vector weights;         /* the caller fills them at each restart */
  N_Vector weighted;        /* the last change times the weights */
  N_Vector added;           /* to the last change */
  N_Vector turn[MAX_MIXED]; /* differences of the weighted changes */
  N_Vector move[MAX_MIXED]; /* differences of state + change */
  Products products;        /* of the turns */
} Anderson;

/* False if memory runs out. */
bool anderson_create(Anderson *anderson, N_Vector like, int depth);
void anderson_destroy(Anderson *anderson);

static inline void anderson_restart(Anderson *anderson) {
  anderson->seen = 0;
}

/* Replaces the change by a better step, which the caller must take in full, or restart. */
void anderson_improve(Anderson *anderson, N_Vector change);

#endif
