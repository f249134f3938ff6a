/* Directions in a plane: in each quadrant, Gauss nodes of the azimuth times those of the sine of
 * the polar angle. f is even in the third axis, and a polynomial through the nodes of a quadrant.
 */
#ifndef ARKBOLT_ORDINATES_PHASE_SPHERE_H
#define ARKBOLT_ORDINATES_PHASE_SPHERE_H

#include "ordinates/phase/directions.h"

enum { QUADRANTS = 4, HIGHEST_SPHERE = 4 };

/* Direction (quadrant * order + azimuth) * order + ring. */
typedef struct Sphere {
  Directions directions;
  int order;
  double azimuth[HIGHEST_SPHERE]; /* from 0 to 1 across a quadrant */
  double sine[HIGHEST_SPHERE];
  int mirror[MAX_AXES_OF_SPACE][MAX_DIRECTIONS];
} Sphere;

static inline int sphere_directions(int order) {
  return QUADRANTS * order * order;
}

/* 0 if no sphere has so many directions. */
int sphere_order(int directions);

void sphere_fill(Sphere *sphere, int order);

/* The weight of a direction of one sphere in the value at a direction of another. */
double sphere_weight(const Sphere *from, int b, const Sphere *to, int a);

#endif
