/* What ARKODE's memory knows but has no getter for. Each answer is read from one of the reports
 * that ARKODE writes on request. */
#ifndef ARKBOLT_INTEGRATE_INQUIRE_H
#define ARKBOLT_INTEGRATE_INQUIRE_H

#include <stdbool.h>

typedef struct StepOptions {
  bool fixed;
  double size; /* the fixed or the first step, to 15 digits; 0: none was set */
} StepOptions;

/* False if memory runs out. */
bool inquire_step_options(void *arkode, StepOptions *options);

/* Whether the host has ever asked for roots. */
bool inquire_roots(void *arkode);

/* Whether no step has followed its creation, ARKStepReInit or ARKStepReset. */
bool inquire_unstarted(void *arkode);

/* Whether it is ARKStep's memory; ARKStep's own functions take any stepper's for theirs. */
bool inquire_arkstep(void *arkode);

#endif
