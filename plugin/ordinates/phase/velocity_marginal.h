/* The distribution of the velocity along the first axis, as means over bins. */
#ifndef ARKBOLT_ORDINATES_PHASE_VELOCITY_MARGINAL_H
#define ARKBOLT_ORDINATES_PHASE_VELOCITY_MARGINAL_H

#include "ordinates/energy/energy_grid.h"
#include "ordinates/phase/directions.h"

enum { MARGINAL_BINS = 96 };

/* Each bin's centre, ascending, and its width. */
void marginal_nodes(const EnergyGrid *energies, double *v, double *v_weight);

/* Writes the [MARGINAL_BINS][directions][energies] matrix that gives the means from f. It keeps the
 * density. */
void marginal_matrix(const EnergyGrid *energies, const Directions *directions, double *matrix);

#endif
