/* The state of a run in time. The host may call ARKODE between any two of the module's calls, so
 * nothing here is trusted to last: what ARKODE knows is asked of it, and each new start, which
 * drive.c and hooks.c recognise, goes through run_begin(). */
#ifndef ARKBOLT_INTEGRATE_RUN_STATE_H
#define ARKBOLT_INTEGRATE_RUN_STATE_H

#include "core/pulses.h"
#include "integrate/faint.h"
#include "integrate/intrusions.h"
#include "integrate/leap.h"
#include "integrate/start.h"
#include "integrate/tally.h"

/* One call of arkbolt_step. */
typedef struct Call {
  double now, t_out, given_step;
  double whole_step; /* the fixed step, evened out */
  Crossing crossing;
  bool is_leap;
  /* Factors on the step's tolerance: of the whole, and besides of all that collisions relax. */
  double leniency, kinetic_leniency;
  TablePair saved;
} Call;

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
  Halves halves;
  Call *call;  /* inside arkbolt_step */
  bool is_own; /* the module made the memory, so its stage solver is sure to be there */

  double fixed_step;     /* as ARKODE last had it; 0: adaptive */
  double own_first_step; /* what the module has left as ARKODE's first step, or 0 */
  double checkpoint;     /* the L1 norm of one from which a run may go on as it was going, or 0 */
  Mark left;
  N_Vector last_stage; /* NULL, or room for it; */
  bool ends_on_stage;  /* it holds the result of the attempt that is under way */

  /* Of the last start. */
  double origin, lenient_span;
  double followed_layer; /* the size of one that tested steps follow, or 0 */
  bool data_changed;     /* since then, in a way that changes the matrix */
  bool in_pieces;        /* the module has cut its fixed step, */
  bool ungraded;         /* or the host's ARKStepEvolve is about to take it whole */
  int stalled_steps;
  Faint faint;
  Pulses pulses;
  Leaps leaps;
  Tally tally;
} RunState;

/* Forgets the last run, for one in this memory. */
void run_open(arkbolt_model *model, void *arkode, N_Vector state);

/* Whether the host has promised to leave ARKODE alone on the way to this output. */
bool run_is_untouched(const arkbolt_model *model, double t_out);

/* Takes the host's own changes to the step. Gives the first step that it has named, or 0. */
double run_read_options(RunState *run);

/* Whether ARKODE's last step ended at this time. */
bool run_reached(const RunState *run, double t);

/* Forgets all that belonged to the last start. */
Outset run_begin(arkbolt_model *model, double t, double t_out, N_Vector state);

/* Sets ARKODE's first step so that it is not taken for the host's; returns an ARKODE flag. */
int run_set_first_step(RunState *run, double step);

/* The longest step from t that passes over no pulse of the data; may be INFINITY. t_out is NaN
 * where no output time is known. */
double run_pulse_limit(arkbolt_model *model, double t, double t_out);

#endif
