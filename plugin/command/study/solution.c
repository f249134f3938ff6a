#include "command/study/solution.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A scaled flux below this share of the density is round-off, as in equilibrium. */
static const double NO_FLUX = 1e-11;

solution solution_of(const simulation *sim) {
  const arkbolt_problem *problem = sim->problem;
  const int cells = (int)sim->api->count(sim->solution->model, ARKBOLT_X);
  solution made = {.density = {cells, false, simulation_values(sim, ARKBOLT_X_FACES),
                               simulation_values(sim, ARKBOLT_DENSITY)}};
  if (problem->depth > 0) {
    made.along_y =
        (Profile){problem->cells_y, false, simulation_values(sim, ARKBOLT_Y_FACES), NULL};
    made.flux = (Profile){problem->electrode_count, true, NULL,
                          simulation_values(sim, ARKBOLT_ELECTRODE_CURRENT)};
  } else {
    made.flux = (Profile){cells + 1, true, simulation_values(sim, ARKBOLT_X_FACES),
                          simulation_values(sim, ARKBOLT_FACE_FLUX)};
  }
  return made;
}

void solution_clear(solution *result) {
  free(result->density.x);
  free(result->density.values);
  free(result->flux.x);
  free(result->flux.values);
  free(result->along_y.x);
  *result = (solution){0};
}

/* The reference on the mesh of `like`. The caller frees its values. */
static Profile resampled(const Profile *reference, const Profile *like) {
  Profile expected = *like;
  expected.values = allocate((size_t)like->count, sizeof *expected.values);
  if (like->x)
    profile_resample(reference, &expected);
  else
    memcpy(expected.values, reference->values, (size_t)like->count * sizeof *expected.values);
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

static Profile row_of(const solution *plane, int row) {
  Profile line = plane->density;
  line.values += (ptrdiff_t)row * line.count;
  return line;
}

/* Resamples the reference along x, and then each of its columns along y. */
static double error_in_plane(const solution *result, const solution *reference) {
  const int cells = result->density.count, rows = reference->along_y.count;
  double *columns = allocate((size_t)cells * (size_t)rows, sizeof *columns), distance = 0, size = 0;
  for (int j = 0; j < rows; j++) {
    const Profile row = row_of(reference, j), expected = resampled(&row, &result->density);
    for (int i = 0; i < cells; i++)
      columns[i * rows + j] = expected.values[i];
    free(expected.values);
  }
  const double *x = result->density.x, *y = result->along_y.x;
  for (int i = 0; i < cells; i++) {
    const Profile column = {rows, false, reference->along_y.x, columns + (ptrdiff_t)i * rows};
    const Profile expected = resampled(&column, &result->along_y);
    for (int j = 0; j < expected.count; j++) {
      const double area = (x[i + 1] - x[i]) * (y[j + 1] - y[j]);
      distance += area * fabs(row_of(result, j).values[i] - expected.values[j]);
      size += area * fabs(expected.values[j]);
    }
    free(expected.values);
  }
  free(columns);
  return distance / size;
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
  const errors found = {result->along_y.count ? error_in_plane(result, reference)
                                              : sums[result->density.count],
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
