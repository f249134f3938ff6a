/* Whether the data alone show that a problem's steady flux is zero. */
#ifndef ARKBOLT_BASE_EQUILIBRIUM_H
#define ARKBOLT_BASE_EQUILIBRIUM_H

#include "base/function.h"
#include <math.h>

static inline double potential_drop(const arkbolt_problem *problem, double t) {
  const arkbolt_point left = {.x = problem->x_min, .t = t}, right = {.x = problem->x_max, .t = t};
  return problem->gamma > 0
             ? function_at(&problem->bias, &(arkbolt_point){.t = t})
             : function_at(&problem->potential, &right) - function_at(&problem->potential, &left);
}

/* It takes no source, and a closed end or contacts in equilibrium with each other, where the
 * density goes as exp(2 potential). */
static inline bool problem_is_at_rest(const arkbolt_problem *problem, double t) {
  static const double LEVEL_ROUND_OFF = 1e-13; /* the rounding of the data */
  if (!function_is_zero(&problem->source))
    return false;
  if (problem->depth > 0)
    return electrodes_bias(problem, t) == 0;
  if (problem->left == ARKBOLT_BOUNDARY_REFLECT || problem->right == ARKBOLT_BOUNDARY_REFLECT)
    return true;
  if (problem->is_driven)
    return function_at(&problem->current, &(arkbolt_point){.t = t}) == 0;
  const double drop = potential_drop(problem, t);
  double levels = 0;
  if (problem->left == ARKBOLT_BOUNDARY_INFLOW) {
    if (function_uses(&problem->left_inflow, ARKBOLT_ARG_V) ||
        function_uses(&problem->right_inflow, ARKBOLT_ARG_V))
      return false;
    const arkbolt_point at = {.v = 1, .t = t};
    levels =
        log(function_at(&problem->right_inflow, &at) / function_at(&problem->left_inflow, &at));
  }
  return fabs(levels - 2 * drop) <= LEVEL_ROUND_OFF * fabs(drop);
}

#endif
