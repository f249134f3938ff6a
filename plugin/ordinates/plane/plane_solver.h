/* Approximate inverses of shift + A in a plane, with the potential's response. */
#ifndef ARKBOLT_ORDINATES_PLANE_PLANE_SOLVER_H
#define ARKBOLT_ORDINATES_PLANE_PLANE_SOLVER_H

#include "core/discretisation.h"
#include "ordinates/plane/low_order.h"
#include "ordinates/plane/unswept.h"
#include "ordinates/solve/recoil_filter.h"

/* One sweep, and then the low-order problem. */
typedef struct Corrector {
  PlaneSweep sweep;
  PlaneEquations *equations;
  Unswept unswept;
  LowOrder low;
  RecoilFilter filter;
  double *filtered_out; /* [node][width]; NULL if the acoustic phonons are elastic */
  double shift;
} Corrector;

/* NULL, with a fault, if memory runs out. */
Corrector *corrector_create(PlaneEquations *equations);
void corrector_destroy(Corrector *corrector);

/* About the state of the last update. False, with a fault, if it fails. */
bool corrector_factor(Corrector *corrector, double shift, Fields state);

/* `side` holds f whole, with no density apart. It may be the change's deviation. */
void corrector_apply(const Corrector *corrector, const double *side, Fields change);

/* Factors under which an unknown is a share of its node's electrons, or of `floor` if that is more.
 */
void plane_weigh(const PlaneEquations *equations, Fields state, double floor, Fields weights);

/* The largest size of f at a node; INFINITY if one is not finite. */
double plane_size(const PlaneEquations *equations, Fields state);

/* GMRES with that corrector, which leaves this share of the error. NULL, with a fault, if memory
 * runs out. */
Preconditioner *plane_solver_create(Discretisation *on, PlaneEquations *equations, double error);

#endif
