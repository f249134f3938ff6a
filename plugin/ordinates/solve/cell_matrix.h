/* The entries of shift + A within one cell, on the modes, for a mesh of one axis or none. */
#ifndef ARKBOLT_ORDINATES_SOLVE_CELL_MATRIX_H
#define ARKBOLT_ORDINATES_SOLVE_CELL_MATRIX_H

#include "ordinates/solve/energy_modes.h"
#include "ordinates/transport/boltzmann.h"

typedef struct CellOperator {
  const PhaseSpace *space; /* of at most MODE_DEGREES + 1 directions */
  const EnergyModes *modes;
  const Medium *medium;
  int cell;
  double shift;
  const double *growth; /* [node of the cell]: of a Maxwellian source, by the density */
} CellOperator;

/* Of the jump across a face, in the equation of the electrons that enter there. */
static inline double cell_lift(const PhaseSpace *space, int cell, int a) {
  return LIFT * fabs(space->directions->cosine[0][a]) / nodal_width(&space->mesh, 0, cell);
}

/* The unknowns are [node][direction][mode]. Past them it is the identity. */
void cell_fill_matrix(const CellOperator *of, Tiled matrix);

#endif
