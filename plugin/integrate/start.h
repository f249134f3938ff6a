/* The start of a run, or of its next part after the host has changed the state or the data. The
 * state is then rarely in local equilibrium, and a table that uses its first stage's rate, or is
 * not L-stable, loses its order in the initial layer. So L-stable tables stand in:
 * - a fixed step is cut into pieces that double, the first by implicit Euler;
 * - adaptive steps pass over a thin layer by an ARS table, until it is damped below rtol. */
#ifndef ARKBOLT_INTEGRATE_START_H
#define ARKBOLT_INTEGRATE_START_H

#include "core/discretisation.h"

/* What is known at a start. */
typedef struct Outset {
  const Discretisation *on;
  TimeScales scales;
  Layer layer;
  double t, t_out;
  double given_step; /* the first step, if the host has named one */
  double next_step;  /* ARKODE's, if the run goes on from the time that it had reached; else 0 */
  bool fresh;        /* ARKODE's memory has taken no step */
  bool roots;        /* the host looks for roots, so it needs the state at all times */
} Outset;

/* The steps of a start. One call of arkbolt_step takes them all, so no host sees a state that the
 * layer has left wrong. Zero: there are none. */
typedef struct Crossing {
  double first_step;         /* until it is planned; 0: ARKODE's choice */
  double longest_first_step; /* or the cap on the stiffness would let a large layer act too long */
  double layer;              /* a bound on what is left of it, 1 at the tolerance */
  double blind_until;        /* up to here, steps in the layer control the density's error alone */
  double until;              /* the time that the call must reach */
  int steps_to_follow;       /* after the layer, until ARKODE's interpolant has forgotten it */
} Crossing;

/* The piece at time t of a step of this size, in a start at `origin`. */
double start_piece(double origin, double t, double step);

/* Whether a whole step this long after the start would still meet the layer, or interpolate on
 * pieces so short that their round-off swamps it. */
bool start_is_unfinished(const Discretisation *on, double elapsed, double step);

/* Of a start from this state. */
Outset start_outset(Discretisation *on, double t, double t_out, N_Vector state);

/* Of the first step, or of the first piece of this fixed one. */
double start_longest_step(const Outset *outset, double fixed_step);

void start_crossing(const Outset *outset, Crossing *crossing);

bool crossing_is_blind(const Crossing *crossing, double t);

/* The longest of equal steps that damp the layer in time; may be INFINITY. No error test would see
 * what longer ones leave of it in the flux. */
double crossing_longest_step(const Crossing *crossing, const Discretisation *on, double t);

void crossing_note_step(Crossing *crossing, const Discretisation *on, double step, bool blind);

/* The norm of f hardly sees a flux, which is 1/eps times larger. So the tolerance of all that
 * collisions relax falls with a layer of this size, until that is gone. Gives the factor. */
double start_layer_share(const Discretisation *on, double size, double elapsed);

/* The first step where the host's ARKStepEvolve makes the start; 0: ARKODE's choice. `jump` is the
 * change of the state over the tolerance. */
double start_unshaped_step(const Outset *outset, double jump);

/* The time over which early errors are known to decay before any output, or 0. */
double start_lenient_span(const Outset *outset);

/* The factor on the tolerance of a step that ends this long after the start. */
double start_leniency(double lenient_span, double elapsed);

#endif
