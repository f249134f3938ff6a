#include "materials/impurities.h"

#include "materials/constants.h"
#include "materials/material.h"

/* Brooks and Herring's rate itself. */
static Impurities brooks_herring(const Scattering *scattering, double doping) {
  const double thermal = BOLTZMANN * scattering->temperature, donors = 1e6 * doping;
  const double mass = scattering->material->valleys[0].mass * ELECTRON_MASS;
  const double wavenumber = sqrt(2 * mass * thermal) / HBAR;
  const double coulomb =
      CHARGE * CHARGE / (scattering->material->permittivity * VACUUM_PERMITTIVITY);
  return (Impurities){.factor = 1,
                      .strength = scattering->time * donors * coulomb * coulomb /
                                  (8 * M_PI * HBAR * thermal * wavenumber),
                      .screening = donors * coulomb / (thermal * wavenumber * wavenumber)};
}

double impurities_rate(const Valley *band, const Impurities *impurities, double energy) {
  const double k = band_wavenumber(band, energy);
  if (impurities->strength == 0 || k == 0)
    return 0;
  const double b = 4 * k * k / impurities->screening;
  const double logarithm = b < 1e-4 ? b * b * (0.5 - 2 * b / 3) : log1p(b) - b / (1 + b);
  return impurities->strength * band_states(band, energy) / band->copies * logarithm /
         (k * k * k * k);
}

/* In kT: the Maxwellian counts up to here. */
#define THERMAL_REACH 22.0

/* The quadrature's energies lie on ladders, whose rungs are a phonon apart. Above each rung the
 * rates go as the root of the energy, and few impurities stop only the slowest electrons. So the
 * ladders start at Gauss's nodes in the cube root. */
enum { GAUSS_NODES = 3, FEWEST_PANELS = 4, MOST_POINTS = 1080 * MAX_VALLEYS };

typedef struct Ladder {
  int valley;
  double start, spacing, weight;
} Ladder;

typedef struct Point {
  double conduction; /* its share of the mobility, for a free path of 1 */
  double speed, phonons, impurities;
  double kept[2]; /* links to the rungs below and above */
} Point;

/* Each ladder ascends, and its ends have no link outwards. */
typedef struct Response {
  int count;
  Point point[MOST_POINTS];
} Response;

/* Returns its electrons. */
static double add_ladder(Response *response, const Scattering *scattering,
                         const Impurities *impurities, Ladder ladder) {
  const Valley *band = &scattering->band[ladder.valley];
  const int rungs = (int)ceil((THERMAL_REACH - band->bottom) / ladder.spacing) + band->polar;
  double density = 0;
  for (int rung = 0; rung < rungs; rung++) {
    const double energy = ladder.start + rung * ladder.spacing, speed = band_speed(band, energy);
    const double electrons =
        ladder.weight * band_states(band, energy) * exp(-energy - band->bottom);
    const Rates rates = scattering_rates(scattering, ladder.valley, energy);
    density += electrons;
    response->point[response->count++] =
        (Point){electrons * 2 * speed / 3,
                speed,
                rates.all,
                impurities_rate(band, impurities, energy),
                {rates.kept[0], rung + 1 < rungs ? rates.kept[1] : 0}};
  }
  return density;
}

static void fill_response(Response *response, const Scattering *scattering,
                          const Impurities *impurities) {
  const double polar =
      scattering->material->polar_phonon * CHARGE / (BOLTZMANN * scattering->temperature);
  const double spacing = fmax(polar > 0 ? polar : scattering->phonon, LEAST_POLAR_PHONON);
  const double span = fmin(spacing, THERMAL_REACH);
  const int panels = FEWEST_PANELS + (int)(span / 2), ladders = GAUSS_NODES * panels;
  double density = 0;
  response->count = 0;
  for (int k = 0; k < scattering->valleys * ladders; k++) {
    const int panel = k % ladders / GAUSS_NODES, node = k % GAUSS_NODES - 1;
    const double root = (panel + 0.5 + node * sqrt(0.15)) / panels;
    const Ladder ladder = {k / ladders, span * pow(root, 3), spacing, (node ? 5 : 8) * root * root};
    density += add_ladder(response, scattering, impurities, ladder);
  }
  for (int i = 0; i < response->count; i++)
    response->point[i].conduction *= scattering_mobility_unit(scattering) / density;
}

/* The free paths solve (phonons + factor impurities) path - the kept paths of the neighbours =
 * speed, which is tridiagonal, and symmetric under the Maxwellian. */
static double mobility_at(const Response *response, double factor, double *slope) {
  double path[MOST_POINTS + 1], link[MOST_POINTS + 1], mobility = 0, below = 0;
  path[response->count] = link[response->count] = *slope = 0;
  for (int i = response->count - 1; i >= 0; i--) {
    const Point *at = &response->point[i];
    const double above = at->kept[1];
    const double time =
        1 / (at->phonons + factor * at->impurities - (above > 0 ? above * link[i + 1] : 0));
    path[i] = (at->speed + above * path[i + 1]) * time;
    link[i] = at->kept[0] * time;
  }
  for (int i = 0; i < response->count; i++) {
    const Point *at = &response->point[i];
    below = path[i] + link[i] * below;
    mobility += at->conduction * below;
    *slope -= at->conduction / at->speed * below * below * at->impurities;
  }
  return mobility;
}

double impurities_mobility(const Scattering *scattering, const Impurities *impurities) {
  Response response;
  fill_response(&response, scattering, impurities);
  double slope = 0;
  return mobility_at(&response, 1, &slope);
}

/* Phonons alone miss the measured mobility of pure material, so the aim fades from theirs to the
 * measured one. 1 / mobility is concave in the factor, so Newton's method climbs to it from 0. */
static double calibrated_factor(const Scattering *scattering, double doping) {
  const Impurities plain = brooks_herring(scattering, doping);
  const arkbolt_material *material = scattering->material;
  const double pure = 1 / material->mobility(0, scattering->temperature, material->data);
  const double doped = 1 / material->mobility(doping, scattering->temperature, material->data);
  Response response;
  fill_response(&response, scattering, &plain);
  double factor = 0, slope = 0;
  const double gap = pure - 1 / mobility_at(&response, 0, &slope);
  const double aim = doped - gap * exp((pure - doped) / fabs(gap));
  for (int iteration = 0; iteration < 50; iteration++) {
    const double mobility = mobility_at(&response, factor, &slope);
    const double step = (1 / mobility - aim) * mobility * mobility / slope;
    if (!(step > 1e-10 * factor))
      break;
    factor += step;
  }
  return factor;
}

Impurities impurities_at(const Scattering *scattering, double doping) {
  const arkbolt_material *material = scattering->material;
  if (!material || !(doping > 0))
    return (Impurities){0};
  Impurities impurities = brooks_herring(scattering, doping);
  if (!material->mobility)
    return impurities;
  const double measured_at =
      fmin(fmax(scattering->temperature, material->coldest), material->hottest);
  const Scattering measured = scattering_by_phonons(material, measured_at, scattering->time, true);
  impurities.factor = calibrated_factor(&measured, doping);
  impurities.strength *= impurities.factor;
  return impurities;
}
