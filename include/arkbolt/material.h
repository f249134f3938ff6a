/* A semiconductor as data: the valleys of its conduction band, its phonons and its measured
 * mobility. A member's key in a problem file is material.NAME, valley1.NAME or phonon1.NAME. */
#ifndef ARKBOLT_MATERIAL_H
#define ARKBOLT_MATERIAL_H

#include <arkbolt/status.h>
#include <math.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { ARKBOLT_VALLEYS = 3, ARKBOLT_PHONONS = 6 };

/* A spherical valley with Kane's band, E (1 + nonparabolicity E) = (hbar k)^2 / (2 mass). This
 * struct never changes. */
typedef struct arkbolt_valley {
  double mass;            /* relative to a free electron's */
  double nonparabolicity; /* 1/eV */
  double bottom;          /* eV above the first valley's */
  double deformation;     /* eV: the acoustic deformation potential */
  int copies;             /* how many such valleys there are */
  int nonpolar;           /* polar = no: the polar phonon does not scatter in it */
} arkbolt_valley;

/* A non-polar phonon, which scatters isotropically between two valleys, both ways. Within one
 * valley it leads to the other copies, or to the same if there is only one. This struct never
 * changes. */
typedef struct arkbolt_phonon {
  double energy;   /* eV */
  double coupling; /* eV/cm */
  int from, to;    /* the valleys, counted from 1 */
} arkbolt_phonon;

/* Start from zeros and the size, or from a copy of a built-in one. */
typedef struct arkbolt_material {
  size_t size;
  double density;      /* g/cm^3 */
  double sound_speed;  /* cm/s */
  double permittivity; /* relative, static */
  /* Both are 0 in a crystal that is not polar. */
  double optical_permittivity;
  double polar_phonon; /* eV */

  /* Those that it lacks hold zeros. */
  arkbolt_valley valleys[ARKBOLT_VALLEYS];
  arkbolt_phonon phonons[ARKBOLT_PHONONS];

  /* The measured mobility in cm^2/(V s), of a doping in cm^-3 and a temperature in K. The rate of
   * ionised impurities is scaled to meet it. NULL: that rate is Brooks and Herring's. */
  double (*mobility)(double doping, double temperature, void *data);
  void *data;
  double coldest, hottest; /* K: beyond these, the scale of the nearest one is kept */
} arkbolt_material;

/* Caughey and Thomas (1967), with the exponents of Arora, Hauser and Roulston (1982). */
ARKBOLT_INLINE double arkbolt_silicon_mobility(double doping, double temperature, void *data) {
  const double t = temperature / 300;
  const double crowding = pow(doping / (1.3e17 * pow(t, 2.4)), 0.91 * pow(t, -0.146));
  (void)data;
  return 92 * pow(t, -0.57) + 1268 * pow(t, -2.33) / (1 + crowding);
}

/* Sotoodeh, Khalid and Rezazadeh (2000). */
ARKBOLT_INLINE double arkbolt_gaas_mobility(double doping, double temperature, void *data) {
  const double t = temperature / 300;
  (void)data;
  return 500 + (9400 * pow(t, -2.1) - 500) / (1 + pow(doping / (6e16 * pow(t, 3)), 0.394));
}

// clang-format off
/* Jacoboni and Reggiani (1983). One valley stands for the six. */
ARKBOLT_INLINE const arkbolt_material *arkbolt_silicon(void) {
  static const arkbolt_material silicon = {
      sizeof(arkbolt_material), 2.33, 9.04e5, 11.7, 0, 0,
      {{0.32, 0.5, 0, 9, 1, 0}},
      {{0.063, 1.14e9, 1, 1}},
      arkbolt_silicon_mobility, NULL, 250, 500};
  return &silicon;
}

/* Gamma and L, after Littlejohn, Hauser and Glisson (1977), with one energy for all phonons. The
 * mass of L is tuned, from 0.222, and its bottom rounded to nine phonons, from 0.33 eV. */
ARKBOLT_INLINE const arkbolt_material *arkbolt_gaas(void) {
  static const arkbolt_material gaas = {
      sizeof(arkbolt_material), 5.36, 5.24e5, 12.9, 10.92, 0.03536,
      {{0.063, 0.61, 0, 7, 1, 0}, {0.32, 0.461, 0.31824, 9.2, 4, 1}},
      {{0.03536, 1e9, 1, 2}, {0.03536, 1e9, 2, 2}},
      arkbolt_gaas_mobility, NULL, 250, 500};
  return &gaas;
}
// clang-format on

#ifdef __cplusplus
}
#endif
#endif
