#include "command/study/solution.h"

#include <math.h>

/* A scaled flux below this share of the density is round-off, as in equilibrium. */
static const double NO_FLUX = 1e-11;

solution solution_of(const simulation *sim) {
  const int cells = (int)sim->api->count(sim->model, ARKBOLT_DENSITY);
  return (solution){.density = {cells, false, simulation_values(sim, ARKBOLT_X_FACES),
                                simulation_values(sim, ARKBOLT_DENSITY)},
                    .flux = {cells + 1, true, simulation_values(sim, ARKBOLT_X_FACES),
                             simulation_values(sim, ARKBOLT_FACE_FLUX)}};
}

void solution_clear(solution *result) {
  profile_clear(&result->density);
  profile_clear(&result->flux);
}

errors solution_errors(const solution *result, const solution *reference) {
  errors found = {NAN, NAN};
  if (!solution_exists(result) || !solution_exists(reference))
    return found;
  found.density = profile_distance(&result->density, &reference->density);
  if (profile_largest(&reference->flux) > NO_FLUX * profile_largest(&reference->density))
    found.flux = profile_worst_distance(&result->flux, &reference->flux);
  return found;
}
