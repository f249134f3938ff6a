/* What a sweep leaves of its source. If it has solved L f = source, that is (L - shift - A) f: the
 * gain by collisions, what A does otherwise to the Maxwellian, and the electrons that turn or enter
 * too late for it. Its moments cost a fraction of A f. */
#ifndef ARKBOLT_ORDINATES_PLANE_UNSWEPT_H
#define ARKBOLT_ORDINATES_PLANE_UNSWEPT_H

#include "ordinates/plane/plane_sweep.h"

typedef struct Unswept {
  const PlaneSweep *sweep;
  double *unturned;     /* for plane_sweep_solve() */
  double *pushed[WAYS]; /* [width]: F . grad_k M, for a unit force along a direction */
  double *zeros;        /* [node] */
} Unswept;

typedef struct UnsweptKernels {
  void (*within_cell)(const Unswept *unswept, int cell, Fields f, double *moments);
} UnsweptKernels;

KERNEL_DECLARE(UnsweptKernels, unswept_kernels);

Unswept unswept_in(Pool *pool, const PlaneEquations *equations, const PlaneSweep *sweep);

/* `f.deviation` is what the last sweep wrote. Writes the moments, and the density of f. */
void unswept_find(const Unswept *unswept, Fields f, double *moments);

#endif
