/* Where the elements of an energy grid lie. */
#ifndef ARKBOLT_ORDINATES_ENERGY_ENERGY_EDGES_H
#define ARKBOLT_ORDINATES_ENERGY_ENERGY_EDGES_H

#include "ordinates/energy/energy_grid.h"

/* Returns the number of elements, and writes them unless there is NULL for them. */
int energy_edges(const Scattering *scattering, EnergyPlan plan, Element *element);

#endif
