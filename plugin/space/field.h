/* The electric field on a mesh: prescribed, or from Poisson's equation. */
#ifndef ARKBOLT_SPACE_FIELD_H
#define ARKBOLT_SPACE_FIELD_H

#include "space/average.h"

/* To fourth order, the cell mean of E u is mean u + tilt (u[i+1] - u[i-1]) / 2. */
typedef struct Field {
  double *potential; /* at the faces */
  double *at_face;   /* Poisson fills every face, a prescribed potential the two ends */
  double *mean;
  double *tilt; /* dx E_x / 12 */
} Field;

/* A zero field; false if memory runs out. */
bool field_create(Field *field, int cells);
void field_destroy(Field *field);

void field_prescribe(Field *field, const Mesh *mesh, const arkbolt_function *potential, double t,
                     Survey *survey);

/* Solves gamma potential_xx = density - doping to fourth order. A NULL doping is zero. */
void field_solve(Field *field, const Mesh *mesh, double gamma, const double *density,
                 ptrdiff_t stride, const double *doping, double bias);

/* Fills the means and tilts from the values at all faces. */
void field_from_faces(Field *field, const Mesh *mesh);

/* field_solve() makes the second difference of the potential at an inner face, over dx^2, equal to
 * these weights times potential_xx in the cells face - 2 to face + 1. */
void field_poisson_weights(const Mesh *mesh, int face, double weight[4]);

double field_mean_potential(const Field *field, const Mesh *mesh, int cell);

/* The largest |mean|. */
double field_strongest(const Field *field, const Mesh *mesh);

#endif
