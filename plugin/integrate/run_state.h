/* The state of a run in time. The host may call ARKODE between any two of the module's calls, so
 * nothing here is trusted to last: what ARKODE knows is asked of it, and each new start, which
 * drive.c and hooks.c recognise, goes through run_begin(). Only they change this
 * state. */
#ifndef ARKBOLT_INTEGRATE_RUN_STATE_H
#define ARKBOLT_INTEGRATE_RUN_STATE_H

#include "core/pulses.h"
#include "integrate/faint.h"
#include "integrate/start.h"
#include "integrate/tally.h"

typedef struct Call Call;

/* Steps that hardly change t; after these the run has failed. */
enum { MOST_STALLED_STEPS = 100 };

/* Where arkbolt_step last left ARKODE. */
typedef struct Mark {
  double t, t_out, signature; /* of the data at t */
  long attempts;
  bool stopped, failed;
} Mark;

/* Zero until the model is attached. */
typedef struct RunState {
  void *arkode; /* the host may have freed it, unless it is calling a function that steps */
  N_Vector_ID vector_kind;
  Call *call; /* inside arkbolt_step */

  double fixed_step;     /* as ARKODE last had it; 0: adaptive */
  double own_first_step; /* what the module has left as ARKODE's first step, or 0 */
  N_Vector checkpoint;   /* the last one that was set, while a run may start from it; or NULL */
  Mark left;

  /* Of the last start. */
  double origin, lenient_span;
  bool in_pieces; /* the module has cut its fixed step, */
  bool ungraded;  /* or the host's ARKStepEvolve is about to take it whole */
  int stalled_steps;
  Faint faint;
  Pulses pulses;
  Tally tally;
} RunState;

void run_state_destroy(RunState *run);

/* Forgets the last run, for one in this memory. */
void run_open(arkbolt_model *model, void *arkode, N_Vector state);

/* A run that starts from a checkpoint goes on as it was going. NULL: another state has been set. */
void run_note_checkpoint(arkbolt_model *model, N_Vector state);

bool run_has_fixed_step(const arkbolt_model *model);

/* Takes the host's own changes to the step. False if memory runs out. */
bool run_read_options(arkbolt_model *model, double t_out);

/* Whether ARKODE's last step ended at this time. */
bool run_reached(const RunState *run, double t);

/* Forgets all that belonged to the last start. */
Outset run_begin(arkbolt_model *model, double t, double t_out, N_Vector state);

/* Sets ARKODE's first step so that it is not taken for the host's; returns an ARKODE flag. */
int run_set_first_step(RunState *run, double step);

/* The longest step from t that passes over no pulse of the data, on the way to t_out or with no
 * output time known; may be INFINITY. */
double run_pulse_limit(arkbolt_model *model, double t, double t_out);
double run_pulse_limit_ahead(arkbolt_model *model, double t);

#endif
