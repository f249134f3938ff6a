/* The sweep in a plane: it solves for the free flight between collisions, quadrant by quadrant and
 * downwind through a block's cells. In a cell the directions go from against the force to along it.
 * Nothing enters from another block, or from a direction that comes later; and nothing is stored.
 */
#ifndef ARKBOLT_ORDINATES_PLANE_PLANE_SWEEP_H
#define ARKBOLT_ORDINATES_PLANE_PLANE_SWEEP_H

#include "ordinates/plane/plane_equations.h"
#include "ordinates/solve/flight_sweep.h"

typedef double OfElements[WIDEST_LANES];

/* The spectrum of successive elements of energy, by the nodes within one. */
typedef struct ElementRun {
  OfElements speed[ENERGY_NODES], bend[ENERGY_NODES];
  OfElements climb[WAYS][ENERGY_NODES][ENERGY_NODES];
  OfElements lift[WAYS][ENERGY_NODES];  /* of what enters at the upwind edge */
  OfElements trace[WAYS][ENERGY_NODES]; /* at the other edge */
} ElementRun;

enum { RUN_ENERGIES = ENERGY_NODES * WIDEST_LANES };

typedef struct PlaneSweep {
  ElementRun runs[MAX_ENERGIES / RUN_ENERGIES];
  const PlaneEquations *equations;
  CellModes modes;
  int place[QUADRANTS]; /* of each in their order; the force mostly turns electrons out of the first
                         */
} PlaneSweep;

/* The directions that have a part in the turning of one, and their factors on f / k. */
typedef struct Turning {
  int count, from[MAX_DIRECTIONS];
  double factor[MAX_DIRECTIONS];
} Turning;

/* One direction in one cell. Its offsets count from the cell's first value. */
typedef struct Ray {
  const PlaneSweep *sweep;
  ptrdiff_t node[MAX_CELL_NODES];      /* counted downwind */
  ptrdiff_t row, ahead;                /* of the direction; and to the next cell */
  const double *loss;                  /* [energy]: the cell's mean, with the shift */
  double along;                        /* the force */
  double per_width[MAX_AXES_OF_SPACE]; /* times the cosine's size */
  Turning turning;                     /* from the directions that came before */
  double own_turning;
  bool is_first; /* of its quadrant: it fetches what the others turn into the next cell's */
  /* The row that enters each upwind face, less the node's offset; NULL if nothing does. */
  const double *upwind[MAX_AXES_OF_SPACE];
} Ray;

typedef struct RayKernels {
  /* Both arrays start at the cell. */
  void (*solve)(const Ray *ray, const double *source, double *f);
} RayKernels;

KERNEL_DECLARE(RayKernels, ray_kernels);

/* Best for the forces of the last update. */
PlaneSweep plane_sweep_of(const PlaneEquations *equations);

/* In the medium of the last update. `f` may be the source. `unturned` is NULL, or gets the moments
 * of the turning that is left out: [cell][MOMENTS][direction], factors on f / k on the right side.
 */
void plane_sweep_solve(const PlaneSweep *sweep, double shift, const double *source, double *f,
                       double *unturned);

/* Whether it takes in what enters the block in a direction, through a side at one of its cells. */
bool plane_sweep_reflects(const PlaneSweep *sweep, arkbolt_side side, int cell, int direction);

#endif
