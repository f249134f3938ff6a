/* What the contact at an end of the axis emits. It absorbs all that arrives. A reservoir emits its
 * density times M. A neutral contact emits electrons that drift with the wall's flux, and as many
 * as hold the density at the wall. */
#ifndef ARKBOLT_ORDINATES_TRANSPORT_EMISSION_H
#define ARKBOLT_ORDINATES_TRANSPORT_EMISSION_H

#include "ordinates/phase/phase_space.h"

typedef struct Emitter {
  const PhaseSpace *space;
  int end;
  bool neutral;
} Emitter;

/* What a contact sees, for its own density of 1. */
typedef struct Arrival {
  double excess; /* the density of the electrons that arrive, less 1/2 */
  double flux;
  double jump; /* what it would emit for those two, less what leaves the wall's node */
} Arrival;

static inline bool emitter_emits(const Emitter *emitter, int a) {
  return (emitter->space->directions->cosine[0][a] > 0) == (emitter->end == 0);
}

/* With phonons a drift comes with heat, in lattice temperatures. Cold electrons could not supply
 * what a bar draws, and a depleted layer would take its voltage. */
double emitter_heat(double drift);

/* The density of the values at the wall's node, in the directions that arrive there. */
double emitter_arriving(const Emitter *emitter, const double *values);

/* Their flux in the directions that it emits. */
double emitter_leaving(const Emitter *emitter, const double *values);

/* Writes f - density M of a neutral contact, in the directions that it emits, from f at the wall's
 * node. Returns what it has seen. */
Arrival emitter_answer(const Emitter *emitter, double density, Distribution wall,
                       double *deviation);

/* Writes the slopes of that answer, for a density of 1, by the excess and by the flux. Returns the
 * weight in that flux of the electrons that leave the wall. */
double emitter_slopes(const Emitter *emitter, Arrival arrival, double *by_excess, double *by_flux);

#endif
