/* Flights, collisions, walls and contacts. */
#include "ensemble.h"

#include <string.h>

enum { BLOCK = 512 };

static inline float states(const Band *band, float energy) {
  energy = energy > 0 ? energy : 0;
  return sqrtf(energy * (1 + band->alpha * energy)) * (1 + 2 * band->alpha * energy);
}

static inline const Region *region_of(const Ensemble *ensemble, float x, float y) {
  return ensemble->region + ensemble->region_at[(int)x * ensemble->rows + (int)y];
}

static inline float rate(const Region *region, int valley, float momentum_squared) {
  const int bin = (int)(BINS_PER_MOMENTUM * sqrtf(momentum_squared));
  require(bin < BINS, "an electron has left the table of rates");
  return region->rate[valley][bin];
}

static float momentum_of(const Band *band, float energy) {
  return sqrtf(2 * band->mass * energy * (1 + band->alpha * energy));
}

static float exponential(Ensemble *ensemble) {
  return -logf(uniform(ensemble));
}

/* A parabolic band's, thinned to Kane's up to 25 kT. The Maxwellian is taken to lie in the lowest
 * valley, which leaves out 2e-4 of it in GaAs at 300 K. */
static float thermal_energy(Ensemble *ensemble) {
  const Band *band = ensemble->band;
  for (;;) {
    const float c = cosf((float)M_PI * uniform(ensemble)), first = exponential(ensemble);
    const float energy = first + exponential(ensemble) * c * c;
    if (band->alpha == 0 ||
        uniform(ensemble) * states(band, 25) * sqrtf(energy) <= 5 * states(band, energy))
      return energy;
  }
}

/* Starts a flight: isotropic (Marsaglia), or with a sign by the cosine law along the axis. */
static void launch(Ensemble *ensemble, float *e, float energy, int axis, float sign) {
  const float p = momentum_of(ensemble->band + (int)e[VALLEY], energy);
  float a = 0, b = 0, s = 1;
  while (s >= 1) {
    a = 2 * uniform(ensemble) - 1;
    b = 2 * uniform(ensemble) - 1;
    s = a * a + b * b;
  }
  const float root = sqrtf(1 - s), across = sign != 0 ? p : 2 * p * root;
  e[PX + axis] = sign != 0 ? sign * p * root : p * (1 - 2 * s);
  e[PY - axis] = across * a;
  e[PZ] = across * b;
  e[DEPTH] = exponential(ensemble);
}

/* The cosine has the density 1 / (z - cosine). The part of a random direction that lies across the
 * old momentum gives the azimuth. */
static void deflect(Ensemble *ensemble, float *e, const float *before) {
  double old = 0, own = 0, along = 0;
  for (int k = 0; k < 3; k++) {
    old += (double)before[k] * before[k];
    own += (double)e[PX + k] * e[PX + k];
    along += (double)before[k] * e[PX + k];
  }
  const double across = own - along * along / old, z = (old + own) / (2 * sqrt(old * own));
  if (!(across > 1e-9 * own))
    return;
  const double cosine = z - (z + 1) * pow((z - 1) / (z + 1), uniform(ensemble));
  const double sine = sqrt(fmax(1 - cosine * cosine, 0));
  for (int k = 0; k < 3; k++)
    e[PX + k] = (float)(sqrt(own) * (cosine * before[k] / sqrt(old) +
                                     sine * (e[PX + k] - along / old * before[k]) / sqrt(across)));
}

static void collide(Ensemble *ensemble, float *e, const Crystal *crystal, double energy) {
  const int from = (int)e[VALLEY];
  const float before[] = {e[PX], e[PY], e[PZ]};
  double sum[CHANNELS + 1] = {0};
  for (int c = 0; c < crystal->channels; c++)
    sum[c + 1] = sum[c] + crystal_rate(crystal, from, crystal->channel[from] + c, energy);
  const double pick = uniform(ensemble) * sum[crystal->channels];
  int picked = 0;
  while (sum[picked + 1] < pick)
    picked++;
  const Channel *channel = crystal->channel[from] + picked;
  e[VALLEY] = (float)channel->to;
  launch(ensemble, e, (float)(crystal_final_energy(crystal, from, channel, energy) / crystal->kt),
         0, 0);
  if (channel->process == POLAR)
    deflect(ensemble, e, before);
}

