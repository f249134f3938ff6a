/* Kinetic energy: discontinuous elements of three Gauss nodes, in the units of
 * materials/scattering.h. Node j of element e has the index i = e * ENERGY_NODES + j. The valleys
 * follow each other, and within each the energies ascend. Entry (i, l) of a matrix is at
 * [i * size + l]. */
#ifndef ARKBOLT_ORDINATES_ENERGY_ENERGY_GRID_H
#define ARKBOLT_ORDINATES_ENERGY_ENERGY_GRID_H

#include "materials/scattering.h"

enum { ENERGY_NODES = 3, ENERGY_LEVELS = 6 };

/* What a grid is asked for. */
typedef struct EnergyPlan {
  double top;   /* that it reaches at least, from the lowest bottom; a valley above is left out */
  int level;    /* from 0 to ENERGY_LEVELS - 1; each has about 1.5 times the elements of the last */
  double paths; /* the device's length in free paths; INFINITY for a uniform material */
} EnergyPlan;

typedef struct Element {
  double from, to;
  double base; /* polynomials are in sqrt(E - base); negative: in E */
  int valley;
} Element;

typedef struct EnergyGrid {
  Scattering scattering;
  int elements, size;
  Element *element;
  int start[MAX_VALLEYS + 1]; /* each valley's first node; one that is left out has none */

  /* [size] */
  double *energy, *wavenumber, *speed;
  double *level;      /* the energy plus the valley's bottom */
  double *states;     /* the weight over dE */
  double *weight;     /* k^2 dk: the density is the sum of weight times f's mean over directions */
  double *maxwellian; /* M, of density 1. It may underflow: do not divide by it. */
  double *projection; /* n of f = n M + r is the sum of projection times that mean; 1 for M */

  /* The force. With `along` its part along a direction, (along / k^2) d(k^2 r)/dk at node i is
   *   along (from_high[i] r(upper edge) - from_low[i] r(lower edge) + sum of volume[i][l] r[l])
   * over the element's nodes l. An element's r at its edges is the sum of low r, or of high r.
   * from_above is from_high, but 0 at the top of a valley, where nothing enters. */
  double *bend; /* [size] 1 / k, which multiplies the turning */
  double *low, *high, *from_low, *from_high, *from_above;
  double *volume; /* [size][ENERGY_NODES] */

  /* Collisions but those with impurities: Q f = gain (f's mean over directions) - loss f, and the
   * polar phonon's gains of energy_collisions.h. They keep the density and M to round-off. */
  double *loss; /* [size] */
  double *gain; /* [size][size] */
} EnergyGrid;

static inline const Valley *energy_band(const EnergyGrid *grid, int element) {
  return &grid->scattering.band[grid->element[element].valley];
}

/* The first node of a valley's top element; -1 if it has none. */
static inline int energy_top_node(const EnergyGrid *grid, int valley) {
  const int end = grid->start[valley + 1];
  return end > grid->start[valley] ? end - ENERGY_NODES : -1;
}

/* False if memory runs out; energy_grid_destroy() is safe then too. */
bool energy_grid_create(EnergyGrid *grid, const Scattering *scattering, EnergyPlan plan);
void energy_grid_destroy(EnergyGrid *grid);

/* The grid's size, without building it. */
int energy_grid_size(const Scattering *scattering, EnergyPlan plan);

/* A top energy for electrons that fall through at most `drop` (kT; may be INFINITY), under a force
 * of at most `force` (dk/dt = force, in 1 / time). */
double energy_top(const Scattering *scattering, double drop, double force);

/* A valley's element that holds an energy, and its nodes' polynomials there; -1 above the top. */
int energy_basis(const EnergyGrid *grid, int valley, double energy, double value[ENERGY_NODES]);

/* Writes the [size] rates of impurities at a doping in cm^-3: Q f gains rate (mean - f). */
void energy_impurity_rates(const EnergyGrid *grid, double doping, double *rate);

/* Writes the [to->size][from->size] matrix that carries f to another grid of the same material. It
 * keeps the density, and takes M to M. */
void energy_transfer(const EnergyGrid *from, const EnergyGrid *to, double *matrix);

/* Writes the density by kinetic energy, in all valleys together, at the first valley's nodes. f is
 * the mean over directions. The density is kept. */
void energy_distribution(const EnergyGrid *grid, const double *f, double *values);

#endif
