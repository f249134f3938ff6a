#include "materials/impurities.h"

#include "materials/constants.h"

/* Brooks and Herring's rate itself. */
static Impurities brooks_herring(const Scattering *scattering, double doping) {
  const double thermal = BOLTZMANN * scattering->temperature, donors = 1e6 * doping;
  const double mass = scattering->material->valley.mass * ELECTRON_MASS;
  const double wavenumber = sqrt(2 * mass * thermal) / HBAR;
  const double coulomb =
      CHARGE * CHARGE / (scattering->material->permittivity * VACUUM_PERMITTIVITY);
  return (Impurities){.factor = 1,
                      .strength = scattering->time * donors * coulomb * coulomb /
                                  (8 * M_PI * HBAR * thermal * wavenumber),
                      .screening = donors * coulomb / (thermal * wavenumber * wavenumber)};
}

double impurities_rate(const Scattering *scattering, const Impurities *impurities, double energy) {
  const double k = band_wavenumber(scattering, energy);
  if (impurities->strength == 0 || k == 0)
    return 0;
  const double b = 4 * k * k / impurities->screening;
  const double logarithm = b < 1e-4 ? b * b * (0.5 - 2 * b / 3) : log1p(b) - b / (1 + b);
  return impurities->strength * band_states(scattering, energy) * logarithm / (k * k * k * k);
}

/* The midpoint rule in an angle that crowds the points at the rates' two thresholds. */
enum { BELOW_PHONON = 48, POINTS = 2 * BELOW_PHONON };
#define THERMAL_REACH 25.0

/* The mobility is the sum of conduction / (phonons + factor impurities). */
typedef struct Response {
  double conduction[POINTS], phonons[POINTS], impurities[POINTS];
} Response;

static Response response_of(const Scattering *scattering, const Impurities *impurities) {
  Response response;
  double density = 0;
  for (int i = 0; i < POINTS; i++) {
    const bool below = i < BELOW_PHONON;
    const double angle = M_PI_2 * (i % BELOW_PHONON + 0.5) / BELOW_PHONON;
    const double span = below ? fmin(scattering->phonon, THERMAL_REACH) : THERMAL_REACH;
    const double root = below ? sin(angle) : 1 - cos(angle);
    const double stretch = 2 * span * root * (below ? cos(angle) : sin(angle));
    const double energy = (below ? 0 : scattering->phonon) + span * root * root;
    const double electrons = stretch * band_states(scattering, energy) * exp(-energy);
    const double speed = band_speed(scattering, energy);
    density += electrons;
    response.conduction[i] = electrons * 2 * speed * speed / 3;
    response.phonons[i] = scattering_rate(scattering, energy);
    response.impurities[i] = impurities_rate(scattering, impurities, energy);
  }
  for (int i = 0; i < POINTS; i++)
    response.conduction[i] *= scattering_mobility_unit(scattering) / density;
  return response;
}

static double mobility_at(const Response *response, double factor, double *slope) {
  double mobility = 0;
  *slope = 0;
  for (int i = 0; i < POINTS; i++) {
    const double time = 1 / (response->phonons[i] + factor * response->impurities[i]);
    mobility += response->conduction[i] * time;
    *slope -= response->conduction[i] * time * time * response->impurities[i];
  }
  return mobility;
}

double impurities_mobility(const Scattering *scattering, const Impurities *impurities) {
  const Response response = response_of(scattering, impurities);
  double slope = 0;
  return mobility_at(&response, 1, &slope);
}

/* Phonons alone miss the measured mobility of pure material, so the aim fades from theirs to the
 * measured one. 1 / mobility is concave in the factor, so Newton's method climbs to it from 0. */
static double calibrated_factor(const Scattering *scattering, double doping) {
  const Impurities plain = brooks_herring(scattering, doping);
  const Response response = response_of(scattering, &plain);
  const double temperature = scattering->temperature;
  const double pure = 1 / material_measured_mobility(scattering->material, 0, temperature);
  const double doped = 1 / material_measured_mobility(scattering->material, doping, temperature);
  double factor = 0, slope = 0;
  const double gap = pure - 1 / mobility_at(&response, 0, &slope);
  const double aim = doped - gap * exp((pure - doped) / fabs(gap));
  for (int iteration = 0; iteration < 50; iteration++) {
    const double mobility = mobility_at(&response, factor, &slope);
    const double step = (1 / mobility - aim) * mobility * mobility / slope;
    if (!(step > 1e-12 * factor))
      break;
    factor += step;
  }
  return factor;
}

Impurities impurities_at(const Scattering *scattering, double doping) {
  const Material *material = scattering->material;
  if (!material || !(doping > 0))
    return (Impurities){0};
  const double measured_at =
      fmin(fmax(scattering->temperature, material->mobility.coldest), material->mobility.hottest);
  const Scattering measured = scattering_by_phonons(material, measured_at, scattering->time, true);
  Impurities impurities = brooks_herring(scattering, doping);
  impurities.factor = calibrated_factor(&measured, doping);
  impurities.strength *= impurities.factor;
  return impurities;
}
