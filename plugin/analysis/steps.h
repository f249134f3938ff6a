/* The steps in time: an axis of every discretisation. */
#ifndef ARKBOLT_ANALYSIS_STEPS_H
#define ARKBOLT_ANALYSIS_STEPS_H

#include "analysis/pass.h"

typedef enum Stepping {
  STEPPING_OWN,
  STEPPING_LOOSE,    /* the run's scheme, at steps of about twice the length */
  STEPPING_TIGHT,    /* the run's scheme, at steps of about half the length */
  STEPPING_STANDARD, /* as tight, with the scheme that is stable on any grids */
  STEPPING_BRISK     /* that scheme, no tighter than the signal needs */
} Stepping;

/* The discretisation's axes are followed by the steps. */
const Axis *axis_at(const Refinement *refinement, int index);

void steps_apply(const Revision *revision, arkbolt_settings *settings);

/* Whether the run's own scheme is the standard one. */
bool steps_are_standard(const Pass *run);

/* For a run to compare with. `signal` is the relative error of a step that could still matter. */
arkbolt_settings steps_vary(const Pass *run, Stepping stepping, double signal);

/* The work that such a run is expected to take, at a cost. */
double steps_work(const Pass *run, const arkbolt_settings *settings, const Cost *cost);

#endif
