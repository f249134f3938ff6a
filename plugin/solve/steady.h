/* The steady state, by Newton's method, with implicit Euler steps in pseudo-time where it needs a
 * better start. Every term must be implicit. */
#ifndef ARKBOLT_SOLVE_STEADY_H
#define ARKBOLT_SOLVE_STEADY_H

#include "solve/factors.h"

typedef struct SteadyReport {
  long iterations;
  double residual; /* the largest rate, relative to the terms that make it up */
} SteadyReport;

/* Replaces the guess, or leaves it and returns false with the reason in the system's fault. */
bool steady_solve(Factors *factors, double t, double *state, SteadyReport *report);

#endif
