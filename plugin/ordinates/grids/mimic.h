/* Drift and diffusion with the velocity that the uniform material has at each field and doping. Its
 * solution shows where a mesh needs cells, and starts Newton's method. */
#ifndef ARKBOLT_ORDINATES_GRIDS_MIMIC_H
#define ARKBOLT_ORDINATES_GRIDS_MIMIC_H

#include "ordinates/solve/bulk.h"
#include "ordinates/transport/equations.h"

enum { MIMIC_DOPINGS = 32, MIMIC_FORCES = 24 };

/* It must stay in place, since its problem's rate reads it. */
typedef struct Mimic {
  arkbolt_problem problem;
  Scattering scattering;
  arkbolt_simd simd;
  Spectrum spectrum; /* a coarse one, for any field */
  Bulk bulk;
  /* The logarithm of force / drift, by those of the doping and the force; NaN until it is needed.
   */
  double rates[MIMIC_DOPINGS][MIMIC_FORCES];
  double x, y, place; /* of the last call: among the dopings */
} Mimic;

void mimic_create(Mimic *mimic, const arkbolt_problem *problem, arkbolt_simd simd);
void mimic_destroy(Mimic *mimic);

/* Before its problem is used: most models start from another's state, and never do. False if memory
 * runs out. */
bool mimic_prepare(Mimic *mimic);

/* Writes a guess into a state of zeros. False if memory runs out. */
bool mimic_solve(Mimic *mimic, const Equations *equations, double t, Fields state);

#endif
