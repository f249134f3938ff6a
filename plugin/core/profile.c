#include "core/profile.h"

#include <math.h>

/* Interpolation through six nodes is of higher order than any scheme that it compares. */
enum { STENCIL = 6 };

/* The polynomial of the interval after node `interval`, at x. For points it interpolates the
 * values; for means, their integral from that node on, which no long sum has rounded. */
static double interpolate(const Profile *shape, int interval, double x) {
  const int nodes = shape->count + !shape->points;
  const int width = nodes < STENCIL ? nodes : STENCIL;
  const int centred = interval + 1 - width / 2, last = nodes - width;
  const int first = centred < 0 ? 0 : centred > last ? last : centred;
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

/* The integral of the interval's polynomial from its first node to x. */
static double integral_to(const Profile *shape, int interval, double x) {
  const double from = shape->x[interval];
  if (!shape->points)
    return x == shape->x[interval + 1] ? shape->values[interval] * (x - from)
                                       : interpolate(shape, interval, x);
  const double middle = (from + x) / 2;
  const double offset = sqrt(0.6) * (x - from) / 2; /* three Gauss points */
  return (x - from) / 18 *
         (5 * interpolate(shape, interval, middle - offset) +
          8 * interpolate(shape, interval, middle) +
          5 * interpolate(shape, interval, middle + offset));
}

static bool ends_before(const Profile *shape, int interval, double x) {
  return interval + 1 + shape->points < shape->count && shape->x[interval + 1] < x;
}

void profile_resample(const Profile *from, const Profile *to) {
  int interval = 0;
  double taken = 0; /* of the integral over that interval */
  for (int i = 0; i < to->count + !to->points; i++) {
    const double x = to->x[i];
    double integral = -taken;
    for (; ends_before(from, interval, x); interval++)
      integral += to->points ? 0 : integral_to(from, interval, from->x[interval + 1]);
    if (to->points) {
      to->values[i] = interpolate(from, interval, x);
      continue;
    }
    taken = integral_to(from, interval, x);
    if (i > 0)
      to->values[i - 1] = (integral + taken) / (x - to->x[i - 1]);
  }
}
