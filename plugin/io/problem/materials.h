/* The constants of the built-in semiconductors. doc/device-file.md lists their sources. */
#ifndef ARKBOLT_IO_PROBLEM_MATERIALS_H
#define ARKBOLT_IO_PROBLEM_MATERIALS_H

#include <arkbolt/material.h>
#include <math.h>

/* Caughey and Thomas's form, in cm^2/(V s), cm^-3 and cm/s:
 *   low = least + (most - least)/(1 + (doping/reference)^power),
 *   mobility = low/sqrt(1 + (low field/saturation)^2). */
typedef struct mobility_law {
  double least, most, reference, power, saturation;
} mobility_law;

typedef struct material {
  const char *name;
  const char *mass, *permittivity;          /* as the defaults of their keys */
  double states;                            /* cm^-3 at 300 K */
  mobility_law mobility;                    /* at 300 K */
  mobility_law exponents;                   /* each parameter goes as (T/300 K)^exponent */
  int scales_difference;                    /* the exponent of `most` is that of most - least */
  double coldest, hottest;                  /* K: where those exponents hold */
  const arkbolt_material *(*valleys)(void); /* under phonons */
} material;

/* The device.mobility that is the built-in law of version 1.0, under which its results go on. */
#define FIRST_LAW "auto-1.0"

/* In the order of device.material's words, up to `custom`. */
const material *material_at(int index);

double material_states(const material *substance, double temperature);
mobility_law material_mobility(const material *substance, double temperature);

double mobility_at_rest(const mobility_law *law, double doping);

/* The field is in V/cm. */
static inline double mobility_in_field(const mobility_law *law, double at_rest, double field) {
  const double excess = at_rest * field / law->saturation;
  return at_rest / sqrt(1 + excess * excess);
}

#endif
