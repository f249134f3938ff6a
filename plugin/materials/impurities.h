/* Elastic scattering by ionised donors: Brooks and Herring's rate of momentum relaxation, times the
 * factor that gives the material its measured mobility. */
#ifndef ARKBOLT_MATERIALS_IMPURITIES_H
#define ARKBOLT_MATERIALS_IMPURITIES_H

#include "materials/scattering.h"

typedef struct Impurities {
  double factor;    /* on Brooks and Herring's rate */
  double strength;  /* with the factor */
  double screening; /* the inverse Debye length, squared */
} Impurities;

/* Of a doping in cm^-3. It takes some 10 microseconds. */
Impurities impurities_at(const Scattering *scattering, double doping);

double impurities_rate(const Valley *band, const Impurities *impurities, double energy);

/* The linear response about the Maxwellian, in cm^2/(V s). */
double impurities_mobility(const Scattering *scattering, const Impurities *impurities);

#endif
