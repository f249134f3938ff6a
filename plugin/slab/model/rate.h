/* collision.rate on a mesh. Its nodes in x are chosen once, densely around a jump, so that a rate
 * which follows the field costs two calls in most cells. */
#ifndef ARKBOLT_SLAB_MODEL_RATE_H
#define ARKBOLT_SLAB_MODEL_RATE_H

#include "slab/model/scheme.h"

typedef struct RateNode {
  double position, share; /* from -1/2 to 1/2 across the cell; the shares sum to 1 */
} RateNode;

typedef struct Rate {
  const arkbolt_problem *problem;
  double typical; /* the mean over x with no field; all the others are over this */
  bool varies, uses_field;
  ptrdiff_t *first_node; /* [cells + 1] */
  RateNode *nodes;
  double *resting; /* the cell means with no field */
  double *mean, *tilt;
  double *raised; /* 0, or what takes the place of a cell's mean: see barrier.c */
  /* NULL, or where only the field that heats counts: each cell's flux over its density, and that of
   * a uniform bar in a unit field at a rate of 1. */
  double *drift, unit_drift;
} Rate;

/* Both refuse a rate that is not positive and finite. `strong_field` is one at which the rate may
 * have other jumps than at rest. */
arkbolt_status rate_create(Rate *rate, const arkbolt_problem *problem, const Mesh *mesh,
                           double strong_field, arkbolt_error *error);
bool rate_sample(const Rate *rate, const Mesh *mesh, Coefficient field, double *mean, double *tilt,
                 arkbolt_error *error);
void rate_destroy(Rate *rate);

/* In barrier.c. Whether one contact emits so much less than the other that round-off could drown
 * it. */
bool problem_has_deep_barrier(const arkbolt_problem *problem);

/* The coefficient |E|. */
void strength_sample(const Mesh *mesh, Coefficient field, double *mean, double *tilt);

#endif
