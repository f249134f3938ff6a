/* A band and its scattering rates at one temperature, in thermal units: energies in kT, speeds in
 * sqrt(2 kT / mass), wavenumbers in mass times that over hbar, and rates in 1 / `time`. */
#ifndef ARKBOLT_MATERIALS_SCATTERING_H
#define ARKBOLT_MATERIALS_SCATTERING_H

#include "materials/material.h"
#include <arkbolt/problem.h>
#include <math.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct Scattering {
  const Material *material; /* NULL: a parabolic band that relaxes to the Maxwellian at rate 1 */
  double temperature, time; /* K, s */
  double nonparabolicity;
  double phonon;            /* the optical phonon's energy */
  double occupation;        /* its Bose-Einstein number */
  double acoustic, optical; /* rates per unit of final states */
  double recoil;            /* (hbar sound_speed k)^2 / k^2; 0: acoustic phonons are elastic */
} Scattering;

/* A problem's, with rates in the inverse of its collision time. */
Scattering scattering_of(const arkbolt_problem *problem);

Scattering scattering_by_relaxation(void);
Scattering scattering_by_phonons(const Material *material, double temperature, double time,
                                 bool elastic);

/* The doping in cm^-3 that scatters, where the problem's is `doping`; 0 without impurities. */
double scattering_donors(const arkbolt_problem *problem, double doping);

/* k, from k^2 = E (1 + nonparabolicity E); 0 below the band. */
static inline double band_wavenumber(const Scattering *scattering, double energy) {
  return energy > 0 ? sqrt(energy * (1 + scattering->nonparabolicity * energy)) : 0;
}

/* (dE/dk) / 2 */
static inline double band_speed(const Scattering *scattering, double energy) {
  return band_wavenumber(scattering, energy) / (1 + 2 * scattering->nonparabolicity * energy);
}

/* The density of states, k^2 dk/dE. */
static inline double band_states(const Scattering *scattering, double energy) {
  return band_wavenumber(scattering, energy) * (1 + 2 * scattering->nonparabolicity * energy) / 2;
}

/* The rate of all collisions but those with impurities. Each is isotropic. */
double scattering_rate(const Scattering *scattering, double energy);

/* D of Davydov's term, (1 / states) d/dE (states D (df/dE + f)). */
double scattering_energy_diffusion(const Scattering *scattering, double energy);

/* The mobility in cm^2/(V s) of electrons whose mean of 2/3 speed^2 / rate is 1. */
double scattering_mobility_unit(const Scattering *scattering);

#endif
