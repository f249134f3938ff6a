/* Where ARKODE calls back in the course of a step, whoever drives it. */
#ifndef ARKBOLT_INTEGRATE_HOOKS_H
#define ARKBOLT_INTEGRATE_HOOKS_H

#include <arkbolt/arkode.h>

/* Before a step: arkbolt_error_weights(), adjusted to the run. */
int hook_error_weights(N_Vector state, N_Vector weights, void *model);

/* Before each attempt, also in a host's own set-up; 0 on success. */
int hook_attempt_begins(arkbolt_model *model, void *arkode);

void hook_solve_failed(arkbolt_model *model, void *arkode);

/* In the error test: arkbolt_stable_step(), and no step over a pulse. */
int hook_stable_step(N_Vector state, sunrealtype t, sunrealtype *step, void *model);

#endif
