/* Drift and diffusion with the problem's mobility and a velocity that saturates. Its solution shows
 * where a mesh needs cells, and starts Newton's method. */
#ifndef ARKBOLT_ORDINATES_GRIDS_MIMIC_H
#define ARKBOLT_ORDINATES_GRIDS_MIMIC_H

#include "ordinates/transport/equations.h"

enum { MIMIC_DOPINGS = 64 };

/* It must stay in place, since its problem's rate reads it. */
typedef struct Mimic {
  arkbolt_problem problem;
  Scattering scattering;
  double saturation;           /* the velocity's, in thermal speeds */
  double rates[MIMIC_DOPINGS]; /* in no field, by the doping's logarithm; 0 until it is needed */
} Mimic;

void mimic_create(Mimic *mimic, const arkbolt_problem *problem);

/* Writes the density and the charge of a state whose deviation is zero. False if memory runs out.
 */
bool mimic_solve(const Mimic *mimic, const Equations *equations, double t, Fields state);

#endif
