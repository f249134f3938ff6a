/* The low-order problem: the same linear equations on two directions. As it is the same
 * discretisation, it corrects a sweep alike in cells of any thickness, and it follows the electrons
 * that a well traps. It is solved in each element of the energy, and then on a few modes. */
#ifndef ARKBOLT_ORDINATES_SOLVE_TWO_STREAMS_H
#define ARKBOLT_ORDINATES_SOLVE_TWO_STREAMS_H

#include "ordinates/solve/element_streams.h"
#include "ordinates/solve/mode_streams.h"

/* It must stay in place, since its members point at each other. */
typedef struct TwoStreams {
  const Linearisation *full;
  Directions directions;
  PhaseSpace space;
  Linearisation linear;
  ElementStreams elements;
  ModeStreams modes;
  bool may_enrich;
  double share[STREAMS][MAX_RINGS]; /* of each direction in a stream */
  double part[MAX_RINGS][STREAMS];  /* of each stream in a direction */
  double *side, *change, *image;    /* laid out as states */
} TwoStreams;

/* False if memory runs out; destroy it in any case. */
bool two_streams_create(TwoStreams *low, const Linearisation *full);
void two_streams_destroy(TwoStreams *low);

/* Doubles the modes, which must then be factored. It may do so once. */
void two_streams_enrich(TwoStreams *low);

void two_streams_factor(TwoStreams *low);

/* Adds to a change what removes the mean and the flux of its residual: the side less its image. */
void two_streams_correct(const TwoStreams *low, Fields side, Fields image, Fields change);

#endif
