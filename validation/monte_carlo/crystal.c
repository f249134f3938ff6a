#include "crystal.h"

#include <string.h>

enum { RUNGS = 48, POINTS = 64 };

/* Caughey and Thomas (1967); Arora, Hauser and Roulston (1982). */
static double silicon_mobility(double doping, double temperature) {
  const double t = temperature / 300;
  const double crowding = pow(doping / (1.3e17 * pow(t, 2.4)), 0.91 * pow(t, -0.146));
  return 92 * pow(t, -0.57) + 1268 * pow(t, -2.33) / (1 + crowding);
}

/* Sotoodeh, Khalid and Rezazadeh (2000). */
static double gaas_mobility(double doping, double temperature) {
  const double t = temperature / 300;
  return 500 + (9400 * pow(t, -2.1) - 500) / (1 + pow(doping / (6e16 * pow(t, 3)), 0.394));
}

/* Jacoboni and Reggiani (1983). */
static const Lattice silicon = {1,     {{0.32, 0.5, 0, 1, 9}}, 2330, 9040, 11.7, 11.7, 11.4e10,
                                0.063, silicon_mobility};

/* After Littlejohn, Hauser and Glisson (1977), with one phonon and a tuned upper mass. */
static const Lattice gaas = {.valleys = 2,
                             .valley = {{0.063, 0.61, 0, 1, 7}, {0.32, 0.461, 9 * 0.03536, 4, 9.2}},
                             .density = 5360,
                             .sound_speed = 5240,
                             .slow_permittivity = 12.9,
                             .fast_permittivity = 10.92,
                             .coupling = 1e11,
                             .phonon = 0.03536,
                             .measured_mobility = gaas_mobility};

double valley_wavenumber(const Valley *valley, double energy) {
  return sqrt(2 * ELECTRON_MASS * CHARGE / (HBAR * HBAR) * valley->mass * energy *
              (1 + valley->alpha * energy));
}

double valley_energy(const Valley *valley, double wavenumber_squared) {
  const double parabolic =
      HBAR * HBAR / (2 * ELECTRON_MASS * CHARGE) * wavenumber_squared / valley->mass;
  return parabolic / (0.5 + sqrt(0.25 + valley->alpha * parabolic));
}

double valley_mass(const Valley *valley, double energy) {
  return ELECTRON_MASS * valley->mass * (1 + 2 * valley->alpha * energy);
}

double valley_states(const Valley *valley, double energy) {
  if (energy <= 0)
    return 0;
  return valley_mass(valley, energy) * valley_wavenumber(valley, energy) *
         (1 / (2 * M_PI * M_PI * HBAR * HBAR));
}

double crystal_final_energy(const Crystal *crystal, int from, const Channel *channel,
                            double energy) {
  const Valley *valley = crystal->lattice->valley;
  return energy + (valley[from].bottom - valley[channel->to].bottom) - channel->loss;
}

double crystal_rate(const Crystal *crystal, int from, const Channel *channel, double energy) {
  const Valley *valley = crystal->lattice->valley;
  const double end = crystal_final_energy(crystal, from, channel, energy);
  const double states = valley_states(valley + channel->to, end);
  if (states == 0 || channel->process == OPTICAL ||
      (channel->process == ELASTIC && crystal->impurity == 0))
    return channel->strength * states;
  const double k = valley_wavenumber(valley + from, energy);
  if (channel->process == POLAR) {
    const double after = valley_wavenumber(valley + from, end);
    return states * channel->strength * log((k + after) / fabs(k - after)) / (k * after);
  }
  const double b = 4 * k * k / crystal->screening;
  return states *
         (channel->strength + crystal->impurity * (log1p(b) - b / (1 + b)) / pow(k * k, 2));
}

/* Only the lowest valley has the polar phonon. */
static void list_channels(Crystal *crystal, int from) {
  const Lattice *lattice = crystal->lattice;
  const double phonon = lattice->phonon, kt = crystal->kt;
  const double acoustic = 2 * M_PI * kt * CHARGE *
                          pow(lattice->valley[from].deformation * CHARGE, 2) /
                          (HBAR * lattice->density * pow(lattice->sound_speed, 2));
  const double optical =
      M_PI * pow(lattice->coupling, 2) * CHARGE * HBAR / (lattice->density * phonon);
  const double polar = M_PI * pow(CHARGE, 3) * phonon / (2 * HBAR * VACUUM) *
                       (1 / lattice->fast_permittivity - 1 / lattice->slow_permittivity);
  Channel *next = crystal->channel[from];
  *next++ = (Channel){ELASTIC, from, 0, acoustic};
  for (int to = 0; to < lattice->valleys; to++) {
    const Process process = from + to == 0 && polar > 0 ? POLAR : OPTICAL;
    const double copies = lattice->valley[to].copies - (from == to && from > 0);
    const double strength = process == POLAR ? polar : optical * copies;
    *next++ = (Channel){process, to, phonon, -strength / expm1(-phonon / kt)};
    *next++ = (Channel){process, to, -phonon, strength / expm1(phonon / kt)};
  }
}

