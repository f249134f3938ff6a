/* The low-order problem: the P1 equations for continuous amplitudes of the slow modes, with their
 * flux eliminated, and Poisson's equation. */
#ifndef ARKBOLT_ORDINATES_PLANE_LOW_ORDER_H
#define ARKBOLT_ORDINATES_PLANE_LOW_ORDER_H

#include "ordinates/plane/face_jumps.h"
#include "ordinates/plane/mode_matrix.h"
#include "ordinates/plane/slow_modes.h"

typedef struct LowOrder LowOrder;

/* For the cell at these places. */
typedef struct LowOrderKernels {
  void (*restrict_cell)(const LowOrder *low, int x, int y, Fields change);
  void (*prolong_cell)(const LowOrder *low, int x, int y, Fields change);
} LowOrderKernels;

KERNEL_DECLARE(LowOrderKernels, low_order_kernels);

struct LowOrder {
  Pool pool;
  PlaneEquations *equations;
  SlowModes modes;
  ModeMatrix matrix;
  FaceJumps jumps;
  Medium nudged;
  int *point;         /* [node]: of the matrix */
  double *amplitudes; /* [node]: the n of f = n M + r that responds to the potential */
  double *state;      /* [node][mode]: the deviation's amplitudes */
  double *by_force;   /* [node]: the rate's slope */
  double *time;       /* [node][width]: for which a flux lasts */
  double *moments;    /* [node][MOMENTS][width] */
  double *side;       /* [point][mode] */
  double *products;   /* [test of a flux][DRIVES][mode][mode], at one node's times */
};

/* False if memory runs out; destroy it in any case. */
bool low_order_create(LowOrder *low, PlaneEquations *equations);
void low_order_destroy(LowOrder *low);

/* About the state of the last update. False, with a fault, if it fails. */
bool low_order_factor(LowOrder *low, double shift, Fields state);

/* `moments` are those of a residual. Adds what removes it, and the change's own charge, to a change
 * of f; which comes whole with its density, and leaves with that apart. */
void low_order_correct(const LowOrder *low, Fields change);

#endif
