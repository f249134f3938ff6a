/* What a system's problem is like. */
#include "slab/model/system.h"

#include "base/function.h"
#include <math.h>

bool system_has_field(const System *system) {
  return system_has_poisson(system) || function_uses(&system->problem.potential, ARKBOLT_ARG_X);
}

bool system_field_varies(const System *system) {
  return system_has_poisson(system) || function_uses(&system->problem.potential, ARKBOLT_ARG_T);
}

bool system_source_uses_density(const System *system) {
  return function_uses(&system->problem.source, ARKBOLT_ARG_DENSITY);
}

bool system_is_linear(const System *system) {
  return !system_has_poisson(system) && !system_source_uses_density(system) &&
         !system->problem.flux && !system->problem.collide;
}

bool system_is_linear_and_constant(const System *system) {
  return system_is_linear(system) && !problem_depends_on_time(&system->problem);
}

bool system_keeps_positive(const System *system, double t) {
  if (system->inflow_extrema.least < 0)
    return false;
  if (!system_source_uses_density(system))
    return !(system->source_extrema.least < 0);
  const int speeds =
      function_uses(&system->problem.source, ARKBOLT_ARG_V) ? system->rule.speeds : 1;
  Extrema extrema = extrema_empty();
  for (int i = 0; i < system->problem.cells && !(extrema.least < 0); i++)
    for (int k = 0; k < 2 * speeds; k++)
      (void)cell_mean(&system->problem.source, &system->scheme.mesh, i,
                      (arkbolt_point){.v = (k % 2 ? -1 : 1) * system->rule.speed[k / 2], .t = t},
                      NULL, &extrema);
  return extrema.least >= 0 && !extrema.not_finite;
}

static double extreme_rate(const System *system, double (*pick)(double, double)) {
  double extreme = system->rate.varies ? system->rate.mean[0] : 1;
  for (int i = 1; i < system->problem.cells && system->rate.varies; i++)
    extreme = pick(extreme, system->rate.mean[i]);
  return extreme;
}

double system_slowest_rate(const System *system) {
  return system->collision.slowest_rate * extreme_rate(system, fmin);
}

double system_fastest_rate(const System *system) {
  return system->collision.fastest_rate * extreme_rate(system, fmax);
}

double system_transit_time(const System *system) {
  const double length = system->scheme.mesh.length;
  return fmax(length * length / system->collision.diffusivity, system->problem.epsilon * length);
}
