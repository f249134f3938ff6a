/* Values at a face from cell means, for LANES speeds at once. */
#ifndef ARKBOLT_SLAB_SPACE_RECONSTRUCT_H
#define ARKBOLT_SLAB_SPACE_RECONSTRUCT_H

#include "base/lanes.h"
#include "slab/space/stencil.h"

/* In these two, u is the cell to the right of the face, and cells are `step` apart. */
INLINE Lanes face_sum(const double weight[MAX_REACH], const double *u, ptrdiff_t step) {
  return weight[0] * (load(u) + load(u - step)) +
         weight[1] * (load(u + step) + load(u - 2 * step)) +
         weight[2] * (load(u + 2 * step) + load(u - 3 * step));
}

INLINE Lanes face_difference(const double weight[MAX_REACH], const double *u, ptrdiff_t step) {
  return weight[0] * (load(u) - load(u - step)) +
         weight[1] * (load(u + step) - load(u - 2 * step)) +
         weight[2] * (load(u + 2 * step) - load(u - 3 * step));
}

INLINE Lanes square(Lanes x) {
  return x * x;
}

/* Both use the WENO-Z weights d (1 + (tau / (beta + floor))^2). The floor, `quiet` times u^2,
 * keeps the order at extrema without fixing a scale. The indicators are normalised, so that their
 * products neither overflow nor vanish. */
INLINE Lanes weno3(const double *u, ptrdiff_t step, double quiet) {
  const Lanes centre = load(u), behind = centre - load(u - step), ahead = load(u + step) - centre;
  const Lanes beta0 = square(behind), beta1 = square(ahead);
  const Lanes floor = quiet * square(centre) + 1e-20 * (beta0 + beta1) + 1e-290;
  const Lanes scale = 1 / (beta0 + beta1 + floor);
  const Lanes tau = square((beta0 - beta1) * scale);
  const Lanes p0 = square((beta0 + floor) * scale), p1 = square((beta1 + floor) * scale);
  const Lanes w0 = (p0 + tau) * p1, w1 = 2 * (p1 + tau) * p0;
  return centre + (w0 * behind + w1 * ahead) / (2 * (w0 + w1));
}

INLINE Lanes weno5(const double *u, ptrdiff_t step, double quiet) {
  const Lanes centre = load(u), back = load(u - step), front = load(u + step);
  const Lanes a = back - load(u - 2 * step), b = centre - back;
  const Lanes c = front - centre, d = load(u + 2 * step) - front;
  const Lanes beta0 = 13. / 3 * square(b - a) + square(3 * b - a);
  const Lanes beta1 = 13. / 3 * square(c - b) + square(b + c);
  const Lanes beta2 = 13. / 3 * square(d - c) + square(3 * c - d);
  const Lanes sum = beta0 + beta1 + beta2;
  const Lanes floor = 4 * quiet * square(centre) + (1e-20 * sum + 1e-290);
  const Lanes scale = 1 / (sum + floor);
  const Lanes tau = square((beta0 - beta2) * scale);
  const Lanes p0 = square((beta0 + floor) * scale), p1 = square((beta1 + floor) * scale);
  const Lanes p2 = square((beta2 + floor) * scale);
  const Lanes w0 = (p0 + tau) * p1 * p2, w1 = 6 * (p1 + tau) * p0 * p2;
  const Lanes w2 = 3 * (p2 + tau) * p0 * p1;
  return centre +
         (w0 * (5 * b - 2 * a) + w1 * (b + 2 * c) + w2 * (4 * c - d)) / (6 * (w0 + w1 + w2));
}

/* The value of cell u at its face towards u + step. */
INLINE Lanes reconstruct(int order, const double *u, ptrdiff_t step, double quiet) {
  if (order == 5)
    return weno5(u, step, quiet);
  return order == 3 ? weno3(u, step, quiet) : load(u);
}

#endif