static inline void deposit(Ensemble *ensemble, float x, float y) {
  const int i = (int)x, j = (int)y;
  const float a = x - (float)i, b = y - (float)j;
  float *left = ensemble->charge + i * ensemble->rows + j, *right = left + ensemble->rows;
  left[0] += (1 - a) * (1 - b);
  right[0] += a * (1 - b);
  if (ensemble->rows > 1) {
    left[1] += (1 - a) * b;
    right[1] += a * b;
  }
}

/* Absorbs an electron that has passed a wall, or bounces it along its parabola in the wall's field:
 * a plain mirror would heat an inversion layer. */
static bool survives_wall(Ensemble *ensemble, float *e, int axis, float mass, float left) {
  const int side = e[axis] > 0, other = 1 - axis;
  const float *speed = ensemble->speed;
  float at[2], force[2];
  at[axis] = (float)(side * ensemble->cells[axis]);
  const float beyond = e[axis] - at[axis];
  const float slope = e[PX + other] * speed[other] / (e[PX + axis] * speed[axis]);
  at[other] = fminf(fmaxf(e[other] - beyond * slope, 0), (float)ensemble->cells[other]);
  for (Contact *c = ensemble->contact; c < ensemble->contact + ensemble->contacts; c++) {
    if (c->axis == axis && c->side == side && c->capacitance == 0 && at[other] >= (float)c->first &&
        at[other] <= (float)c->last) {
      c->collected++;
      return false;
    }
  }
  force_at(ensemble, at[0], at[1], force);
  const float now = e[PX + axis] + force[axis] * (0.5F - left);
  const float hit = copysignf(sqrtf(fmaxf(now * now - 2 * mass * force[axis] * beyond, 0)), beyond);
  const float since = fminf(fabsf(2 * mass * beyond / (now + hit)), 1);
  e[PX + axis] -= 2 * hit;
  e[axis] = at[axis] + (float)(1 - 2 * side) * fabsf(beyond - force[axis] * since * since / mass);
  require(e[axis] >= 0 && e[axis] <= (float)ensemble->cells[axis], "the time step is too long");
  return true;
}

static bool survives_flight(Ensemble *ensemble, float *e, float left) {
  while (left > 0) {
    const float square = e[PX] * e[PX] + e[PY] * e[PY] + e[PZ] * e[PZ];
    const Band *band = ensemble->band + (int)e[VALLEY];
    const Region *region = region_of(ensemble, e[X], e[Y]);
    const float stretch = band->mass * band_stretch(band, square);
    const float total = rate(region, (int)e[VALLEY], square);
    const bool collides = e[DEPTH] < total * left;
    const float time = collides ? e[DEPTH] / total : left;
    e[X] += ensemble->speed[0] * e[PX] / stretch * time;
    e[Y] += ensemble->speed[1] * e[PY] / stretch * time;
    e[DEPTH] -= total * time;
    left -= time;
    for (int k = 0; k < 2; k++)
      if ((e[k] < 0 || e[k] > (float)ensemble->cells[k]) &&
          !survives_wall(ensemble, e, k, stretch / ensemble->speed[k], left))
        return false;
    if (collides && ensemble->relaxes)
      launch(ensemble, e, thermal_energy(ensemble), 0, 0);
    else if (collides)
      collide(ensemble, e, &region->crystal, band_energy(band, square) * ensemble->volt);
  }
  return true;
}

static void store(Ensemble *ensemble, int index, const float *e) {
  require(index < ELECTRONS, "too many electrons");
  for (int k = 0; k < STATE; k++)
    ensemble->state[k][index] = e[k];
  deposit(ensemble, e[X], e[Y]);
}

void flight_add_thermal(Ensemble *ensemble, float x, float y) {
  float e[STATE] = {x, y};
  launch(ensemble, e, thermal_energy(ensemble), 0, 0);
  store(ensemble, ensemble->count++, e);
}

