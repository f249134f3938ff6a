#include "slab/space/breakpoints.h"

#include "base/function.h"
#include "base/machine.h"
#include <math.h>

/* Over 1e4, and prime, so that no sample lies on a round x where a function may be singular. */
enum { SAMPLES = 10009 };

/* Of the function's size. A wave with this fourth difference spans 3% of the domain, which the
 * quadrature sees on any mesh. */
static const double LEAST_FOURTH_DIFFERENCE = 1e-7;

static bool append(Breakpoints *marks, double x) {
  if (marks->count == marks->capacity) {
    const size_t capacity = 2 * marks->capacity + 16;
    double *grown = realloc(marks->x, capacity * sizeof *grown);
    if (!grown)
      return false;
    marks->x = grown;
    marks->capacity = capacity;
  }
  marks->x[marks->count++] = x;
  return true;
}

static int ascending(const void *a, const void *b) {
  const double first = *(const double *)a, second = *(const double *)b;
  return (first > second) - (first < second);
}

static void put_in_order(Breakpoints *marks) {
  size_t sorted = 1;
  while (sorted < marks->count && marks->x[sorted - 1] < marks->x[sorted])
    sorted++;
  if (sorted >= marks->count)
    return;
  qsort(marks->x, marks->count, sizeof *marks->x, ascending);
  size_t kept = 1;
  for (size_t i = 1; i < marks->count; i++)
    if (marks->x[i] > marks->x[kept - 1])
      marks->x[kept++] = marks->x[i];
  marks->count = kept;
}

bool breakpoints_add(Breakpoints *marks, const double *x, size_t count) {
  for (size_t i = 0; i < count; i++)
    if (isfinite(x[i]) && !append(marks, x[i]))
      return false;
  put_in_order(marks);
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

bool breakpoints_scan(Breakpoints *marks, const arkbolt_function *function, double x_min,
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
      stored = append(marks, x_min + (j + 0.499) * step);
  }
  free(values);
  put_in_order(marks);
  return stored;
}

size_t breakpoints_after(const Breakpoints *marks, double x) {
  size_t low = 0, high = marks->count;
  while (low < high) {
    const size_t middle = (low + high) / 2;
    if (marks->x[middle] > x)
      high = middle;
    else
      low = middle + 1;
  }
  return low;
}

void breakpoints_destroy(Breakpoints *marks) {
  free(marks->x);
  *marks = (Breakpoints){0};
}
