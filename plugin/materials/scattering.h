/* A material's valleys and scattering rates at one temperature, in thermal units: energies in kT,
 * speeds in sqrt(2 kT / mass) of the first valley, wavenumbers in that mass times that over hbar,
 * and rates in 1 / `time`. An energy is kinetic: it counts from its valley's bottom. */
#ifndef ARKBOLT_MATERIALS_SCATTERING_H
#define ARKBOLT_MATERIALS_SCATTERING_H

#include <arkbolt/problem.h>
#include <math.h>
#include <stdbool.h>
#include <stddef.h>

enum { MAX_VALLEYS = ARKBOLT_VALLEYS, MAX_TRANSITIONS = 2 * ARKBOLT_PHONONS + MAX_VALLEYS };

/* A valley with all its copies. */
typedef struct Valley {
  double mass, nonparabolicity, bottom, copies;
  double acoustic; /* the rate per unit of its states */
  double recoil;   /* (hbar sound_speed k)^2 / k^2; 0: acoustic phonons are elastic */
  bool polar;
} Valley;

/* The absorption of a phonon, which leads from one valley to another or the same, and the emission
 * that undoes it. They share their strength, which is detailed balance. */
typedef struct Transition {
  int from, to;
  bool polar;
  double phonon, occupation; /* its energy and its Bose-Einstein number */
  double rise;               /* of the kinetic energy */
  double strength;           /* the rate per unit of final states and of occupation */
} Transition;

typedef struct Scattering {
  const arkbolt_material *material; /* NULL: a parabolic band that relaxes to M at rate 1 */
  double temperature, time;         /* K, s */
  int valleys, transitions;
  Valley band[MAX_VALLEYS];
  Transition transition[MAX_TRANSITIONS];
  double phonon; /* the one that cools the first valley: the polar one, or else the strongest */
} Scattering;

/* A problem's, with rates in the inverse of its collision time. */
Scattering scattering_of(const arkbolt_problem *problem);

Scattering scattering_by_relaxation(void);
/* The material has passed material_check(), and outlives it. */
Scattering scattering_by_phonons(const arkbolt_material *material, double temperature, double time,
                                 bool elastic);

/* The doping in cm^-3 that scatters, where the problem's is `doping`; 0 without impurities. */
double scattering_donors(const arkbolt_problem *problem, double doping);

/* k, from k^2 = mass E (1 + nonparabolicity E); 0 below the band. */
static inline double band_wavenumber(const Valley *band, double energy) {
  return energy > 0 ? sqrt(band->mass * energy * (1 + band->nonparabolicity * energy)) : 0;
}

/* Momentum over speed. */
static inline double band_inertia(const Valley *band, double energy) {
  return band->mass * (1 + 2 * band->nonparabolicity * energy);
}

/* (dE/dk) / 2 */
static inline double band_speed(const Valley *band, double energy) {
  return band_wavenumber(band, energy) / band_inertia(band, energy);
}

/* The density of states, copies k^2 dk/dE. */
static inline double band_states(const Valley *band, double energy) {
  return band->copies * band_wavenumber(band, energy) * band_inertia(band, energy) / 2;
}

/* The strength between an energy and that plus the rise. Only the polar phonon's depends on it. */
double transition_strength(const Scattering *scattering, const Transition *transition,
                           double energy);

/* The mean of a Legendre polynomial over the cosines that the polar phonon turns an electron by. */
double transition_persistence(const Scattering *scattering, const Transition *transition,
                              double energy, int degree);

/* Of an electron in a valley at an energy. */
typedef struct Rates {
  double all;     /* the collisions but those with impurities */
  double polar;   /* those of them that are not isotropic */
  double kept[2]; /* the rates of polar emission and absorption, times their mean cosines */
  double cooling; /* the energy that spontaneous emission takes */
} Rates;

Rates scattering_rates(const Scattering *scattering, int valley, double energy);

/* D of Davydov's term, (1 / states) d/dE (states D (df/dE + f)). */
double band_energy_diffusion(const Valley *band, double energy);

/* The mobility in cm^2/(V s) of electrons whose mean of 2/3 speed^2 / rate is 1. */
double scattering_mobility_unit(const Scattering *scattering);

#endif
