/* The steady state, by Newton's method from ever more careful starts: the given one, the
 * discretisation's own guess, continuation from the bias of rest, and steps in pseudo-time. */
#ifndef ARKBOLT_NONLINEAR_STEADY_H
#define ARKBOLT_NONLINEAR_STEADY_H

#include "core/steady_operations.h"

/* Replaces the guess, or leaves it and returns false with the reason in the fault. *linear is NULL
 * at first, and is kept for the next call; the caller destroys it. */
bool steady_solve(Discretisation *on, Preconditioner **linear, double t, N_Vector state,
                  SteadyReport *report);

/* The same to a few digits , as the start of another iteration. */
bool steady_approach(Discretisation *on, Preconditioner *linear, double t, N_Vector state,
                     SteadyReport *report);

/* In operating_point.c. The steady state at t = 0 of a problem that is set up for a run in time,
 * under any splitting. It replaces the guess, or leaves it and fails. In `equilibrium` there is no
 * source, and the bias is that which drives no current. */
arkbolt_status operating_point_find(const Discretisation *of, bool equilibrium, N_Vector state,
                                    arkbolt_error *error);

/* Whether an iteration may end under the discretisation's steady_slack, after a step of this local
 * size and of this ratio to the one before. */
bool steady_is_within_slack(Discretisation *on, double t, N_Vector state, double step,
                            double ratio);

#endif
