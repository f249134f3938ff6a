/* The distribution of a uniform bar under relaxation, which a neutral contact emits:
 *   f = integral of exp(-s) M(v - drift s) ds over s > 0. */
#ifndef ARKBOLT_MESH_DRUDE_H
#define ARKBOLT_MESH_DRUDE_H

#include <math.h>

/* f - M for M = exp(-energy), at a velocity v along the drift's axis. With z = (1 - 2 drift v) /
 * (2 |drift|), f = M sqrt(pi) erfcx(z) / (2 |drift|). A large z takes the asymptotic series, which
 * keeps the digits of a small drift. */
static inline double drude_departure(double drift, double v, double energy) {
  static const double LARGE = 10, ROUND_OFF = 1e-17;
  const double lift = 2 * drift * v, size = 2 * fabs(drift), z = (1 - lift) / size;
  if (z < LARGE)
    return exp(z * z - energy) * erfc(z) * sqrt(M_PI) / size - exp(-energy);
  const double ratio = 1 / (2 * z * z);
  double sum = 0, term = -ratio;
  for (int odd = 3; fabs(term) > ROUND_OFF * ratio; odd += 2) {
    sum += term;
    term *= -odd * ratio;
  }
  return exp(-energy) * (lift + sum) / (1 - lift);
}

#endif
