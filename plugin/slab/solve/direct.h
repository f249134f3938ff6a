/* The slab's preconditioner, which is a direct solver. Under `relaxation` and `diffusion` the even
 * part of a stage does not see the odd one, so the two are solved in turn. On many velocities, a
 * stage that is short beside a collision time is left to the lines. */
#ifndef ARKBOLT_SLAB_SOLVE_DIRECT_H
#define ARKBOLT_SLAB_SOLVE_DIRECT_H

#include "slab/solve/lines.h"
#include "slab/solve/robin.h"

typedef struct Direct {
  Preconditioner base;
  Factors factors[2];
  Robin robin;
  Lines lines;          /* created on first use */
  double longest_rough; /* the scale of a pencil up to which they may serve */
} Direct;

static inline Direct *direct_of(const Preconditioner *base) {
  return (Direct *)base;
}

Preconditioner *direct_create(Discretisation *self, bool for_stages, double slack);

/* In two_grid.c: the `shortcut` of the steady operations, and the terminals' `rough_solver`. */
bool two_grid_solve(Discretisation *self, double t, N_Vector state, SteadyReport *report);
Preconditioner *two_grid_solver(Discretisation *self);
void two_grid_destroy(TwoGrid *two_grid);

#endif
