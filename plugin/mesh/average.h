/* Cell means of the user's functions, by adaptive quadrature: a jump inside a cell costs no
 * accuracy. */
#ifndef ARKBOLT_MESH_AVERAGE_H
#define ARKBOLT_MESH_AVERAGE_H

#include "mesh/mesh.h"

/* density + slope s + curvature (s^2 - 1/12), for s from -1/2 to 1/2 across the cell. */
typedef struct Parabola {
  double mean, slope, curvature;
} Parabola;

/* What a function did at the points where it was sampled. */
typedef struct Extrema {
  double least, greatest;
  double size; /* of a function of v: its largest mean size under M. Otherwise 0. */
  bool not_finite;
  arkbolt_point culprit; /* where it was not finite */
} Extrema;

Extrema extrema_empty(void);

/* The value at a point, noted among the extrema. */
double sampled_value(Extrema *extrema, const arkbolt_function *function, const arkbolt_point *at);

/* The mean over a cell, at the v and t of `at`. The density may be NULL. */
double cell_mean(const arkbolt_function *function, const Mesh *mesh, int cell, arkbolt_point at,
                 const Parabola *density, Extrema *extrema);

/* The mean of s times a function of x alone. */
double cell_moment(const arkbolt_function *function, const Mesh *mesh, int cell);

/* Flattened where it would change its sign. */
Parabola parabola_of_one_sign(Parabola parabola);

/* Such a parabola through three cell means. */
Parabola density_parabola(const Mesh *mesh, const double *density, ptrdiff_t stride, int cell);

#endif
