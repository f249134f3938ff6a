#include "core/slope.h"

#include "base/function.h"
#include <math.h>

/* A difference of third order, from t towards t + 3 step. */
static double one_sided_slope(const arkbolt_function *function, double t, double step) {
  static const double weight[] = {18, -9, 2};
  const double here = function_at(function, &(arkbolt_point){.t = t});
  double sum = 0;
  for (int j = 0; j < 3; j++)
    sum += weight[j] * (function_at(function, &(arkbolt_point){.t = t + (j + 1) * step}) - here);
  return sum / (6 * step);
}

/* Shortens the step until two differences agree to `SETTLED` or to round-off. At a jump they never
 * do, and the answer is NaN. */
static double settled_slope(const arkbolt_function *function, double t, double step) {
  enum { MAX_TRIALS = 12 };
  static const double SETTLED = 1e-8, ROUND_OFF = 1e-14;
  const double size = fabs(function_at(function, &(arkbolt_point){.t = t}));
  double slope = one_sided_slope(function, t, step);
  for (int trial = 0; trial < MAX_TRIALS; trial++) {
    step /= M_E; /* no period divides two of the steps */
    const double finer = one_sided_slope(function, t, step);
    if (fabs(finer - slope) <= SETTLED * fabs(finer) + ROUND_OFF * size / fabs(step))
      return finer;
    slope = finer;
  }
  return NAN;
}

double function_slope(const arkbolt_function *function, double t, double time_scale) {
  if (!function_uses(function, ARKBOLT_ARG_T))
    return 0;
  const double step = t != 0 ? 1e-3 * fabs(t) : 1e-6 * time_scale;
  const double before = settled_slope(function, t, -step);
  const double slope = isfinite(before) ? before : settled_slope(function, t, step);
  return isfinite(slope) ? slope : 0;
}
