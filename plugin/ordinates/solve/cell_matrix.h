/* The entries of shift + A within one cell, for a mesh of one axis or none. */
#ifndef ARKBOLT_ORDINATES_SOLVE_CELL_MATRIX_H
#define ARKBOLT_ORDINATES_SOLVE_CELL_MATRIX_H

#include "ordinates/solve/tiles.h"
#include "ordinates/transport/boltzmann.h"

/* Of a cell's nodes times its directions. */
enum { MOST_CELL_ROWS = 6 };

typedef struct CellOperator {
  const PhaseSpace *space;
  const Medium *medium;
  int cell;
  double shift;
  const double *growth; /* [node of the cell]: of a Maxwellian source, by the density */
} CellOperator;

/* The unknowns are [node][direction][energy], with no padding. */
static inline ptrdiff_t cell_unknown(const PhaseSpace *space, int node, int a, int i) {
  return ((ptrdiff_t)node * space->directions->count + a) * space->spectrum->size + i;
}

/* Of the jump across a face, in the equation of the electrons that enter there. */
static inline double cell_lift(const PhaseSpace *space, int cell, int a) {
  return LIFT * fabs(space->directions->cosine[0][a]) / nodal_width(&space->mesh, 0, cell);
}

/* Past the unknowns it is the identity. */
void cell_fill_matrix(const CellOperator *of, Tiled matrix);

#endif
