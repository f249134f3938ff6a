#include "materials/material.h"

#include <math.h>

/* The band and the phonons are Jacoboni and Reggiani's (1983). The mobility is Caughey and
 * Thomas's (1967), with the exponents of Arora, Hauser and Roulston (1982). */
const Material *material_silicon(void) {
  static const Material silicon = {
      .valley = {.mass = 0.32, .nonparabolicity = 0.5, .deformation = 9},
      .optical = {.energy = 0.063, .coupling = 1.14e11},
      .density = 2330,
      .sound_speed = 9040,
      .permittivity = 11.7,
      .mobility = {.least = {92, -0.57},
                   .range = {1268, -2.33},
                   .reference = {1.3e17, 2.4},
                   .power = {0.91, -0.146},
                   .coldest = 250,
                   .hottest = 500}};
  return &silicon;
}

static double at_temperature(PowerLaw law, double temperature) {
  return law.value * pow(temperature / 300, law.exponent);
}

double material_measured_mobility(const Material *material, double doping, double temperature) {
  const MeasuredMobility *law = &material->mobility;
  const double crowding = pow(doping / at_temperature(law->reference, temperature),
                              at_temperature(law->power, temperature));
  return at_temperature(law->least, temperature) +
         at_temperature(law->range, temperature) / (1 + crowding);
}
