#include "ordinates/transport/fitting.h"

/* Scharfetter and Gummel's flux between two nodes, ahead n[1] - behind n[0], is a mean of G under
 * the weight exp(-2 potential). A straight G has that value at the weight's centre. */
typedef struct Span {
  double behind, ahead, centre;
} Span;

/* (coth(a/2) - 2/a) / a: the mean of t (1 - t) under exp(-a t), for t from 0 to 1. `least` is
 * Bernoulli's function of |a|. */
static double mean_arch(double a, double least) {
  static const double SERIES_RANGE = 0.1;
  const double s = a * a;
  if (fabs(a) < SERIES_RANGE)
    return 1. / 6 - s * (1. / 360 - s * (1. / 15120 - s * (1. / 604800 - s / 23950080)));
  return (2 * (least - 1) + fabs(a)) / s;
}

/* The exponent rises by a, and has this second difference. Its curvature enters by its mean, and
 * through exp(asinh), which is exp where it is resolved and cannot overflow. */
static Span span_of(double a, double curvature, double length) {
  const double least = a == 0 ? 1 : fabs(a) / expm1(fabs(a));
  const double arch = mean_arch(a, least), bent = -curvature * arch / 2;
  const double growth = fabs(bent) + sqrt(1 + bent * bent);
  const double scale = (bent < 0 ? 1 / growth : growth) / length;
  return (Span){scale * (least + fmax(a, 0)), scale * (least + fmax(-a, 0)), (1 - a * arch) / 2};
}

Fitting fitting_of(Ramp ramp, double width) {
  const double curvature = -4 * ramp.bulge;
  const Span first = span_of(ramp.rise + 2 * ramp.bulge, curvature, width / 2);
  const Span second = span_of(ramp.rise - 2 * ramp.bulge, curvature, width / 2);
  Fitting fitting;
  for (int node = 0; node < LINE_NODES; node++) {
    const double share = (node - first.centre) / (1 + second.centre - first.centre);
    fitting.of[node][0] = -(1 - share) * first.behind;
    fitting.of[node][1] = (1 - share) * first.ahead - share * second.behind;
    fitting.of[node][2] = share * second.ahead;
  }
  return fitting;
}
