/* Values on a rectangle of sites of a block, whose outer lines meet those of its neighbours. */
#ifndef ARKBOLT_ORDINATES_PLANE_LATTICE_H
#define ARKBOLT_ORDINATES_PLANE_LATTICE_H

#include "ordinates/plane/plane_equations.h"

typedef struct Lattice {
  const PlaneEquations *equations;
  int along[MAX_AXES_OF_SPACE];
  double *room; /* for two lines of the most values that a site has */
} Lattice;

Lattice lattice_in(Pool *pool, const PlaneEquations *equations, int width, int height,
                   ptrdiff_t most_values);

static inline int lattice_sites(const Lattice *lattice) {
  return lattice->along[0] * lattice->along[1];
}

/* The site with these places along an axis, and across it. */
static inline ptrdiff_t lattice_site(const Lattice *lattice, int axis, int along, int across) {
  return axis == 0 ? across * lattice->along[0] + along : along * lattice->along[0] + across;
}

/* Where neighbours share their outer lines, with `count` values at a site: each gets their sum. */
void lattice_unite(const Lattice *lattice, ptrdiff_t count, double *values);

/* Where the outer lines are ghosts: each gets the neighbour's nearest own line. */
void lattice_lay_ghosts(const Lattice *lattice, ptrdiff_t count, double *values);

#endif
