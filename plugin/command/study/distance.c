#include "command/study/distance.h"

#include "command/support/support.h"

#include <stdlib.h>

void profile_clear(Profile *shape) {
  free(shape->x);
  free(shape->values);
  *shape = (Profile){0};
}

/* The reference on the mesh of `like`. The caller frees its values. */
static Profile resampled(const Profile *reference, const Profile *like) {
  Profile expected = *like;
  expected.values = allocate((size_t)like->count, sizeof *expected.values);
  profile_resample(reference, &expected);
  return expected;
}

double profile_distance(const Profile *means, const Profile *reference) {
  const Profile expected = resampled(reference, means);
  double distance = 0, size = 0;
  for (int i = 0; i < means->count; i++) {
    const double width = means->x[i + 1] - means->x[i];
    distance += width * fabs(means->values[i] - expected.values[i]);
    size += width * fabs(expected.values[i]);
  }
  free(expected.values);
  return distance / (size > 0 ? size : means->x[means->count] - means->x[0]);
}

double profile_largest(const Profile *shape) {
  double largest = 0;
  for (int i = 0; i < shape->count; i++)
    largest = fmax(largest, fabs(shape->values[i]));
  return largest;
}

double profile_worst_distance(const Profile *points, const Profile *reference) {
  const Profile expected = resampled(reference, points);
  double distance = 0;
  for (int i = 0; i < points->count; i++)
    distance = fmax(distance, fabs(points->values[i] - expected.values[i]));
  distance /= profile_largest(&expected);
  free(expected.values);
  return distance;
}

hotspot profile_hotspot(const Profile *means, const Profile *reference, int cells) {
  const Profile expected = resampled(reference, means);
  double *before = allocate((size_t)means->count + 1, sizeof *before); /* the distance so far */
  for (int i = 0; i < means->count; i++)
    before[i + 1] =
        before[i] + (means->x[i + 1] - means->x[i]) * fabs(means->values[i] - expected.values[i]);
  hotspot worst = {0, cells - 1, 0};
  for (int first = 0; first + cells <= means->count; first++) {
    const double share = (before[first + cells] - before[first]) / before[means->count];
    if (share > worst.share)
      worst = (hotspot){first, first + cells - 1, share};
  }
  free(before);
  free(expected.values);
  return worst;
}
