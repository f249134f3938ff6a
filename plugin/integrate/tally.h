/* The attempts at steps, noted as ARKODE makes them, so that no report needs its memory. */
#ifndef ARKBOLT_INTEGRATE_TALLY_H
#define ARKBOLT_INTEGRATE_TALLY_H

#include <arkbolt/arkode.h>
#include <stdbool.h>

/* Zero before the first attempt. */
typedef struct Tally {
  long steps, attempts;             /* as ARKODE counts them */
  arkbolt_attempt latest, accepted; /* the second is the last one before `latest` to succeed */
  bool logging;                     /* attempts go to the log as they end */
  int logged, room;
  arkbolt_attempt *log;
  N_Vector work[2]; /* clones of the host's vector; an estimate leaves its weights in the second */
} Tally;

void tally_destroy(Tally *tally);

/* An attempt counts as accepted until it is judged, and may be announced twice. False if memory
 * runs out. */
bool tally_begin(Tally *tally, void *arkode, double step);

/* `error` is 1 at the tolerance, and NAN for a failed solve. */
void tally_judge(Tally *tally, double error);

/* The error estimate of the attempt that ARKODE is testing; NAN if memory runs out. */
double tally_estimate(Tally *tally, void *arkode, N_Vector state);

/* Ends the latest attempt, and takes ARKODE's own counts. False if memory runs out. */
bool tally_settle(Tally *tally, void *arkode);

/* The last step that was accepted. */
const arkbolt_attempt *tally_last_step(const Tally *tally);

/* After ARKStepReset to the time t that the last step had reached: how far the new state is from
 * the old, 1 at the tolerance. */
double tally_jump(Tally *tally, void *arkode, double t, N_Vector state, N_Vector weights);

#endif
