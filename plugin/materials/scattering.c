#include "materials/scattering.h"

#include "materials/constants.h"

/* From the material's units to SI's. */
static const double GRAM_PER_CM3 = 1e3, CM = 1e-2;

Scattering scattering_by_relaxation(void) {
  return (Scattering){.valleys = 1, .band = {{.mass = 1, .copies = 1}}};
}

static double thermal_energy(const Scattering *scattering) {
  return BOLTZMANN * scattering->temperature;
}

static double unit_mass(const Scattering *scattering) {
  return scattering->material->valleys[0].mass * ELECTRON_MASS;
}

static double unit_wavenumber(const Scattering *scattering) {
  return sqrt(2 * unit_mass(scattering) * thermal_energy(scattering)) / HBAR;
}

/* The unit of time, times the states of one spin per J and m^3 where band_states() is 1. */
static double unit_strength(const Scattering *scattering) {
  return scattering->time * pow(unit_wavenumber(scattering), 3) /
         (2 * M_PI * M_PI * thermal_energy(scattering));
}

static Valley band_of(const Scattering *scattering, const arkbolt_valley *valley, bool elastic) {
  const arkbolt_material *material = scattering->material;
  const double thermal = thermal_energy(scattering), sound = material->sound_speed * CM;
  const double acoustic = 2 * M_PI * pow(valley->deformation * CHARGE / sound, 2) * thermal /
                          (HBAR * material->density * GRAM_PER_CM3);
  return (Valley){.mass = valley->mass / material->valleys[0].mass,
                  .nonparabolicity = valley->nonparabolicity * thermal / CHARGE,
                  .bottom = valley->bottom * CHARGE / thermal,
                  .copies = valley->copies,
                  .acoustic = unit_strength(scattering) * acoustic / valley->copies,
                  .recoil = elastic ? 0 : 2 * unit_mass(scattering) * sound * sound / thermal,
                  .polar = material->polar_phonon > 0 && !valley->nonpolar};
}

/* The phonon's energy is in eV, and the strength in SI units. */
static void add_transition(Scattering *scattering, int from, int to, bool polar, double energy,
                           double strength) {
  const double phonon = energy * CHARGE / thermal_energy(scattering);
  scattering->transition[scattering->transitions++] =
      (Transition){.from = from,
                   .to = to,
                   .polar = polar,
                   .phonon = phonon,
                   .occupation = 1 / expm1(phonon),
                   .rise = phonon + (scattering->band[from].bottom - scattering->band[to].bottom),
                   .strength = unit_strength(scattering) * strength};
}

static void add_nonpolar(Scattering *scattering, const arkbolt_phonon *phonon) {
  const int from = phonon->from - 1, to = phonon->to - 1;
  const double copies = scattering->band[to].copies;
  const double reached = from == to && copies > 1 ? (copies - 1) / copies : 1;
  const double strength = reached * M_PI * pow(phonon->coupling / CM, 2) * CHARGE * HBAR /
                          (scattering->material->density * GRAM_PER_CM3 * phonon->energy);
  add_transition(scattering, from, to, false, phonon->energy, strength);
  if (from != to)
    add_transition(scattering, to, from, false, phonon->energy, strength);
}

/* Froehlich's coupling, unscreened. */
static void add_polar(Scattering *scattering, int valley) {
  const arkbolt_material *material = scattering->material;
  const double strength = M_PI * pow(CHARGE, 3) * material->polar_phonon *
                          (1 / material->optical_permittivity - 1 / material->permittivity) /
                          (2 * HBAR * VACUUM_PERMITTIVITY * pow(unit_wavenumber(scattering), 2));
  add_transition(scattering, valley, valley, true, material->polar_phonon,
                 strength / scattering->band[valley].copies);
}

static double cooling_phonon(const Scattering *scattering) {
  double phonon = 0, strongest = 0;
  for (int t = 0; t < scattering->transitions; t++) {
    const Transition *own = &scattering->transition[t];
    const double cooling = own->polar ? INFINITY : own->strength * own->phonon;
    if (own->from == 0 && own->to == 0 && cooling > strongest)
      phonon = own->phonon, strongest = cooling;
  }
  return phonon;
}

