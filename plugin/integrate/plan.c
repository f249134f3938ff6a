#include "integrate/plan.h"

#include <float.h>
#include <math.h>

/* Further from the output, the controller will change the step anyhow. */
enum { MOST_EVEN_STEPS = 100 };

/* Steps that differ by less than these shares are equal but for round-off. */
static const double SLIVER_SHARE = 1e-8, SAME_STEP = 1e-6;

double plan_sliver(double t, double step) {
  return SLIVER_SHARE * step + 8 * DBL_EPSILON * fabs(t);
}

static double steps_to_fill(double t, double t_out, double step) {
  return fmax(1, ceil((t_out - t - plan_sliver(t_out, step / 10)) / step));
}

double plan_even_step(double t, double t_out, double step) {
  return (t_out - t) / steps_to_fill(t, t_out, step);
}

double plan_stop(double t, double t_out, double proposed, double step) {
  const double count = steps_to_fill(t, t_out, step);
  const double even = count <= MOST_EVEN_STEPS ? (t_out - t) / count : step;
  return count > 1 && even < proposed * (1 - SAME_STEP) ? t + even : t_out;
}
