/* A semiconductor as data: its conduction band, its phonons and its measured mobility. */
#ifndef ARKBOLT_MATERIALS_MATERIAL_H
#define ARKBOLT_MATERIALS_MATERIAL_H

/* A spherical valley with Kane's band, E (1 + nonparabolicity E) = (hbar k)^2 / (2 mass). */
typedef struct Valley {
  double mass;            /* relative to a free electron's */
  double nonparabolicity; /* 1/eV */
  double deformation;     /* eV: the acoustic deformation potential */
} Valley;

/* A non-polar optical phonon, which scatters isotropically. */
typedef struct Phonon {
  double energy;   /* eV */
  double coupling; /* eV/m */
} Phonon;

/* A value at 300 K, which goes as (T / 300 K)^exponent. */
typedef struct PowerLaw {
  double value, exponent;
} PowerLaw;

/* Arora's form of the measured mobility: least + range / (1 + (doping / reference)^power). */
typedef struct MeasuredMobility {
  PowerLaw least, range;   /* cm^2/(V s) */
  PowerLaw reference;      /* cm^-3 */
  PowerLaw power;          /* 1 */
  double coldest, hottest; /* K: where the exponents hold */
} MeasuredMobility;

typedef struct Material {
  Valley valley;
  Phonon optical;
  double density;      /* kg/m^3 */
  double sound_speed;  /* m/s */
  double permittivity; /* relative */
  MeasuredMobility mobility;
} Material;

const Material *material_silicon(void);

/* In cm^2/(V s), of a doping in cm^-3 and a temperature in K. */
double material_measured_mobility(const Material *material, double doping, double temperature);

#endif
