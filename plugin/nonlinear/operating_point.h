/* The steady state at t = 0 of a problem that is set up for a run in time. It is solved on a copy
 * of the grids with every term implicit, so that the run may have any splitting. */
#ifndef ARKBOLT_NONLINEAR_OPERATING_POINT_H
#define ARKBOLT_NONLINEAR_OPERATING_POINT_H

#include "core/discretisation.h"

/* Replaces the guess, or leaves it and fails. In `equilibrium` there is no source, and the bias is
 * that which drives no current. */
arkbolt_status operating_point_find(const Discretisation *of, bool equilibrium, N_Vector state,
                                    arkbolt_error *error);

#endif
