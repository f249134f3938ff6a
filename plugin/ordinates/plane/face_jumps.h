/* The slow modes' jumps across faces, which the low-order problem lacks. In cells of many free
 * paths a sweep cannot move them, so each has a small solve of its own, which fades in thin cells.
 */
#ifndef ARKBOLT_ORDINATES_PLANE_FACE_JUMPS_H
#define ARKBOLT_ORDINATES_PLANE_FACE_JUMPS_H

#include "ordinates/plane/plane_equations.h"
#include "ordinates/plane/slow_modes.h"

/* A jump is held at the node after its face. */
typedef struct FaceJumps {
  const PlaneEquations *equations;
  const SlowModes *modes;
  double *inverses; /* [node][mode][mode] */
} FaceJumps;

FaceJumps face_jumps_in(Pool *pool, const PlaneEquations *equations, const SlowModes *modes);

/* The shift, the collisions and the force's upwinding at a node, after an update. */
void local_terms(const PlaneEquations *equations, const SlowModes *modes, double shift, int node,
                 ModeBlock terms);

void face_jumps_factor(const FaceJumps *jumps, double shift);

/* Replaces the residuals at the sheet's nodes, which have one more value than there are modes, by
 * the change of their jumps. */
void face_jumps_solve(const FaceJumps *jumps, double *values);

#endif
