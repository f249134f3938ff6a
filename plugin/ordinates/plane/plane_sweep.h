/* The sweep in a plane: it solves for the free flight between collisions, quadrant by quadrant and
 * downwind through a block's cells. In a cell the directions go from against the force to along it,
 * and turn to first order. Nothing enters from another block, and nothing is stored. */
#ifndef ARKBOLT_ORDINATES_PLANE_PLANE_SWEEP_H
#define ARKBOLT_ORDINATES_PLANE_PLANE_SWEEP_H

#include "ordinates/plane/plane_equations.h"

/* The eigenvectors of the upwind derivatives decouple a cell's nodes: into one real mode and four
 * complex pairs, of which one each is kept. They lie in the lanes. */
enum { PLANE_MODES = 5, MODE_LANES = WIDEST_LANES };

typedef struct ModeRow {
  double real[MODE_LANES], imaginary[MODE_LANES];
} ModeRow;

/* On a cell of width 1, with its nodes counted downwind. */
typedef struct PlaneSweep {
  const PlaneEquations *equations;
  ModeRow slope[MAX_AXES_OF_SPACE], of_node[MAX_CELL_NODES], at_node[MAX_CELL_NODES];
} PlaneSweep;

/* One direction in one cell. */
typedef struct Ray {
  const PlaneSweep *sweep;
  int cell, direction;
  const double *loss; /* [energy]: the cell's mean, with the shift */
  /* f at the node upwind of the first along each axis, or at its mirror image; NULL if nothing
   * enters. */
  const double *upwind[MAX_AXES_OF_SPACE];
} Ray;

typedef struct RayKernels {
  void (*solve)(const Ray *ray, const double *source, double *f);
} RayKernels;

KERNEL_DECLARE(RayKernels, ray_kernels);

PlaneSweep plane_sweep_of(const PlaneEquations *equations);

/* In the medium of the last update. */
void plane_sweep_solve(const PlaneSweep *sweep, double shift, const double *source, double *f);

#endif
