/* The solvers of the two splittings. */
#ifndef ARKBOLT_ORDINATES_SOLVE_IMPLICIT_SOLVER_H
#define ARKBOLT_ORDINATES_SOLVE_IMPLICIT_SOLVER_H

#include "core/discretisation.h"
#include "ordinates/transport/equations.h"

/* Each is NULL, with a fault, if memory runs out. */

/* For every term: GMRES, preconditioned by a sweep and then by the two streams. It leaves this
 * share of the error. */
Preconditioner *kinetic_solver_create(Discretisation *on, Equations *equations, double error,
                                      bool for_stages);

/* For the penalty and the impurities, in closed form. */
Preconditioner *penalty_solver_create(Discretisation *on, Equations *equations);

#endif
