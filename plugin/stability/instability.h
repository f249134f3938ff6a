/* Whether a run's fixed step is unstable, by its spectral radius, and what would be stable. */
#ifndef ARKBOLT_STABILITY_INSTABILITY_H
#define ARKBOLT_STABILITY_INSTABILITY_H

#include "core/discretisation.h"

/* A run at a fixed step. */
typedef struct FixedRun {
  Discretisation *on;
  double step;
} FixedRun;

/* False if every term is implicit and the table is A-stable. */
bool instability_is_possible(const FixedRun *run);

/* Where it is, both may raise `unstable-step`. For a stable step they cost a small share of the
 * run, or of the steps that it has taken. `rough`: the run swings by enough to move a limiter. */
void instability_before_run(const FixedRun *run, N_Vector start);
void instability_in_run(const FixedRun *run, double t, N_Vector state, long steps_taken,
                        bool rough);

#endif
