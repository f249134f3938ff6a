/* An energy grid as the kernels read it: every row is padded with zeros to whole vectors. */
#ifndef ARKBOLT_ORDINATES_PHASE_SPECTRUM_H
#define ARKBOLT_ORDINATES_PHASE_SPECTRUM_H

#include "base/machine.h"
#include "ordinates/energy/energy_grid.h"
#include <stddef.h>

enum {
  MAX_ENERGIES = 384,
  /* Harmonics of a higher degree scatter as those of this one. */
  POLAR_DEGREES = 12,
  /* A node feels the force through its own element and the upwind one. */
  CLIMB_DIAGONALS = 3 * ENERGY_NODES - 1
};

/* Which way the force moves the electrons of a direction. */
typedef enum Way { FALLING, RISING, WAYS } Way;

/* The columns of a matrix that a run of rows needs. */
typedef struct Columns {
  int first, end;
} Columns;

typedef struct Spectrum {
  EnergyGrid grid;
  int size;
  ptrdiff_t width;

  /* [width], as the grid's */
  double *speed, *weight, *maxwellian, *projection, *bend, *loss;
  double *gain; /* [size][width]: by columns */
  double top_speed;

  /* The gains of the spherical harmonics, in the nodes up to the last polar valley's. */
  ptrdiff_t polar_width; /* padded; 0 with no polar phonon */
  double *polar_gain;    /* [degree - 1][polar_width][polar_width]: by columns */
  Columns polar_columns[MAX_ENERGIES / WIDEST_LANES]; /* of each WIDEST_LANES rows */

  /* (1 / k^2) d(k^2 r)/dk at node i is the sum of climb[way][d][i] r[i + climb_offset(way) + d].
   * Nothing crosses a valley's top: what rises to it turns round, which the kernel adds. */
  double *climb[WAYS];

  /* The penalty relaxes f at this multiple of `loss`, to the Maxwellian that keeps the density. Its
   * amplitude is the sum of `target` times f's mean over directions. */
  double penalty;
  double *target;
} Spectrum;

static inline int climb_offset(Way way) {
  return way == RISING ? 1 - 2 * ENERGY_NODES : 1 - ENERGY_NODES;
}

/* The weight of node `from` in that derivative at node i, for one in its element or upwind. */
static inline double spectrum_climb(const Spectrum *spectrum, Way way, int i, int from) {
  return spectrum->climb[way][(from - i - climb_offset(way)) * spectrum->width + i];
}

static inline double *spectrum_polar_gain(const Spectrum *spectrum, int degree) {
  return spectrum->polar_gain + ((degree < POLAR_DEGREES ? degree : POLAR_DEGREES) - 1) *
                                    spectrum->polar_width * spectrum->polar_width;
}

/* The mean of 2/3 speed^2 over the rate of all collisions, under M. */
double spectrum_free_path(const Spectrum *spectrum, double rate, const double *impurities);

/* False if memory runs out; destroy it in any case. */
bool spectrum_create(Spectrum *spectrum, const Scattering *scattering, EnergyPlan plan);
void spectrum_destroy(Spectrum *spectrum);

#endif
