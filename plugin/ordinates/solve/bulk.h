/* A rough steady state of a uniform material, solved directly on a few directions and modes. */
#ifndef ARKBOLT_ORDINATES_SOLVE_BULK_H
#define ARKBOLT_ORDINATES_SOLVE_BULK_H

#include "ordinates/solve/energy_modes.h"

/* It must stay in place, since its space points at its rings. */
typedef struct Bulk {
  Directions rings;
  PhaseSpace space;
  EnergyModes modes;
  Tiled matrix;
  double *deviation; /* of the last solve, for a density of 1 */
} Bulk;

/* False if memory runs out; destroy it in any case. */
bool bulk_create(Bulk *bulk, const Spectrum *spectrum, int modes, arkbolt_simd simd);
void bulk_destroy(Bulk *bulk);

/* At a node's force and rates, as a medium has them. Returns the drift. */
double bulk_solve(const Bulk *bulk, double force, double rate, const double *impurities);

/* Adds a multiple of its deviation to the values at a node, on other directions. */
void bulk_spread(const Bulk *bulk, const Directions *directions, double factor, double *values);

#endif
