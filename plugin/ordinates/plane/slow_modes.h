/* The isotropic shapes in energy that collisions relax most slowly, and what the terms of
 * Boltzmann's operator make of them. The first is the Maxwellian, whose test is the density. */
#ifndef ARKBOLT_ORDINATES_PLANE_SLOW_MODES_H
#define ARKBOLT_ORDINATES_PLANE_SLOW_MODES_H

#include "ordinates/phase/spectrum.h"

enum { MAX_MODES = 12 };

typedef double ModeShapes[MAX_MODES][MAX_ENERGIES];

/* Entry [i][j] is test i of a term of mode j. */
typedef double ModeBlock[MAX_MODES][MAX_MODES];

typedef struct SlowModes {
  int count;
  ModeShapes trial, test; /* each test is 1 for its own mode, and 0 for the others */

  /* Of trial = amplitude M + rest. */
  double amplitude[MAX_MODES], density[MAX_MODES];
  ModeShapes rest;
  ModeShapes pushed;  /* the part of a unit force's term that is odd, for each rest */
  ModeShapes heating; /* each test of that term's even part, for an odd f */

  ModeBlock collisions, upwinding /* of a unit force */, speed;
} SlowModes;

int slow_modes_count(const Spectrum *spectrum);

/* False if memory runs out, or they cannot be found. */
bool slow_modes_fill(SlowModes *modes, const Spectrum *spectrum);

#endif
