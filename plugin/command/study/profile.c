#include "command/study/profile.h"

#include "command/support/support.h"

#include <math.h>
#include <stdlib.h>

enum { STENCIL = 6 };

void profile_clear(profile *shape) {
  free(shape->x);
  free(shape->values);
  *shape = (profile){0};
}

/* The polynomial of the interval after node `interval`, at x. For points it interpolates the
 * values; for means, their integral from that node on, which no long sum has rounded. */
static double interpolate(const profile *shape, int interval, double x) {
  const int nodes = shape->count + !shape->points;
  const int width = nodes < STENCIL ? nodes : STENCIL;
  const int centred = interval + 1 - width / 2;
  const int first = (int)fmax(0, fmin(centred, nodes - width));
  const double *node = shape->x + first;
  double value[STENCIL] = {0};
  for (int k = 0; k < width; k++)
    if (shape->points)
      value[k] = shape->values[first + k];
    else if (k > 0)
      value[k] = value[k - 1] + shape->values[first + k - 1] * (node[k] - node[k - 1]);
  const double origin = shape->points ? 0 : value[interval - first];
  for (int span = 1; span < width; span++) /* Neville's scheme */
    for (int k = 0; k + span < width; k++)
      value[k] += (value[k + 1] - value[k]) * (x - node[k]) / (node[k + span] - node[k]);
  return value[0] - origin;
}

/* The integral from `from` to `to`, both within one interval. */
static double piece(const profile *shape, int interval, double from, double to) {
  if (!shape->points)
    return interpolate(shape, interval, to) - interpolate(shape, interval, from);
  const double middle = (from + to) / 2;
  const double offset = sqrt(0.6) * (to - from) / 2; /* three Gauss points */
  return (to - from) / 18 *
         (5 * interpolate(shape, interval, middle - offset) +
          8 * interpolate(shape, interval, middle) +
          5 * interpolate(shape, interval, middle + offset));
}

/* *interval only moves forward. The outer intervals reach to the ends of the domain. */
static double mean_over(const profile *shape, double from, double to, int *interval) {
  const int last = shape->count - 1 - shape->points;
  double integral = 0;
  double at = from;
  for (; *interval < last && shape->x[*interval + 1] < to; ++*interval) {
    const double node = shape->x[*interval + 1];
    if (node > at) {
      integral += piece(shape, *interval, at, node);
      at = node;
    }
  }
  return (integral + piece(shape, *interval, at, to)) / (to - from);
}

double profile_distance(const profile *means, const profile *reference) {
  double distance = 0;
  double size = 0;
  int interval = 0;
  for (int i = 0; i < means->count; i++) {
    const double width = means->x[i + 1] - means->x[i];
    const double expected = mean_over(reference, means->x[i], means->x[i + 1], &interval);
    distance += width * fabs(means->values[i] - expected);
    size += width * fabs(expected);
  }
  return distance / (size > 0 ? size : means->x[means->count] - means->x[0]);
}

double profile_largest(const profile *shape) {
  double largest = 0;
  for (int i = 0; i < shape->count; i++)
    largest = fmax(largest, fabs(shape->values[i]));
  return largest;
}

double profile_worst_distance(const profile *points, const profile *reference) {
  double distance = 0;
  double size = 0;
  for (int i = 0, interval = 0; i < points->count; i++) {
    while (interval + 2 < reference->count && reference->x[interval + 1] < points->x[i])
      interval++;
    const double expected = interpolate(reference, interval, points->x[i]);
    distance = fmax(distance, fabs(points->values[i] - expected));
    size = fmax(size, fabs(expected));
  }
  return distance / size;
}

hotspot profile_hotspot(const profile *means, const profile *reference, int cells) {
  double *before = allocate((size_t)means->count + 1, sizeof *before); /* the distance so far */
  for (int i = 0, interval = 0; i < means->count; i++) {
    const double expected = mean_over(reference, means->x[i], means->x[i + 1], &interval);
    before[i + 1] = before[i] + (means->x[i + 1] - means->x[i]) * fabs(means->values[i] - expected);
  }
  hotspot worst = {0, cells - 1, 0};
  for (int first = 0; first + cells <= means->count; first++) {
    const double share = (before[first + cells] - before[first]) / before[means->count];
    if (share > worst.share)
      worst = (hotspot){first, first + cells - 1, share};
  }
  free(before);
  return worst;
}
