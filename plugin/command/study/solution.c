#include "command/study/solution.h"

#include <math.h>
#include <stdlib.h>

/* A scaled flux below this share of the density is round-off, as in equilibrium. */
static const double NO_FLUX = 1e-11;

solution solution_of(const simulation *sim) {
  const int cells = (int)sim->api->count(sim->solution->model, ARKBOLT_DENSITY);
  return (solution){.density = {cells, false, simulation_values(sim, ARKBOLT_X_FACES),
                                simulation_values(sim, ARKBOLT_DENSITY)},
                    .flux = {cells + 1, true, simulation_values(sim, ARKBOLT_X_FACES),
                             simulation_values(sim, ARKBOLT_FACE_FLUX)}};
}

void solution_clear(solution *result) {
  free(result->density.x);
  free(result->density.values);
  free(result->flux.x);
  free(result->flux.values);
  *result = (solution){0};
}

/* The reference on the mesh of `like`. The caller frees its values. */
static Profile resampled(const Profile *reference, const Profile *like) {
  Profile expected = *like;
  expected.values = allocate((size_t)like->count, sizeof *expected.values);
  profile_resample(reference, &expected);
  return expected;
}

static double largest(const Profile *shape) {
  double found = 0;
  for (int i = 0; i < shape->count; i++)
    found = fmax(found, fabs(shape->values[i]));
  return found;
}

/* Entry i is the relative L1 error of the first i cells; the mean error if the reference is zero
 * throughout. The caller frees them. */
static double *running_error(const Profile *means, const Profile *reference) {
  const Profile expected = resampled(reference, means);
  double *sums = allocate((size_t)means->count + 1, sizeof *sums), size = 0;
  for (int i = 0; i < means->count; i++) {
    const double width = means->x[i + 1] - means->x[i];
    sums[i + 1] = sums[i] + width * fabs(means->values[i] - expected.values[i]);
    size += width * fabs(expected.values[i]);
  }
  for (int i = 1; i <= means->count; i++)
    sums[i] /= size > 0 ? size : means->x[means->count] - means->x[0];
  free(expected.values);
  return sums;
}

static double worst_error(const Profile *points, const Profile *reference) {
  const Profile expected = resampled(reference, points);
  double distance = 0;
  for (int i = 0; i < points->count; i++)
    distance = fmax(distance, fabs(points->values[i] - expected.values[i]));
  distance /= largest(&expected);
  free(expected.values);
  return distance;
}

errors solution_errors(const solution *result, const solution *reference) {
  if (!solution_exists(result) || !solution_exists(reference))
    return (errors){NAN, NAN};
  double *sums = running_error(&result->density, &reference->density);
  const bool has_flux = largest(&reference->flux) > NO_FLUX * largest(&reference->density);
  const errors found = {sums[result->density.count],
                        has_flux ? worst_error(&result->flux, &reference->flux) : NAN};
  free(sums);
  return found;
}

hotspot solution_hotspot(const solution *result, const solution *reference, int cells) {
  const int count = result->density.count;
  double *sums = running_error(&result->density, &reference->density);
  hotspot worst = {0, cells - 1, 0};
  for (int first = 0; first + cells <= count; first++) {
    const double share = (sums[first + cells] - sums[first]) / sums[count];
    if (share > worst.share)
      worst = (hotspot){first, first + cells - 1, share};
  }
  free(sums);
  return worst;
}
