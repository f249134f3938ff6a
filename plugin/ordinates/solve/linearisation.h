/* The equations about one state: shift + A and its response to the potential, and Poisson's
 * equation. Its vectors are laid out as states, but hold f whole, zeros for the density, and the
 * potential in the place of the charge. */
#ifndef ARKBOLT_ORDINATES_SOLVE_LINEARISATION_H
#define ARKBOLT_ORDINATES_SOLVE_LINEARISATION_H

#include "ordinates/transport/equations.h"

typedef struct Linearisation {
  Equations *equations;
  const PhaseSpace *space;
  Pool pool;
  double shift;
  Medium medium;
  double *response;           /* of A f to its cell's force */
  double *by_rise, *by_bulge; /* [node]: of G n to its cell's ramp */
  double *growth;             /* [node]: of the source to the density */
  Arrival arrival[ENDS];
  double *by_excess[ENDS], *by_flux[ENDS]; /* of what a contact emits to that */

  /* Work space. */
  Ramp *ramps;
  double *push, *drive, *density, *source, *ghost[ENDS];
} Linearisation;

/* False if memory runs out; destroy it in any case. */
bool linearisation_create(Linearisation *linear, Equations *equations);
void linearisation_destroy(Linearisation *linear);

/* `work` is as long as a state. False, with a fault, if a function of the problem fails. */
bool linearisation_take(Linearisation *linear, double shift, double t, Fields state, double *work);

void linearisation_apply(const Linearisation *linear, Fields change, Fields result);

#endif
