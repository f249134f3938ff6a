/* A steady state on many velocities. Dense blocks cost their cube, so only a rule with few is
 * factored. It solves the problem first, and then corrects the smooth part of each iterate, while
 * the lines correct the rest. */
#ifndef ARKBOLT_SLAB_SOLVE_TWO_GRID_H
#define ARKBOLT_SLAB_SOLVE_TWO_GRID_H

#include "slab/solve/steady.h"

typedef struct TwoGrid TwoGrid;

/* As steady_solve, on two rules where they serve, and else with dense blocks. It keeps what serves
 * the next call in `*two_grid` and `dense`, which start as zeros. */
bool two_grid_or_dense_solve(TwoGrid **two_grid, Factors *dense, SolveContext *context, double t,
                             Progress progress, double *state, SteadyReport *report);
void two_grid_destroy(TwoGrid *two_grid);

#endif
