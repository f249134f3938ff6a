#include "slab/model/rate.h"

#include "base/function.h"
#include <math.h>

/* A deep barrier has this share of the density at the other contact, or in the middle. */
static const double DEEP = 1e-14;

bool problem_has_deep_barrier(const arkbolt_problem *problem) {
  if (!(problem->gamma > 0) || problem->left != ARKBOLT_BOUNDARY_INFLOW ||
      problem->right != ARKBOLT_BOUNDARY_INFLOW || problem->rule != ARKBOLT_RULE_PIECEWISE ||
      !function_uses(&problem->spacing, ARKBOLT_ARG_X))
    return false;
  const double left = function_at(&problem->left_inflow, &(arkbolt_point){.v = 1});
  const double right = function_at(&problem->right_inflow, &(arkbolt_point){.v = 1});
  const arkbolt_point middle = {.x = (problem->x_min + problem->x_max) / 2};
  const double densest = fmax(fmax(left, right), function_at(&problem->doping, &middle));
  return fmin(left, right) > 0 && fmin(left, right) < DEEP * densest;
}