Scattering scattering_by_phonons(const arkbolt_material *material, double temperature, double time,
                                 bool elastic) {
  Scattering scattering = {.material = material, .temperature = temperature, .time = time};
  for (int v = 0; v < MAX_VALLEYS && material->valleys[v].mass > 0; v++) {
    scattering.band[scattering.valleys++] = band_of(&scattering, &material->valleys[v], elastic);
    if (scattering.band[v].polar)
      add_polar(&scattering, v);
  }
  for (int p = 0; p < ARKBOLT_PHONONS; p++)
    if (material->phonons[p].energy > 0)
      add_nonpolar(&scattering, &material->phonons[p]);
  scattering.phonon = cooling_phonon(&scattering);
  return scattering;
}

Scattering scattering_of(const arkbolt_problem *problem) {
  if (problem->scattering != ARKBOLT_SCATTERING_PHONONS)
    return scattering_by_relaxation();
  return scattering_by_phonons(problem->material ? problem->material : arkbolt_silicon(),
                               problem->temperature, problem->collision_time,
                               problem->elastic_acoustic);
}

double scattering_donors(const arkbolt_problem *problem, double doping) {
  const bool scatter = problem->scattering == ARKBOLT_SCATTERING_PHONONS && !problem->no_impurities;
  return scatter ? doping * problem->density_unit : 0;
}

/* The lower wavenumber over the upper. */
static double wavenumber_ratio(const Scattering *scattering, const Transition *transition,
                               double energy) {
  const Valley *band = &scattering->band[transition->from];
  return band_wavenumber(band, energy) / band_wavenumber(band, energy + transition->rise);
}

/* The polar one has the factor ln((k' + k) / (k' - k)) / (k k'). */
double transition_strength(const Scattering *scattering, const Transition *transition,
                           double energy) {
  if (!transition->polar)
    return transition->strength;
  const double ratio = wavenumber_ratio(scattering, transition, energy);
  const double upper =
      band_wavenumber(&scattering->band[transition->to], energy + transition->rise);
  return transition->strength * 2 * (ratio > 0 ? atanh(ratio) / ratio : 1) / (upper * upper);
}

/* The cosine has the density 1 / (z - cosine), so the means are Legendre's functions of the second
 * kind, Q_degree(z) / Q_0(z). They fall as ratio^degree, and the recurrence's round-off grows as
 * its inverse: the two meet near NEGLIGIBLE. */
double transition_persistence(const Scattering *scattering, const Transition *transition,
                              double energy, int degree) {
  static const double NEGLIGIBLE = 1e-7;
  const double ratio = wavenumber_ratio(scattering, transition, energy);
  if (pow(ratio, degree) < NEGLIGIBLE)
    return 0;
  const double z = (ratio + 1 / ratio) / 2;
  double mean = 1, next = z - 1 / (2 * atanh(ratio));
  for (int l = 1; l <= degree; l++) {
    const double after = ((2 * l + 1) * z * next - l * mean) / (l + 1);
    mean = next;
    next = after;
  }
  return mean;
}

static void add_rate(const Scattering *scattering, const Transition *transition, bool absorbs,
                     double energy, Rates *rates) {
  const double lower = absorbs ? energy : energy - transition->rise;
  const double end = absorbs ? energy + transition->rise : lower;
  if (end <= 0)
    return;
  const double spontaneous =
      transition_strength(scattering, transition, lower) *
      band_states(&scattering->band[absorbs ? transition->to : transition->from], end);
  const double rate = spontaneous * (transition->occupation + !absorbs);
  rates->all += rate;
  rates->cooling += absorbs ? 0 : spontaneous * transition->phonon;
  if (transition->polar) {
    rates->polar += rate;
    rates->kept[absorbs] = rate * transition_persistence(scattering, transition, lower, 1);
  }
}

Rates scattering_rates(const Scattering *scattering, int valley, double energy) {
  if (!scattering->material)
    return (Rates){.all = 1};
  const Valley *band = &scattering->band[valley];
  Rates rates = {.all = band->acoustic * band_states(band, energy)};
  for (int t = 0; t < scattering->transitions; t++) {
    const Transition *transition = &scattering->transition[t];
    if (transition->from == valley)
      add_rate(scattering, transition, true, energy, &rates);
    if (transition->to == valley)
      add_rate(scattering, transition, false, energy, &rates);
  }
  return rates;
}

double band_energy_diffusion(const Valley *band, double energy) {
  const double k = band_wavenumber(band, energy);
  return band->acoustic * band_states(band, energy) * band->recoil * k * k;
}

double scattering_mobility_unit(const Scattering *scattering) {
  return CHARGE * scattering->time / (unit_mass(scattering) * CM * CM);
}
