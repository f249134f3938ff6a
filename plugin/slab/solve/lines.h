/* Block Gauss-Seidel over the elements of the piecewise rule. It solves the flight along x within
 * each element, and follows the force down the speeds and up again. It leaves out what ties all
 * speeds together: the gain of the collisions, and Poisson's response. */
#ifndef ARKBOLT_SLAB_SOLVE_LINES_H
#define ARKBOLT_SLAB_SOLVE_LINES_H

#include "slab/solve/band.h"

typedef struct Coupling Coupling;

typedef struct Lines {
  Jacobian jacobian; /* for its responses of the fluxes, and its copy of the field */
  int elements;
  double shift;
  Band *bands;              /* [element] */
  Coupling *coupling;       /* [element] */
  double *given, *solution; /* [element][cell][even nodes, odd nodes] */
} Lines;

/* False if memory runs out. */
bool lines_create(Lines *lines, System *system);
void lines_destroy(Lines *lines);

/* Factors the lines of shift - J, in this state's field. */
bool lines_update(Lines *lines, double shift, double t, const double *state);

/* Replaces the rates of a state by a change that would roughly cancel them. */
void lines_solve(const Lines *lines, double *vector);

#endif
