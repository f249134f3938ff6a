/* A few functions of the energy that hold what a sweep is slow to correct: Maxwellians of several
 * temperatures, and the shapes that collisions hardly change. With them come the matrices of
 * Boltzmann's terms, by Galerkin's method. */
#ifndef ARKBOLT_ORDINATES_SOLVE_ENERGY_MODES_H
#define ARKBOLT_ORDINATES_SOLVE_ENERGY_MODES_H

#include "base/pool.h"
#include "ordinates/phase/phase_space.h"
#include "ordinates/solve/tiles.h"

/* Of the polar phonon's gains: as many as four directions have. */
enum { MODE_DEGREES = 3 };

/* The fewest that serve most devices. */
enum { FIRST_MODES = 16 };

typedef enum ModeTerm {
  /* These act on r, of f = n M + r. */
  BY_SPEED,
  BY_BEND,
  BY_FALLING,
  BY_RISING,
  BY_REBOUND,
  TERMS_OF_REST,
  /* Added to one of them: the same of n M. */
  OF_MAXWELLIAN = TERMS_OF_REST,
  BY_ITSELF = 2 * TERMS_OF_REST,
  BY_LOSS,
  BY_GAIN,
  BY_DENSITY, /* M times the density */
  BY_POLAR_GAIN,
  BY_IMPURITIES = BY_POLAR_GAIN + MODE_DEGREES, /* of the last modes_take_impurities() */
  MODE_TERMS
} ModeTerm;

typedef struct EnergyModes {
  const Spectrum *spectrum;
  const TileKernels *kernels;
  Pool pool;
  int count;     /* a multiple of TILE; at the spectrum's width, they are its nodes */
  double *trial; /* [count][width]: the modes. Of fewer, only the first has a density: it is M. */
  double *test;  /* [width][count]: each node's part in their amplitudes */
  Tiled term[MODE_TERMS];
  double *density, *flux; /* [count]: what each carries */
  double *flow;           /* [count]: the amplitudes of speed M */
  double *impurities;     /* [width] */
} EnergyModes;

int modes_first_count(const Spectrum *spectrum);

/* False if memory runs out; destroy them in any case. */
bool modes_create(EnergyModes *modes, const Spectrum *spectrum, int count, arkbolt_simd simd);
void modes_destroy(EnergyModes *modes);

void modes_take_impurities(const EnergyModes *modes, const double *rates);

/* Writes the amplitudes of values at the energies. */
static inline void modes_restrict(const EnergyModes *modes, const double *values,
                                  double *amplitudes) {
  modes->kernels->multiply(modes->test, modes->count, modes->spectrum->size, values, amplitudes);
}

static inline void modes_prolong(const EnergyModes *modes, const double *amplitudes,
                                 double *values) {
  modes->kernels->multiply(modes->trial, modes->spectrum->width, modes->count, amplitudes, values);
}

#endif
