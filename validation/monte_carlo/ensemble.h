/* Ensemble Monte Carlo: in bulk, or on a uniform mesh in one or two dimensions. A step kicks by the
 * field, then flies with collisions at their exact times, which is of second order. Charge and
 * force have linear weights on the nodes. Energy is in kT, momentum in sqrt(m kT) of the lowest
 * valley's mass, time in steps and position in cells. */
#ifndef VALIDATION_MONTE_CARLO_ENSEMBLE_H
#define VALIDATION_MONTE_CARLO_ENSEMBLE_H

#include "crystal.h"

enum {
  X,
  Y,
  PX,
  PY,
  PZ,
  VALLEY,
  DEPTH,
  STATE
}; /* an electron collides when its DEPTH is used up */
enum { ELECTRONS = 4000080, NODES = 200000, CONTACTS = 4, REGIONS = 8 };
enum { BINS = 8192, BINS_PER_MOMENTUM = 100 };

/* The nodes from first to last of a wall across `axis`. With a capacitance it is over an oxide. */
typedef struct Contact {
  int axis, side, first, last;
  double potential, density, capacitance, collected;
} Contact;

typedef struct Band {
  float mass, alpha;
} Band;

/* The cells of one doping. */
typedef struct Region {
  double doping;
  Crystal crystal;
  float rate[VALLEYS][BINS]; /* of all collisions, by the momentum */
} Region;

/* Node (i, j) is at [i * rows + j]. */
typedef struct Ensemble {
  Band band[VALLEYS];
  Region region[REGIONS];
  int regions, region_at[NODES]; /* of the cell after a node */
  bool relaxes;                  /* a collision then draws from the Maxwellian */
  double permittivity;
  double volt, thermal_speed, step; /* kT/q, sqrt(kT/m) and the step, in SI units */
  double weight, wall_flux;         /* electrons for each particle; a Maxwellian's flux */
  double width[2];                  /* of a cell, in m */
  float speed[2];                   /* the thermal one, in cells a step */
  int cells[2], rows, nodes, count, contacts;
  Contact contact[CONTACTS];
  uint64_t seed;

  float state[STATE][ELECTRONS], force[NODES][2], charge[NODES];
  double donors[NODES], potential[NODES];
  /* On a wall, the potential's outward rise in a cell is stiffness (applied - potential). */
  double stiffness[NODES][2], applied[NODES], bond[NODES];
  double *inverses; /* [nodes][rows] */
} Ensemble;

/* Above 0, and at most 1. */
static inline float uniform(Ensemble *ensemble) {
  return (float)(int64_t)(random_bits(&ensemble->seed) >> 1 | 1) * 0x1p-63F;
}

/* 1 + 2 alpha energy, so that the velocity is the momentum over it and the mass. */
static inline float band_stretch(const Band *band, float momentum_squared) {
  return sqrtf(1 + 2 * band->alpha * momentum_squared / band->mass);
}

static inline float band_energy(const Band *band, float momentum_squared) {
  return momentum_squared / (band->mass * (1 + band_stretch(band, momentum_squared)));
}

static inline void force_at(const Ensemble *ensemble, float x, float y, float force[2]) {
  const int i = (int)x, j = (int)y;
  const float a = x - (float)i, b = y - (float)j;
  const float(*left)[2] = ensemble->force + i * ensemble->rows + j,
        (*right)[2] = left + ensemble->rows;
  force[0] = (1 - a) * left[0][0] + a * right[0][0];
  force[1] = 0;
  for (int k = 0; k < 2 && ensemble->rows > 1; k++)
    force[k] = (1 - b) * (left[0][k] + a * (right[0][k] - left[0][k])) +
               b * (left[1][k] + a * (right[1][k] - left[1][k]));
}

/* flight.c */
void flight_add_thermal(Ensemble *ensemble, float x, float y);
void flight_kick(Ensemble *ensemble, int first, int end, float time);
/* One step of every electron and contact, which gives the charge anew. */
void flight_step(Ensemble *ensemble);

/* mesh_field.c. The share of a cell's side along an axis that belongs to a node. */
double field_share(const Ensemble *ensemble, int node, int axis);
void field_factor(Ensemble *ensemble);
void field_solve(Ensemble *ensemble);

#endif
