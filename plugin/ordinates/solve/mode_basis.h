/* A few shapes in energy, on which a low-order problem is solved. They are orthonormal under the
 * weight over a measure. That is M with a hot tail, since collisions are symmetric under 1 / M; the
 * modes span it, so that they keep the density. */
#ifndef ARKBOLT_ORDINATES_SOLVE_MODE_BASIS_H
#define ARKBOLT_ORDINATES_SOLVE_MODE_BASIS_H

#include "ordinates/solve/ladders.h"

typedef struct ModeBasis {
  const Spectrum *spectrum;
  double *trial, *test; /* by mode and energy; by energy and mode */
  int count, room;      /* the modes that those hold, and how many of them to find */
  double dependent;     /* a shape that keeps less than this share of its square adds no mode */
  int found;
  double measure[MAX_ENERGIES];
} ModeBasis;

/* In one valley, of density 1. The temperature is the lattice's times hottest^share. */
void basis_maxwellian(const EnergyGrid *grid, int valley, double hottest, double share,
                      double *values);

void basis_add(ModeBasis *basis, const double *values);

/* Fills the room with ever faster waves: along the ladders, and then over all energies from wave
 * `first` on. Within the same spans, the first mode becomes M and its amplitude the density. */
void basis_complete(ModeBasis *basis, const Ladders *ladders, int first);

/* The highest energy of a valley, or 0 if it has none. */
static inline double valley_top(const EnergyGrid *grid, int valley) {
  const int end = grid->start[valley + 1];
  return end > grid->start[valley] ? grid->energy[end - 1] : 0;
}

#endif
