/* Where a steady state is solved by the two-grid method, and on which coarse rule. */
#ifndef ARKBOLT_SLAB_SOLVE_COARSE_RULE_H
#define ARKBOLT_SLAB_SOLVE_COARSE_RULE_H

#include "base/function.h"
#include "slab/velocity/piecewise.h"
#include <arkbolt/settings.h>

static inline int two_grid_coarse_velocities(const arkbolt_problem *problem) {
  static const double FIRST_ELEMENT = 2.2; /* its width, in thermal speeds */
  return 2 * piecewise_speeds(problem->v_max, FIRST_ELEMENT);
}

/* A host's callbacks know one rule. Closed ends, and a source that feeds on the density, leave a
 * choice of states, which the direct search makes. */
static inline bool two_grid_applies(const arkbolt_problem *problem, arkbolt_solver solver) {
  static const double WORTHWHILE = 1.6; /* the ratio of the velocities from which two are faster */
  return problem->rule == ARKBOLT_RULE_PIECEWISE && solver != ARKBOLT_SOLVER_SUPERLU &&
         problem->velocities >= WORTHWHILE * two_grid_coarse_velocities(problem) &&
         (problem->left == ARKBOLT_BOUNDARY_INFLOW || problem->right == ARKBOLT_BOUNDARY_INFLOW) &&
         !problem->flux && !problem->collide &&
         !function_uses(&problem->source, ARKBOLT_ARG_DENSITY);
}

#endif
