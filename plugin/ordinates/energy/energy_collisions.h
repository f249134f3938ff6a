/* The collision operator on an energy grid. */
#ifndef ARKBOLT_ORDINATES_ENERGY_ENERGY_COLLISIONS_H
#define ARKBOLT_ORDINATES_ENERGY_ENERGY_COLLISIONS_H

#include "ordinates/energy/energy_grid.h"

/* Fills loss and gain, which must hold zeros, from the grid's other arrays. */
void energy_fill_collisions(EnergyGrid *grid);

/* Adds the matrix of Davydov's term, which is a part of the gain. */
void energy_add_acoustic_loss(const EnergyGrid *grid, double *gain);

/* The polar phonon also gives a spherical harmonic of f a gain of the same shape. Adds its matrix,
 * for a degree from 1 on. These carry no electrons, and M has no part in them. */
void energy_add_polar_gain(const EnergyGrid *grid, int degree, double *gain);

#endif