/* The total rate. `kept` is the polar rate times its mean cosine, downwards and upwards. */
static double total_rate(const Crystal *crystal, int from, double energy, double kept[2]) {
  const Valley *valley = crystal->lattice->valley + from;
  double total = 0;
  kept[0] = kept[1] = 0;
  for (int c = 0; c < crystal->channels; c++) {
    const Channel *channel = crystal->channel[from] + c;
    const double rate = crystal_rate(crystal, from, channel, energy);
    total += rate;
    if (channel->process != POLAR || rate == 0)
      continue;
    const double s =
        valley_wavenumber(valley, energy - channel->loss) / valley_wavenumber(valley, energy);
    kept[channel->loss < 0] = rate * ((s + 1 / s) / 2 - 1 / log((1 + s) / fabs(1 - s)));
  }
  return total;
}

/* The polar phonon links the free paths at the energies x + j phonon in a symmetric tridiagonal
 * system, so one sweep from the top gives the sum. */
double crystal_mobility(const Crystal *crystal) {
  double conduction = 0, density = 0;
  for (int ladder = 0; ladder < crystal->lattice->valleys * POINTS; ladder++) {
    const int from = ladder / POINTS;
    const Valley *valley = crystal->lattice->valley + from;
    const double angle = M_PI * (ladder % POINTS + 0.5) / POINTS;
    double path = 0, link = 0, kept[2];
    for (int rung = RUNGS - 1; rung >= 0; rung--) {
      const double energy = crystal->lattice->phonon * (rung + (1 - cos(angle)) / 2);
      const double total = total_rate(crystal, from, energy, kept), pivot = total - kept[1] * link;
      const double electrons = sin(angle) * valley->copies * valley_states(valley, energy) *
                               exp(-(energy + valley->bottom) / crystal->kt);
      const double source =
          HBAR * valley_wavenumber(valley, energy) / valley_mass(valley, energy) + kept[1] * path;
      path = source / pivot;
      link = kept[0] / pivot;
      conduction += electrons * source * path;
      density += electrons;
    }
  }
  return 1e4 * conduction / (3 * crystal->kt * density);
}

/* Bisects for the factor. Its aim fades from the phonons' mobility to the measured one. */
static void add_impurities(Crystal *crystal, double temperature, double doping) {
  const double pure = 1 / crystal->lattice->measured_mobility(0, temperature);
  const double doped = 1 / crystal->lattice->measured_mobility(doping, temperature);
  const double gap = pure - 1 / crystal_mobility(crystal);
  const double aim = 1 / (doped - gap * exp((pure - doped) / fabs(gap)));
  const double coulomb = CHARGE * CHARGE / (crystal->lattice->slow_permittivity * VACUUM);
  crystal->screening = 1e6 * doping * coulomb / (crystal->kt * CHARGE);
  double low = -30, high = 20;
  while (high - low > 1e-7) {
    const double middle = (low + high) / 2;
    crystal->factor = exp(middle);
    crystal->impurity = crystal->factor * M_PI * 1e6 * doping * coulomb * coulomb / (4 * HBAR);
    *(crystal_mobility(crystal) > aim ? &low : &high) = middle;
  }
}

Crystal crystal_of(const char *material, double temperature, double doping) {
  const bool is_gaas = strcmp(material, "gaas") == 0;
  require(is_gaas || strcmp(material, "silicon") == 0, "the material must be silicon or gaas");
  Crystal crystal = {.lattice = is_gaas ? &gaas : &silicon, .kt = BOLTZMANN * temperature / CHARGE};
  crystal.channels = 1 + 2 * crystal.lattice->valleys;
  for (int from = 0; from < crystal.lattice->valleys; from++)
    list_channels(&crystal, from);
  if (doping > 0)
    add_impurities(&crystal, temperature, doping);
  return crystal;
}
