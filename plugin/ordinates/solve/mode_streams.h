/* The linear equations on two directions and a few modes of the energy, with Poisson's equation,
 * solved exactly. */
#ifndef ARKBOLT_ORDINATES_SOLVE_MODE_STREAMS_H
#define ARKBOLT_ORDINATES_SOLVE_MODE_STREAMS_H

#include "ordinates/solve/energy_modes.h"
#include "ordinates/solve/linearisation.h"

/* A cell's unknowns are f[node][stream][mode], then the potential at its two points. The cells are
 * eliminated from left to right. */
typedef struct ModeStreams {
  const Linearisation *linear; /* on the two streams */
  const PhaseSpace *space;
  const TileKernels *kernels;
  EnergyModes modes;
  Pool pool;
  ptrdiff_t kinetic; /* the unknowns of f in a cell */
  ptrdiff_t order;   /* all, padded */
  ptrdiff_t tail;    /* the first of those that the next cell touches */
  double *factors;   /* [cell] */
  double *by_left;   /* [cell][order]: the column of the potential at its left end */
  double *solution;  /* [cell][order] */
  double *work, *column;
} ModeStreams;

/* False if memory runs out; destroy it in any case. */
bool mode_streams_create(ModeStreams *low, const Linearisation *linear, int modes);
void mode_streams_destroy(ModeStreams *low);

void mode_streams_factor(ModeStreams *low);

/* Adds to a change what removes the modes of its residual. */
void mode_streams_correct(const ModeStreams *low, Fields residual, Fields change);

#endif
