/* The start of a run, or of its next part after the host has changed the state or the data. The
 * state is then rarely in local equilibrium, and a table that uses its first stage's rate, or is
 * not L-stable, loses its order in the initial layer. So L-stable tables stand in:
 * - a fixed step is cut into pieces that double, the first by implicit Euler;
 * - adaptive steps pass over a thin layer by an ARS table, until it is damped below rtol. */
#ifndef ARKBOLT_ARKODE_START_H
#define ARKBOLT_ARKODE_START_H

#include "slab/model/system.h"

/* What is known at a start. */
typedef struct Outset {
  const System *system;
  const arkbolt_settings *settings;
  const double *state;
  double t, t_out;
  double given_step; /* the first step, if the host has named one */
  double next_step;  /* ARKODE's, if the run goes on from the time that it had reached; else 0 */
  double layer_size; /* see start_layer_size() */
  bool fresh;        /* ARKODE's memory has taken no step */
  bool roots;        /* the host looks for roots, so it needs the state at all times */
} Outset;

/* The steps of a start. One call of arkbolt_step takes them all, so no host sees a state that the
 * layer has left wrong. Zero: there are none. */
typedef struct Crossing {
  double first_step;   /* until it is planned; 0: ARKODE's choice */
  double first_share;  /* of the tolerance that this step must meet; 0: all */
  double layer;        /* a bound on what is left of it, 1 at the tolerance */
  double blind_until;  /* up to here, steps in the layer control the density's error alone */
  double until;        /* the time that the call must reach */
  int steps_to_follow; /* after the layer, until ARKODE's interpolant has forgotten it */
} Crossing;

/* Whether a fixed step is too long to follow the layer. */
bool start_needs_pieces(const System *system, double step);

/* The piece at time t of a step of this size, in a start at `origin`. */
double start_piece(double origin, double t, double step);

/* Whether a whole step this long after the start would still meet the layer. */
bool start_is_unfinished(const System *system, double elapsed, double step);

/* The layer's size over the density's. It is in the flux too, which is the odd part over eps. */
double start_layer_size(const System *system, const double *state);

/* Whether `auto` may rely on what is known of a linear problem with constant data. */
bool start_is_predictable(const Outset *outset);

/* A first step must not be longer, or the cap on the stiffness would let a large layer act too
 * long. */
double start_longest_step(const Outset *outset);

Crossing start_crossing(const Outset *outset);

bool crossing_is_blind(const Crossing *crossing, double t);

/* The longest of equal steps that damp the layer in time; may be INFINITY. No error test would see
 * what longer ones leave of it in the flux. */
double crossing_longest_step(const Crossing *crossing, const System *system, double t);

void crossing_note_step(Crossing *crossing, const System *system, double step, bool blind);
bool crossing_is_over(const Crossing *crossing, double t);

/* The first step where the host's ARKStepEvolve makes the start; 0: ARKODE's choice. `jump` is the
 * change of the state over the tolerance. */
double start_unshaped_step(const Outset *outset, double jump);

/* The time over which early errors are known to decay before any output, or 0. */
double start_lenient_span(const Outset *outset);

/* The factor on the tolerance of a step that ends this long after the start. */
double start_leniency(double lenient_span, double elapsed);

#endif
