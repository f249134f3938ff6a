/* A steady state on many velocities. Dense blocks cost their cube, so only a rule with few is
 * factored. It solves the problem first, and then corrects the smooth part of each iterate, while
 * the lines correct the rest. */
#ifndef ARKBOLT_SLAB_SOLVE_TWO_GRID_H
#define ARKBOLT_SLAB_SOLVE_TWO_GRID_H

#include "slab/solve/slab.h"

/* The `shortcut` of the steady operations. */
bool two_grid_solve(Discretisation *self, double t, N_Vector state, SteadyReport *report);
void two_grid_destroy(TwoGrid *two_grid);

#endif
