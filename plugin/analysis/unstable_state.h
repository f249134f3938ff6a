/* The warning of a state that a small disturbance would leave. */
#ifndef ARKBOLT_ANALYSIS_UNSTABLE_STATE_H
#define ARKBOLT_ANALYSIS_UNSTABLE_STATE_H

#include "analysis/pass.h"

/* Zero is none. */
typedef struct UnstableState {
  const char *name; /* of the warning, or NULL */
  Sentence message;
  double growth_rate, frequency;
} UnstableState;

/* Examines a steady state; or the states that a run in time could rest on, though it should not.
 * It fails only if the host stops it. */
arkbolt_status unstable_state_find(const Pass *pass, UnstableState *found, arkbolt_error *error);

#endif
