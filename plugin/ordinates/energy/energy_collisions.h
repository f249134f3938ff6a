/* The collision operator on an energy grid. */
#ifndef ARKBOLT_ORDINATES_ENERGY_ENERGY_COLLISIONS_H
#define ARKBOLT_ORDINATES_ENERGY_ENERGY_COLLISIONS_H

#include "ordinates/energy/energy_grid.h"

/* Fills loss and gain, which must hold zeros, from the grid's other arrays. */
void energy_fill_collisions(EnergyGrid *grid);

#endif
