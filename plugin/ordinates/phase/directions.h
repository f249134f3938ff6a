/* Discrete directions, and how a force turns electrons from one into another. */
#ifndef ARKBOLT_ORDINATES_PHASE_DIRECTIONS_H
#define ARKBOLT_ORDINATES_PHASE_DIRECTIONS_H

#include <math.h>

enum { MAX_AXES_OF_SPACE = 2, MAX_DIRECTIONS = 64, MAX_RINGS = 32 };

typedef struct Directions {
  int count;
  double share[MAX_DIRECTIONS]; /* of the sphere */
  int opposite[MAX_DIRECTIONS];

  /* By axis. */
  double cosine[MAX_AXES_OF_SPACE][MAX_DIRECTIONS];
  /* A force F along the axis adds (F turn + |F| damp) f / k to the left side of the equation. */
  double turn[MAX_AXES_OF_SPACE][MAX_DIRECTIONS][MAX_DIRECTIONS];
  double damp[MAX_AXES_OF_SPACE][MAX_DIRECTIONS][MAX_DIRECTIONS];

  /* Polynomials of the cosines by ascending degree, orthonormal under the shares: the spherical
   * harmonics, as far as the directions integrate them. */
  double harmonic[MAX_DIRECTIONS][MAX_DIRECTIONS]; /* [direction][harmonic] */
  int degree[MAX_DIRECTIONS];
} Directions;

/* Fills the harmonics from the cosines and the shares. */
void directions_find_harmonics(Directions *directions);

/* On (-1, 1), ascending, with weights that sum to 1. */
void gauss_legendre(int count, double *node, double *weight);

/* The polynomial that is 1 at node j. */
double lagrange(const double *node, int count, int j, double x);

/* Rings about one axis, at count / 2 Gauss nodes on each half of its cosine, ascending. On each
 * half, f is the polynomial through them. Two rings lie at 1 / sqrt(3), to diffuse as all do. */
void directions_about_axis(Directions *directions, int axis, int count);

/* Writes each ring's polynomial at a cosine to the first axis; 0 for those of the other half. */
void directions_basis(const Directions *directions, double cosine, double *value);

static inline double directions_turning(const Directions *directions, int axis, double force,
                                        int to, int from) {
  return force * directions->turn[axis][to][from] + fabs(force) * directions->damp[axis][to][from];
}

#endif
