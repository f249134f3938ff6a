/* The low-order problem: the same linear equations on two directions, at all energies and with
 * Poisson's equation, solved exactly. As it is the same discretisation, it corrects a sweep alike
 * in cells of any thickness, and it follows the electrons that a well traps. */
#ifndef ARKBOLT_ORDINATES_SOLVE_TWO_STREAMS_H
#define ARKBOLT_ORDINATES_SOLVE_TWO_STREAMS_H

#include "ordinates/solve/linearisation.h"
#include "ordinates/solve/tiles.h"

/* A cell's unknowns are f[node][stream][energy], then the potential at its two points. The cells
 * are eliminated from left to right. */
typedef struct TwoStreams {
  const Linearisation *linear;
  const TileKernels *kernels;
  Directions directions;
  PhaseSpace space;
  Pool pool;
  ptrdiff_t kinetic; /* the unknowns of f in a cell */
  ptrdiff_t order;   /* all, padded */
  ptrdiff_t tail;    /* the first of those that the next cell touches, rounded down to a tile */
  double *factors;   /* [cell] */
  double *by_left;   /* [cell][order]: the column of the potential at its left end */
  double *solution;  /* [cell][order] */
  double *work, *column;
} TwoStreams;

/* False if memory runs out; destroy it in any case. */
bool two_streams_create(TwoStreams *low, const Linearisation *linear);
void two_streams_destroy(TwoStreams *low);

void two_streams_factor(TwoStreams *low);

/* Adds to a change what removes the mean and the flux of its residual. */
void two_streams_correct(const TwoStreams *low, Fields residual, Fields change);

#endif
