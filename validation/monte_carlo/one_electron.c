/* Electrons in a uniform field, one at a time, with exact flights.
 *   one_electron mobility MATERIAL K DOPING            the impurities' factor, and the mobility
 *   one_electron steady MATERIAL K DOPING FIELD NS     the steady state
 *   one_electron step MATERIAL K DOPING FIELD NS       the first ps from the Maxwellian
 * The doping is in cm^-3 and the field in kV/cm. NS is the time of all electrons together. A line
 * holds the velocity (cm/s), the energy (eV) and the upper share, each with its standard error. */
#include "crystal.h"

#include <string.h>

enum { BINS = 1024, BATCHES = 64, TICKS = 200 };
enum { VELOCITY, ENERGY, UPPER, MOMENTS };

typedef struct Electron {
  int valley;
  double along, across; /* k along the field, and k^2 across it */
} Electron;

typedef struct Flights {
  Crystal crystal;
  double kick, tick, bin;                      /* dk/dt; in a tick, k moves by at most one bin */
  double ceiling[VALLEYS][BINS][CHANNELS + 1]; /* bounds on the rates, summed over the channels */
  uint64_t seed;
} Flights;

typedef struct Tally {
  double sum[MOMENTS], squares[MOMENTS], count;
} Tally;

static double uniform(Flights *flights) {
  return ((double)(random_bits(&flights->seed) >> 12) + 0.5) * 0x1p-52;
}

static const Valley *valley_of(const Flights *flights, int index) {
  return flights->crystal.lattice->valley + index;
}

static double energy_of(const Flights *flights, Electron electron) {
  return valley_energy(valley_of(flights, electron.valley),
                       electron.along * electron.along + electron.across);
}

static void set_field(Flights *flights, double field, double tick) {
  const Crystal *crystal = &flights->crystal;
  flights->kick = 1e5 * field * CHARGE / HBAR;
  flights->tick = tick;
  flights->bin = fmax(flights->kick * tick, 1e7);
  for (int index = 0; index < crystal->lattice->valleys * BINS; index++) {
    const int from = index / BINS, bin = index % BINS;
    double *ceiling = flights->ceiling[from][bin];
    for (int c = 0; c < crystal->channels; c++) {
      double most = 0;
      for (int sample = 0; sample <= 61; sample++) {
        const double k = fmax(bin - 1 + 0.05 * sample, 1e-3) * flights->bin;
        const double energy = valley_energy(valley_of(flights, from), k * k);
        most = fmax(most, crystal_rate(crystal, from, crystal->channel[from] + c, energy));
      }
      ceiling[c + 1] = ceiling[c] + 1.02 * most;
    }
  }
}

static Electron at_cosine(int valley, double k, double cosine) {
  return (Electron){valley, k * cosine, k * k * fmax(1 - cosine * cosine, 0)};
}

/* By rejection from an exponential that is twice as hot. */
static Electron thermal(Flights *flights) {
  const double kt = flights->crystal.kt;
  for (;;) {
    const int index = (int)(flights->crystal.lattice->valleys * uniform(flights));
    const Valley *valley = valley_of(flights, index);
    const double energy = -2 * kt * log(uniform(flights)), cosine = 2 * uniform(flights) - 1;
    const double boltzmann = valley->copies * exp(-(energy / 2 + valley->bottom) / kt);
    if (uniform(flights) * valley_states(valley_of(flights, 0), kt) <
        valley_states(valley, energy) * boltzmann)
      return at_cosine(index, valley_wavenumber(valley, energy), cosine);
  }
}

static Electron scattered(Flights *flights, Electron electron, const Channel *channel) {
  const double energy = energy_of(flights, electron), u = uniform(flights);
  const double after =
      valley_wavenumber(valley_of(flights, channel->to),
                        crystal_final_energy(&flights->crystal, electron.valley, channel, energy));
  if (channel->process != POLAR)
    return at_cosine(channel->to, after, 2 * u - 1);
  const double k = valley_wavenumber(valley_of(flights, electron.valley), energy);
  const double z = (k / after + after / k) / 2, turn = z - (z + 1) * pow(1 - 2 / (z + 1), u);
  const double aside =
      sqrt(fmax(1 - turn * turn, 0) * electron.across) * cos(M_PI * uniform(flights));
  return at_cosine(channel->to, after, (electron.along * turn + aside) / k);
}

