/* A graded mesh: its faces, and the stencils that have the same order on it as on equal cells. */
#ifndef ARKBOLT_SLAB_SPACE_GRADING_H
#define ARKBOLT_SLAB_SPACE_GRADING_H

#include "base/pool.h"
#include "mesh/mesh.h"
#include "slab/space/stencil.h"
#include <arkbolt/status.h>

/* The differences between the six cells around a face. */
enum { FACE_STEPS = 2 * MAX_REACH - 1 };

typedef struct Grading {
  double *face, *width, *slope_behind, *slope_ahead;
  /* [step][face]: the weights of the differences in a face's mean, beyond the average of the two
   * cells beside it, and in its jump. */
  double *mean[FACE_STEPS], *jump[FACE_STEPS];
  Extension ghost[2][MAX_REACH]; /* [side][distance - 1] */
} Grading;

/* Gives the mesh cells in proportion to the spacing, or leaves them equal if it is constant.
 * Refuses a spacing that is not positive and finite, or that changes too fast. */
arkbolt_status grading_create(Grading *grading, Mesh *mesh, const arkbolt_problem *problem,
                              const Stencil *stencil, Pool *pool, arkbolt_error *error);

#endif
