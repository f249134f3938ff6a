/* Poisson's equation along one axis, gamma potential_xx = density - doping, for a continuous
 * quadratic. Its points are each cell's middle and its right end. A point's charge is the integral
 * of the right side times that point's polynomial; the last point is a contact, and has none. */
#ifndef ARKBOLT_ORDINATES_TRANSPORT_SPACE_CHARGE_H
#define ARKBOLT_ORDINATES_TRANSPORT_SPACE_CHARGE_H

#include "ordinates/transport/fitting.h"

enum { CELL_POINTS = 2 };

/* Of a cell of width 1, between its three nodes. */
static const double STIFFNESS[LINE_NODES][LINE_NODES] = {
    {7. / 3, -8. / 3, 1. / 3}, {-8. / 3, 16. / 3, -8. / 3}, {1. / 3, -8. / 3, 7. / 3}};

static inline ptrdiff_t charge_points(const NodalMesh *mesh) {
  return mesh->axes > 0 ? CELL_POINTS * (ptrdiff_t)nodal_cells(mesh) : 0;
}

/* The point at a cell's node; -1 at the left contact. */
static inline ptrdiff_t charge_point(int cell, int node) {
  return CELL_POINTS * (ptrdiff_t)cell + node - 1;
}

/* Adds a multiple of the charge of values at the nodes. */
void charge_gather(const NodalMesh *mesh, double factor, const double *values, double *charge);

/* The potential of a charge, which rises by `bias` in all. */
void charge_to_ramps(const NodalMesh *mesh, double gamma, const double *charge, double bias,
                     Ramp *ramps);
void charge_from_ramps(const NodalMesh *mesh, double gamma, const Ramp *ramps, double *charge);

/* Between ramps and the potential at the points. It is 0 at the left contact. */
void ramps_to_points(const NodalMesh *mesh, const Ramp *ramps, double *potential);
void ramps_from_points(const NodalMesh *mesh, const double *potential, Ramp *ramps);

#endif
