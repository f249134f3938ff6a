/* The equations about one state: shift + A and its response to the potential, and Poisson's
 * equation. Its vectors are laid out as states, but hold f whole, zeros for the density, and the
 * potential in the place of the charge. */
#ifndef ARKBOLT_ORDINATES_SOLVE_LINEARISATION_H
#define ARKBOLT_ORDINATES_SOLVE_LINEARISATION_H

#include "ordinates/transport/equations.h"

enum { LEFTWARD, RIGHTWARD, STREAMS };

typedef struct Linearisation {
  Equations *equations;
  const PhaseSpace *space;
  Pool pool;
  double shift;
  Medium medium;
  double *response;           /* of A f to its cell's force */
  double *by_rise, *by_bulge; /* [node]: of G n to its cell's ramp */
  double *growth;             /* [node]: of the source to the density */
  bool *is_at_rest;           /* [cell]: so that only its Maxwellian may change */
  Arrival arrival[ENDS];
  double *by_excess[ENDS], *by_flux[ENDS]; /* of what a contact emits to that */
  double leaving[ENDS];                    /* the weight in that flux of those that leave it */

  /* Work space. */
  Ramp *ramps;
  double *push, *drive, *density, *source, *ghost[ENDS];
} Linearisation;

/* On the equations' space, or on that with other directions. False if memory runs out; destroy it
 * in any case. */
bool linearisation_create(Linearisation *linear, Equations *equations, const PhaseSpace *space);
void linearisation_destroy(Linearisation *linear);

/* False, with a fault, if a function of the problem fails. */
bool linearisation_take(Linearisation *linear, double shift, double t, Fields state);

/* Takes all but the response from one on other directions. */
void linearisation_copy(Linearisation *linear, const Linearisation *from);

/* Returns f with zeros in the cells at rest: itself if there are none, or else in `room`. */
const double *linearisation_spare_rest(const Linearisation *linear, const double *values,
                                       double *room);

void linearisation_apply(const Linearisation *linear, Fields change, Fields result);

#endif
