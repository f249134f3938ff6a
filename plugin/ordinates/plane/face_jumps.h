/* The density's jumps across faces, which the low-order problem lacks. In cells of many free paths
 * a sweep cannot move them, so each takes a step of Jacobi's method. */
#ifndef ARKBOLT_ORDINATES_PLANE_FACE_JUMPS_H
#define ARKBOLT_ORDINATES_PLANE_FACE_JUMPS_H

#include "ordinates/plane/lattice.h"

/* A jump is held at the node after its face. */
typedef struct FaceJumps {
  Lattice nodes;            /* the block's, within a line of ghosts */
  double *inverse, *values; /* [site]; the first is 0 where no jump is held */
} FaceJumps;

FaceJumps face_jumps_in(Pool *pool, const PlaneEquations *equations);

/* Of a node with these places in the block's cells and in its own. */
static inline double *face_jumps_at(const FaceJumps *jumps, int x, int y, int node) {
  return jumps->values + lattice_site(&jumps->nodes, 0, 1 + LINE_NODES * x + node % LINE_NODES,
                                      1 + LINE_NODES * y + node / LINE_NODES);
}

/* After an update, with the [node][width] times for which a flux lasts. */
void face_jumps_factor(const FaceJumps *jumps, double shift, const double *time);

/* Replaces the residuals in `values` by the change of their jumps. */
void face_jumps_solve(const FaceJumps *jumps);

#endif
