#include "io/problem/materials.h"

#include <math.h>

#define ROOM_TEMPERATURE 300.0

static const material materials[] = {
    /* Caughey and Thomas 1967; the exponents are from Arora, Hauser and Roulston 1982, and that of
     * the saturation velocity from Canali et al. 1975. */
    {"silicon", "0.26", "11.7", 2.8e19, .mobility = {92, 1360, 1.3e17, 0.91, 1.1e7},
     .exponents = {-0.57, -2.33, 2.4, -0.146, -0.87}, .scales_difference = 1, .coldest = 250,
     .hottest = 500, .valleys = arkbolt_silicon},
    /* Sotoodeh, Khalid and Rezazadeh 2000; the saturation velocity is CIDER's. */
    {"gaas", "0.063", "12.9", 4.7e17, .mobility = {500, 9400, 6e16, 0.394, 7.7e6},
     .exponents = {0, -2.1, 3, 0, 0}, .coldest = 250, .hottest = 500, .valleys = arkbolt_gaas}};

const material *material_at(int index) {
  return &materials[index];
}

double material_states(const material *substance, double temperature) {
  return substance->states * pow(temperature / ROOM_TEMPERATURE, 1.5);
}

mobility_law material_mobility(const material *substance, double temperature) {
  const mobility_law *const law = &substance->mobility, *const exponents = &substance->exponents;
  const double ratio = temperature / ROOM_TEMPERATURE;
  const double least = law->least * pow(ratio, exponents->least);
  const double factor = pow(ratio, exponents->most);
  return (mobility_law){
      least,
      substance->scales_difference ? least + (law->most - law->least) * factor : law->most * factor,
      law->reference * pow(ratio, exponents->reference), law->power * pow(ratio, exponents->power),
      law->saturation * pow(ratio, exponents->saturation)};
}

double mobility_at_rest(const mobility_law *law, double doping) {
  return law->least + (law->most - law->least) / (1 + pow(doping / law->reference, law->power));
}
