/* The states of a device that relaxes far faster than its data change. With y0(t) the steady state
 * of the data at t, they are y0 + J^-1 y0', and smaller terms in the ratio of the two times. */
#ifndef ARKBOLT_NONLINEAR_QUASI_STATIC_H
#define ARKBOLT_NONLINEAR_QUASI_STATIC_H

#include "core/discretisation.h"

typedef struct QuasiStatic {
  Discretisation *on;
  Preconditioner *linear; /* of the steady equations, at the last state */
  double t;
  N_Vector state, rate;
  N_Vector mean_rate, lag, residual, change, work;
} QuasiStatic;

/* The last part of a step, over which the data are smooth. The device must forget all before it. */
typedef struct Approach {
  double end, length;
  double bend; /* the data's second derivative times that length, over their first */
} Approach;

/* Of the time over which a rate is taken, as a share of the approach. */
static const double RATE_SPAN = 3e-5;

/* False unless the state is close to the steady one. Destroy it in any case. */
bool quasi_static_create(QuasiStatic *self, Discretisation *on, double t, N_Vector state,
                         double atol);
void quasi_static_destroy(QuasiStatic *self);

/* Moves the state and its rate to a later time, and gives their relative error. Past the tolerance,
 * they are of no further use. */
double quasi_static_advance(QuasiStatic *self, Approach approach, double tolerance);

#endif
