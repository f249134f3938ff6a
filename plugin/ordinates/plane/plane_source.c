/* The generation of electrons, less their recombination. */
#include "ordinates/plane/plane_equations.h"

#include "base/function.h"
#include "base/wording.h"

/* Of the density, and of the unit of density, in a difference. */
static const double STEP = 1e-6, UNDOPED = 1e-6;

/* Of all that a source adds and takes: more may not be taken where there are no electrons. */
static const double OVERDRAWN = 1e-3;

static double source_at(const PlaneEquations *equations, int node, double density) {
  arkbolt_point at = sheet_place(&equations->space.mesh, node);
  at.t = equations->voltages.t;
  at.density = density;
  return function_at(&equations->problem->source, &at);
}

static bool is_finite(const PlaneEquations *equations) {
  const arkbolt_problem *problem = equations->problem;
  double failed = -1;
  for (int node = 0; node < equations->nodes; node++)
    failed = isfinite(equations->source[node]) ? failed : whole_node(&equations->block, node);
  failed = team_largest(equations->team, failed);
  if (failed < 0)
    return true;
  const arkbolt_point at = sheet_place(&equations->sheet->mesh, (int)failed);
  report_error(equations->fault, ARKBOLT_CODE_NOT_FINITE, key_text(problem, "model.source"),
               "the generation is not finite near x = %s, y = %s, at t = %s", X_TEXT(problem, at.x),
               X_TEXT(problem, at.y), T_TEXT(problem, equations->voltages.t));
  report_place(equations->fault, problem, at);
  return false;
}

bool plane_update_source(PlaneEquations *equations, const double *density) {
  const arkbolt_problem *problem = equations->problem;
  const double when = function_uses(&problem->source, ARKBOLT_ARG_T) ? equations->voltages.t : 0;
  if (equations->source_time != when)
    sheet_project(&equations->space.mesh, &problem->source, when, equations->when_empty);
  equations->source_time = when;
  for (int node = 0; node < equations->nodes; node++) {
    double reaction = 0;
    if (function_uses(&problem->source, ARKBOLT_ARG_DENSITY)) {
      const double own = source_at(equations, node, density[node]);
      const double step = STEP * (fabs(density[node]) + UNDOPED);
      const double slope = (source_at(equations, node, density[node] + step) - own) / step;
      reaction = own - source_at(equations, node, 0);
      equations->growth[node] = isfinite(slope) ? problem->epsilon * slope : 0;
    }
    equations->source[node] = problem->epsilon * (equations->when_empty[node] + reaction);
  }
  return is_finite(equations);
}

bool plane_check_source(const PlaneEquations *equations, const double *density) {
  enum { ALL, UNFOUNDED, SUMS };
  double sums[SUMS] = {0};
  for (int node = 0; node < equations->nodes; node++) {
    const double rate = volume_of(equations, node) * source_at(equations, node, density[node]);
    sums[ALL] += fabs(rate);
    sums[UNFOUNDED] += density[node] < 0 ? fmax(-rate, 0) : 0;
  }
  team_sum(equations->team, sums, SUMS);
  if (!(sums[UNFOUNDED] > OVERDRAWN * sums[ALL]))
    return true;
  report_error(equations->fault, ARKBOLT_CODE_CONVERGENCE,
               key_text(equations->problem, "model.source"),
               "the generation makes the density negative: it takes more electrons than there are, "
               "or multiplies them faster than they leave");
  return false;
}
