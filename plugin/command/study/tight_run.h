/* The reference that `compare` computes for a splitting: a tight run on the same mesh. */
#ifndef ARKBOLT_COMMAND_STUDY_TIGHT_RUN_H
#define ARKBOLT_COMMAND_STUDY_TIGHT_RUN_H

#include "command/study/trial.h"

typedef struct tight_run {
  solution result;
  double rtol;
  long steps;
  errors uncertainty; /* its distance from a run at ten times its tolerance */
} tight_run;

/* For rows with this splitting and order, and tolerances down to this rtol. Clear the result
 * whatever the status. */
arkbolt_status tight_run_compute(study *base, variation rows, tight_run *made,
                                 arkbolt_error *error);

#endif
