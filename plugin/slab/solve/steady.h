/* The steady state, by Newton's method from ever more careful starts: the guess, a sketch, a walk
 * from the bias of equilibrium, and steps in pseudo-time. Every term must be implicit. */
#ifndef ARKBOLT_SLAB_SOLVE_STEADY_H
#define ARKBOLT_SLAB_SOLVE_STEADY_H

#include "slab/solve/newton.h"

typedef struct SteadyReport {
  long iterations;
  double residual; /* the largest rate, relative to the terms that make it up */
  bool halted;     /* no other method would help */
} SteadyReport;

/* Replaces the guess, or leaves it and returns false with the reason in the system's fault. Its key
 * names the grid that is to blame, if one is. */
bool steady_solve(Factors *factors, double t, Progress progress, double *state,
                  SteadyReport *report);

/* The same to a few digits and with no residual, as the start of another iteration. */
bool steady_approach(Factors *factors, double t, Progress progress, double *state,
                     SteadyReport *report);

#endif
