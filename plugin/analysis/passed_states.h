/* Some records of a run in time that might be unstable, behind steps too long to show it. */
#ifndef ARKBOLT_ANALYSIS_PASSED_STATES_H
#define ARKBOLT_ANALYSIS_PASSED_STATES_H

#include "core/discretisation.h"

/* An implicit step damps a mode that turns or grows by more than this within it. */
static const double LONG_STEP = 1;

enum { MOST_PASSED = 8 };

typedef struct PassedState {
  double t, step;
  N_Vector state;
} PassedState;

/* Evenly spread among such records. Zero is empty. */
typedef struct PassedStates {
  int count, halvings;
  long seen;
  PassedState list[MOST_PASSED];
} PassedStates;

/* Keeps a copy, if the record is one of them. False with a fault. */
bool passed_states_offer(PassedStates *self, Discretisation *on, PassedState record);
void passed_states_clear(PassedStates *self);

#endif
