/* Bulk silicon and GaAs: valleys and scattering rates. Energies are in eV, the rest in SI units. */
#ifndef VALIDATION_MONTE_CARLO_CRYSTAL_H
#define VALIDATION_MONTE_CARLO_CRYSTAL_H

#include "common.h"

enum { VALLEYS = 2, CHANNELS = 1 + 2 * VALLEYS };

typedef struct Valley {
  double mass, alpha, bottom, copies, deformation;
} Valley;

typedef struct Lattice {
  int valleys;
  Valley valley[VALLEYS];
  double density, sound_speed, slow_permittivity, fast_permittivity, coupling, phonon;
  double (*measured_mobility)(double doping, double temperature); /* cm^2/(V s), of cm^-3 and K */
} Lattice;

typedef enum Process { ELASTIC, POLAR, OPTICAL } Process;

/* A way to scatter into the valley `to`, which gives `loss` to the lattice. */
typedef struct Channel {
  Process process;
  int to;
  double loss, strength;
} Channel;

typedef struct Crystal {
  const Lattice *lattice;
  double kt;
  double factor, impurity, screening; /* Brooks and Herring's rate, times the factor */
  int channels;
  Channel channel[VALLEYS][CHANNELS];
} Crystal;

/* The material is "silicon" or "gaas", and the doping in cm^-3. */
Crystal crystal_of(const char *material, double temperature, double doping);

double valley_wavenumber(const Valley *valley, double energy);
double valley_energy(const Valley *valley, double wavenumber_squared);
/* Momentum over speed. */
double valley_mass(const Valley *valley, double energy);
/* Of one spin and one copy, per J and m^3. */
double valley_states(const Valley *valley, double energy);

double crystal_final_energy(const Crystal *crystal, int from, const Channel *channel,
                            double energy);
double crystal_rate(const Crystal *crystal, int from, const Channel *channel, double energy);

/* The linear response about the Maxwellian, in cm^2/(V s). */
double crystal_mobility(const Crystal *crystal);

#endif
