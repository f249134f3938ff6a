/* The matrix that arkbolt itself factors, in compressed rows with ascending columns, for a rival.
 * Where the field is implicit, each cell has the potential as one more unknown, with Poisson's
 * equation as its row. That equation is linear, so its residual stays zero, and Newton's iterates
 * are those of the differential-algebraic system. */
#ifndef STAGE_MATRIX_H
#define STAGE_MATRIX_H

#include "requests.h"

#include "slab/model/jacobian.h"

typedef struct StageMatrix {
  Jacobian jacobian;
  ptrdiff_t order, entries;
  int block, unknowns; /* of a cell, with the potential and without */
  sunindextype *starts, *columns;
  double *values; /* -J, and Poisson's rows */
} StageMatrix;

/* Linearises about the run's initial state. */
bool stage_matrix_create(StageMatrix *matrix, const Run *run);
void stage_matrix_destroy(StageMatrix *matrix);

bool stage_matrix_update(StageMatrix *matrix, double t, const double *state);

/* The entries of shift I - scale J, with Poisson's rows as they are. */
void stage_matrix_write(const StageMatrix *matrix, Pencil pencil, double *values);

/* From a state's layout to the matrix's, with zeros for the potential, and back. */
void stage_matrix_spread(const StageMatrix *matrix, const double *state, double *spread);
void stage_matrix_gather(const StageMatrix *matrix, const double *spread, double *state);

#endif
