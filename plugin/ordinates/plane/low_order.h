/* The low-order problem: the P1 equations for continuous amplitudes of the slow modes, with their
 * flux eliminated, and Poisson's equation. A point has the amplitudes, and then the potential. */
#ifndef ARKBOLT_ORDINATES_PLANE_LOW_ORDER_H
#define ARKBOLT_ORDINATES_PLANE_LOW_ORDER_H

#include "ordinates/plane/face_jumps.h"

typedef struct LowOrder {
  Pool pool;
  PlaneEquations *equations;
  SlowModes modes;
  PointMatrix matrix;
  FaceJumps jumps;
  Medium nudged;
  double *even, *odd; /* [node][energy]: of A f, its response to the force along one axis */
  double *at_nodes;   /* [node of the sheet][unknown] */
  double *at_points;
} LowOrder;

/* False if memory runs out; destroy it in any case. */
bool low_order_create(LowOrder *low, PlaneEquations *equations);
void low_order_destroy(LowOrder *low);

/* About the state of the last update; `work` is as long. False, with a fault, if it fails. */
bool low_order_factor(LowOrder *low, double shift, Fields state, double *work);

/* Adds to a change of f what removes the isotropic part of side - image, and the change's own
 * charge from Poisson's equation. */
void low_order_correct(const LowOrder *low, const double *side, const double *image,
                       double *change);

#endif
