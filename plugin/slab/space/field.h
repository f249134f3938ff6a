/* The electric field on a mesh: prescribed, or from Poisson's equation. */
#ifndef ARKBOLT_SLAB_SPACE_FIELD_H
#define ARKBOLT_SLAB_SPACE_FIELD_H

#include "base/pool.h"
#include "mesh/average.h"

/* To fourth order, the cell mean of E u is mean u + tilt (the rise of u across the cell). */
typedef struct Field {
  double *potential; /* at the faces */
  double *at_face;   /* Poisson fills every face, a prescribed potential the two ends */
  double *mean;
  double *tilt;   /* width E_x / 12 */
  double *offset; /* what the doping adds to the mean beyond its cell means */
  bool uses_offset;
} Field;

/* A zero field. */
Field field_create(int cells, Pool *pool);

void field_prescribe(Field *field, const Mesh *mesh, const arkbolt_function *potential, double t,
                     Extrema *extrema);

/* Lets field_solve() see where in a cell the doping lies, so that a junction costs no order. In a
 * cell wider than the Debye length the density follows the doping, and this fades out. */
void field_know_doping(Field *field, const Mesh *mesh, double gamma,
                       const arkbolt_function *function, const double *doping);

/* Solves gamma potential_xx = density - doping to fourth order. A NULL doping is zero. */
void field_solve(Field *field, const Mesh *mesh, double gamma, const double *density,
                 ptrdiff_t stride, const double *doping, double bias);

/* Fills the means and tilts from the values at all faces. */
void field_from_faces(Field *field, const Mesh *mesh);

/* field_solve() makes the fall of the mean field across an inner face equal to these weights times
 * potential_xx in the cells face - 2 to face + 1, less the rise of the offset. */
void field_poisson_weights(const Mesh *mesh, int face, double weight[4]);

double field_mean_potential(const Field *field, const Mesh *mesh, int cell);

/* The largest |mean|. */
double field_strongest(const Field *field, const Mesh *mesh);

/* In screening.c. Gummel's step: the factors of positive densities that satisfy Poisson's equation,
 * if each follows the potential as in equilibrium. They hold at the given potential of the faces,
 * whose ends stay. The offset may be NULL.  False if it finds none, or memory runs out. */
typedef struct Screening {
  const Mesh *mesh;
  double gamma;
  const double *doping, *offset, *density, *potential;
} Screening;

bool screen(const Screening *screening, double *factor);

#endif