void flight_kick(Ensemble *ensemble, int first, int end, float time) {
  for (int i = first; i < end; i++) {
    float force[2];
    force_at(ensemble, ensemble->state[X][i], ensemble->state[Y][i], force);
    ensemble->state[PX][i] += time * force[0];
    ensemble->state[PY][i] += time * force[1];
  }
}

/* Moves the electrons that meet nothing in this step. */
static void fly_quiet(Ensemble *ensemble, int first, int end, int quiet[BLOCK]) {
  const float width = fmaxf((float)ensemble->cells[0], 1),
              height = fmaxf((float)ensemble->cells[1], 1);
  for (int i = first; i < end; i++) {
    const float px = ensemble->state[PX][i], py = ensemble->state[PY][i],
                pz = ensemble->state[PZ][i];
    const int valley = (int)ensemble->state[VALLEY][i];
    const Band *band = ensemble->band + valley;
    const float square = px * px + py * py + pz * pz,
                stretch = band->mass * band_stretch(band, square);
    const float used =
        rate(region_of(ensemble, ensemble->state[X][i], ensemble->state[Y][i]), valley, square);
    const float dx = ensemble->speed[0] / stretch * px, dy = ensemble->speed[1] / stretch * py;
    const float x = ensemble->state[X][i] + dx, y = ensemble->state[Y][i] + dy;
    const int moves =
        (used < ensemble->state[DEPTH][i]) & (x >= 0) & (x < width) & (y >= 0) & (y < height);
    ensemble->state[X][i] += (float)moves * dx;
    ensemble->state[Y][i] += (float)moves * dy;
    ensemble->state[DEPTH][i] -= (float)moves * used;
    quiet[i - first] = moves;
  }
}

/* The last electron takes the place of one that is absorbed. */
static void fly_eventful(Ensemble *ensemble, int index) {
  float e[STATE];
  for (int k = 0; k < STATE; k++)
    e[k] = ensemble->state[k][index];
  if (survives_flight(ensemble, e, 1)) {
    store(ensemble, index, e);
    return;
  }
  ensemble->count--;
  for (int k = 0; k < STATE; k++)
    ensemble->state[k][index] = ensemble->state[k][ensemble->count];
}

/* The flux in energy goes as E (1 + alpha E) exp(-E). */
static void emit(Ensemble *ensemble, Contact *c) {
  const int span = c->last - c->first;
  const double mean = c->density * ensemble->width[0] * ensemble->width[1] / ensemble->weight *
                      fmax(span, 1) * ensemble->speed[c->axis] * ensemble->wall_flux;
  for (int left = (int)(mean + (1 - uniform(ensemble))); left > 0; left--) {
    float e[STATE] = {0},
          product = uniform(ensemble) * (1 + 2 * ensemble->band->alpha) > 1 ? uniform(ensemble) : 1;
    e[c->axis] = (float)(c->side * ensemble->cells[c->axis]);
    e[1 - c->axis] = (float)c->first + (float)span * uniform(ensemble);
    product *= uniform(ensemble);
    launch(ensemble, e, -logf(product * uniform(ensemble)), c->axis, (float)(1 - 2 * c->side));
    if (survives_flight(ensemble, e, uniform(ensemble)))
      store(ensemble, ensemble->count++, e);
    c->collected--;
  }
}

void flight_step(Ensemble *ensemble) {
  memset(ensemble->charge, 0, (size_t)ensemble->nodes * sizeof *ensemble->charge);
  for (int end = ensemble->count; end > 0; end = (end - 1) / BLOCK * BLOCK) {
    const int first = (end - 1) / BLOCK * BLOCK;
    int quiet[BLOCK] = {0};
    flight_kick(ensemble, first, end, 1);
    fly_quiet(ensemble, first, end, quiet);
    for (int i = end - 1; i >= first; i--) {
      if (quiet[i - first])
        deposit(ensemble, ensemble->state[X][i], ensemble->state[Y][i]);
      else
        fly_eventful(ensemble, i);
    }
  }
  for (int c = 0; c < ensemble->contacts; c++)
    emit(ensemble, ensemble->contact + c);
}
