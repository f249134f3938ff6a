/* Exponential fitting of drift and diffusion along a line of three nodes. */
#ifndef ARKBOLT_ORDINATES_TRANSPORT_FITTING_H
#define ARKBOLT_ORDINATES_TRANSPORT_FITTING_H

#include "ordinates/phase/phase_space.h"

/* The potential along it, in units of 2 kT/q. */
typedef struct Ramp {
  double rise;  /* from the first node to the last */
  double bulge; /* at the middle one, above their mean */
} Ramp;

/* G = dn/dx - 2 n d(potential)/dx at each node, from n at all. */
typedef struct Fitting {
  double of[LINE_NODES][LINE_NODES];
} Fitting;

/* G is the straight line with which that equation passes through the three values of n. So it
 * vanishes for n = exp(2 potential), and takes n from upwind in a strong field. */
Fitting fitting_of(Ramp ramp, double width);

static inline double fitting_at(const Fitting *fitting, int node, const double *n, ptrdiff_t step) {
  double sum = 0, sizes = 0;
  for (int m = 0; m < LINE_NODES; m++) {
    sum += fitting->of[node][m] * n[m * step];
    sizes += fabs(fitting->of[node][m] * n[m * step]);
  }
  return beyond_noise(sum, sizes);
}

#endif
