/* The slow modes' jumps across faces, which the low-order problem lacks. In cells of many free
 * paths a sweep cannot move them, so each has a small solve of its own, which fades in thin cells.
 */
#ifndef ARKBOLT_ORDINATES_PLANE_FACE_JUMPS_H
#define ARKBOLT_ORDINATES_PLANE_FACE_JUMPS_H

#include "ordinates/plane/mode_matrix.h"
#include "ordinates/plane/slow_modes.h"

/* A jump is held at the node after its face. */
typedef struct FaceJumps {
  const SlowModes *modes;
  Lattice nodes;                      /* the block's, within a line of ghosts */
  double *evening[MAX_AXES_OF_SPACE]; /* [place]: the rate of a jump there, at unit speed; or 0 */
  double *inverses;                   /* of those that hold one */
  double *values;                     /* [site][mode] */
} FaceJumps;

FaceJumps face_jumps_in(Pool *pool, const PlaneEquations *equations, const SlowModes *modes);

/* Of a node with these places in the block's cells and in its own. */
static inline double *face_jumps_at(const FaceJumps *jumps, int x, int y, int node) {
  return jumps->values + lattice_site(&jumps->nodes, 0, 1 + LINE_NODES * x + node % LINE_NODES,
                                      1 + LINE_NODES * y + node / LINE_NODES) *
                             jumps->modes->count;
}

/* After an update. */
void face_jumps_factor(const FaceJumps *jumps, double shift);

/* Replaces the residuals in `values` by the change of their jumps. */
void face_jumps_solve(const FaceJumps *jumps);

#endif
