/* Calls of the user's coefficient functions. */
#ifndef ARKBOLT_BASE_FUNCTION_H
#define ARKBOLT_BASE_FUNCTION_H

#include <arkbolt/problem.h>
#include <math.h>
#include <stdbool.h>

static inline double function_at(const arkbolt_function *function, const arkbolt_point *at) {
  return function->evaluate ? function->evaluate(at, function->data) : function->constant;
}

/* Whether it may depend on any of the ARKBOLT_ARG_ bits. */
static inline bool function_uses(const arkbolt_function *function, unsigned bits) {
  return function->evaluate && (bits & ~function->ignores) != 0;
}

static inline bool function_is_zero(const arkbolt_function *function) {
  return !function->evaluate && function->constant == 0;
}

static inline bool problem_has_inflow(const arkbolt_problem *problem) {
  return problem->left == ARKBOLT_BOUNDARY_INFLOW || problem->right == ARKBOLT_BOUNDARY_INFLOW;
}

static inline bool inflow_depends_on_time(const arkbolt_problem *problem) {
  return (problem->left == ARKBOLT_BOUNDARY_INFLOW &&
          function_uses(&problem->left_inflow, ARKBOLT_ARG_T)) ||
         (problem->right == ARKBOLT_BOUNDARY_INFLOW &&
          function_uses(&problem->right_inflow, ARKBOLT_ARG_T));
}

static inline const arkbolt_function *problem_drive(const arkbolt_problem *problem) {
  return problem->is_driven ? &problem->current : &problem->bias;
}

static inline bool electrode_conducts(const arkbolt_electrode *electrode) {
  return electrode->kind != ARKBOLT_ELECTRODE_GATE;
}

static inline const arkbolt_function *electrode_drive(const arkbolt_electrode *electrode) {
  return electrode->is_driven ? &electrode->current : &electrode->voltage;
}

/* Between the highest and the lowest voltage of the electrodes that conduct; INFINITY if a current
 * is forced through one. */
static inline double electrodes_bias(const arkbolt_problem *problem, double t) {
  double lowest = INFINITY, highest = -INFINITY;
  for (int k = 0; k < problem->electrode_count; k++) {
    const double voltage =
        function_at(electrode_drive(&problem->electrodes[k]), &(arkbolt_point){.t = t});
    if (problem->electrodes[k].is_driven && voltage != 0)
      return INFINITY;
    if (problem->electrodes[k].is_driven)
      continue;
    lowest = electrode_conducts(&problem->electrodes[k]) ? fmin(lowest, voltage) : lowest;
    highest = electrode_conducts(&problem->electrodes[k]) ? fmax(highest, voltage) : highest;
  }
  return highest - lowest;
}

static inline bool problem_depends_on_time(const arkbolt_problem *problem) {
  for (int k = 0; k < problem->electrode_count; k++)
    if (function_uses(electrode_drive(&problem->electrodes[k]), ARKBOLT_ARG_T))
      return true;
  return inflow_depends_on_time(problem) || function_uses(&problem->source, ARKBOLT_ARG_T) ||
         function_uses(&problem->potential, ARKBOLT_ARG_T) ||
         function_uses(problem_drive(problem), ARKBOLT_ARG_T);
}

#endif