/* For one tick. Returns the energy given to the lattice. */
static double fly(Flights *flights, Electron *electron) {
  const Crystal *crystal = &flights->crystal;
  double left = flights->tick, lost = 0;
  for (;;) {
    const int bin =
        (int)(sqrt(electron->along * electron->along + electron->across) / flights->bin);
    require(bin < BINS, "an electron has left the table of rates");
    const double *ceiling = flights->ceiling[electron->valley][bin];
    const double time = -log(uniform(flights)) / ceiling[crystal->channels];
    electron->along += flights->kick * fmin(time, left);
    left -= time;
    if (left <= 0)
      return lost;
    const double pick = uniform(flights) * ceiling[crystal->channels];
    int c = 0;
    while (pick > ceiling[c + 1])
      c++;
    const Channel *channel = crystal->channel[electron->valley] + c;
    const double rate =
        crystal_rate(crystal, electron->valley, channel, energy_of(flights, *electron));
    require(rate <= ceiling[c + 1] - ceiling[c], "a rate exceeds its bound");
    if (pick - ceiling[c] < rate) {
      *electron = scattered(flights, *electron, channel);
      lost += channel->loss;
    }
  }
}

static void record(Tally *tally, const double value[MOMENTS]) {
  for (int m = 0; m < MOMENTS; m++) {
    tally->sum[m] += value[m];
    tally->squares[m] += value[m] * value[m];
  }
  tally->count++;
}

static void print(const Tally *tally) {
  for (int m = 0; m < MOMENTS; m++) {
    const double mean = tally->sum[m] / tally->count;
    const double variance = fmax(tally->squares[m] / tally->count - mean * mean, 0);
    printf("%.6g,%.2g%s", mean, sqrt(variance / (tally->count - 1)), m == UPPER ? "\n" : ",");
  }
}

/* In batches, after one that is discarded. The path is the energy lost over the force. */
static void steady(Flights *flights, double field, double time) {
  set_field(flights, field, fmin(1e-13, 1e8 * HBAR / (1e5 * field * CHARGE)));
  const double ticks = ceil(time / (BATCHES * flights->tick));
  Electron electron = thermal(flights);
  Tally tally = {0};
  for (int batch = 0; batch <= BATCHES; batch++) {
    double mean[MOMENTS] = {0};
    for (long tick = 0; tick < (long)ticks; tick++) {
      mean[VELOCITY] += fly(flights, &electron) / (1e3 * field * flights->tick * ticks);
      mean[ENERGY] += energy_of(flights, electron) / ticks;
      mean[UPPER] += electron.valley / ticks;
    }
    if (batch > 0)
      record(&tally, mean);
  }
  print(&tally);
}

static void step(Flights *flights, double field, double time) {
  Tally tally[TICKS + 1] = {0};
  set_field(flights, field, 1e-12 / TICKS);
  for (long count = lround(time / 1e-12); count > 0; count--) {
    Electron electron = thermal(flights);
    for (int tick = 0; tick <= TICKS; tick++) {
      const double energy = energy_of(flights, electron);
      const double mass = valley_mass(valley_of(flights, electron.valley), energy);
      record(tally + tick, (double[]){100 * HBAR * electron.along / mass, energy, electron.valley});
      fly(flights, &electron);
    }
  }
  for (int tick = 0; tick <= TICKS; tick++) {
    printf("%g,", (double)tick / TICKS);
    print(tally + tick);
  }
}

int main(int count, char **words) {
  const bool linear = count == 5 && strcmp(words[1], "mobility") == 0;
  const bool in_time = count == 7 && strcmp(words[1], "step") == 0;
  require(linear || in_time || (count == 7 && strcmp(words[1], "steady") == 0),
          "usage: one_electron mobility|steady|step MATERIAL K DOPING [FIELD NS]");
  Flights *flights = calloc(1, sizeof *flights);
  require(flights, "out of memory");
  flights->crystal = crystal_of(words[2], number_in(words[3]), number_in(words[4]));
  flights->seed = 1;
  if (linear)
    printf("%.5g,%.6g\n", flights->crystal.factor, crystal_mobility(&flights->crystal));
  else
    (in_time ? step : steady)(flights, number_in(words[5]), 1e-9 * number_in(words[6]));
  free(flights);
  return 0;
}
