#include "mesh/breakpoints.h"

#include "base/function.h"
#include "base/machine.h"
#include "base/sort.h"
#include <math.h>

/* Over 1e4, and prime, so that no sample lies on a round x where a function may be singular. */
enum { SAMPLES = 10009 };

/* Of the function's size. A wave with this fourth difference spans 3% of the domain, which the
 * quadrature sees on any mesh. */
static const double LEAST_FOURTH_DIFFERENCE = 1e-7;

static bool append(Breakpoints *breakpoints, double x) {
  if (breakpoints->count == breakpoints->capacity) {
    const size_t capacity = 2 * breakpoints->capacity + 16;
    double *grown = realloc(breakpoints->x, capacity * sizeof *grown);
    if (!grown)
      return false;
    breakpoints->x = grown;
    breakpoints->capacity = capacity;
  }
  breakpoints->x[breakpoints->count++] = x;
  return true;
}

static void put_in_order(Breakpoints *breakpoints) {
  size_t sorted = 1;
  while (sorted < breakpoints->count && breakpoints->x[sorted - 1] < breakpoints->x[sorted])
    sorted++;
  if (sorted >= breakpoints->count)
    return;
  sort_ascending(breakpoints->x, breakpoints->count);
  size_t kept = 1;
  for (size_t i = 1; i < breakpoints->count; i++)
    if (breakpoints->x[i] > breakpoints->x[kept - 1])
      breakpoints->x[kept++] = breakpoints->x[i];
  breakpoints->count = kept;
}

bool breakpoints_add(Breakpoints *breakpoints, const double *x, size_t count) {
  for (size_t i = 0; i < count; i++)
    if (isfinite(x[i]) && !append(breakpoints, x[i]))
      return false;
  put_in_order(breakpoints);
  return true;
}

/* Beside an end, the nearest one that fits. */
static double fourth_difference(const double *values, int i) {
  const double *u = values + (i < 2 ? 2 : i > SAMPLES - 3 ? SAMPLES - 3 : i);
  return fabs(u[-2] - 4 * u[-1] + 6 * u[0] - 4 * u[1] + u[2]);
}

/* The size nearby, so that a faint layer counts where the function is faint. */
static double local_size(const double *values, int i, double overall) {
  static const double FAINTEST = 1e-6;
  const double *u = values + (i < 2 ? 2 : i > SAMPLES - 3 ? SAMPLES - 3 : i);
  return fabs(u[-2]) + fabs(u[0]) + fabs(u[2]) + FAINTEST * overall;
}

static bool is_peak(const double *values, int i, double overall) {
  const double here = fourth_difference(values, i);
  return here > LEAST_FOURTH_DIFFERENCE * local_size(values, i, overall) &&
         here >= fourth_difference(values, i - 1) && here >= fourth_difference(values, i + 1);
}

bool breakpoints_scan(Breakpoints *breakpoints, const arkbolt_function *function, double x_min,
                      double x_max, arkbolt_point at, Scan *scan) {
  double *values = array_reserve(SAMPLES);
  if (!values)
    return false;
  const double step = (x_max - x_min) / SAMPLES;
  double overall = 0;
  for (int i = 0; i < SAMPLES; i++) {
    at.x = x_min + (i + 0.499) * step;
    values[i] = function_at(function, &at);
    overall = fabs(values[i]) > overall && isfinite(values[i]) ? fabs(values[i]) : overall;
  }
  *scan = (Scan){.silent = overall == 0};
  bool stored = true;
  for (int i = 0; i < SAMPLES && stored; i++) {
    if (!is_peak(values, i, overall))
      continue;
    scan->features += i + 1;
    for (int j = i > 0 ? i - 1 : 0; j <= i + 1 && j < SAMPLES && stored; j++)
      stored = append(breakpoints, x_min + (j + 0.499) * step);
  }
  free(values);
  put_in_order(breakpoints);
  return stored;
}

double breakpoints_next(const Breakpoints *breakpoints, double x, double limit) {
  if (!breakpoints)
    return limit;
  const size_t next = first_beyond(breakpoints->x, breakpoints->count, x);
  return next < breakpoints->count && breakpoints->x[next] < limit ? breakpoints->x[next] : limit;
}

void breakpoints_destroy(Breakpoints *breakpoints) {
  free(breakpoints->x);
  *breakpoints = (Breakpoints){0};
}
