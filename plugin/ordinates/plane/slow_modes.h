/* The isotropic shapes in energy that a sweep is slow to correct, and what the terms of Boltzmann's
 * operator make of them. The first is the Maxwellian, whose test is the density. */
#ifndef ARKBOLT_ORDINATES_PLANE_SLOW_MODES_H
#define ARKBOLT_ORDINATES_PLANE_SLOW_MODES_H

#include "base/pool.h"
#include "ordinates/solve/ladders.h"

enum { MAX_MODES = (MAX_VALLEYS + 1) * WIDEST_LANES };

/* What drives a flux, for a mode of amplitude M + rest: G n, the rest's slope, and the force. */
typedef enum Drive { BY_FITTING, BY_SLOPE, BY_FORCE, DRIVES } Drive;

/* The tests: of a mean, of a flux through their slope, and of a flux under a force. */
typedef enum Test { OF_MEAN, OF_FLUX, OF_HEATING, TESTS } Test;

/* The terms at one place: for a unit shift, rate and force, and for what leaves through a wall. */
typedef enum LocalTerm { SHIFTING, COLLIDING, UPWINDING, LEAVING, LOCAL_TERM_COUNT } LocalTerm;

typedef struct SlowModes {
  int count;           /* in whole vectors; the last is no mode, but the potential's place */
  double *trial;       /* [count][width] */
  double *drive;       /* [DRIVES][count][width] */
  double *test[TESTS]; /* [width][count] */
  double *local;       /* [LOCAL_TERM_COUNT][mode][test] */
  double *transport;   /* [width]: the rate at which collisions take an electron's momentum */
} SlowModes;

int slow_modes_count(const arkbolt_problem *problem);

/* Its arrays lie in the pool. */
void slow_modes_fill(SlowModes *modes, Pool *pool, const Ladders *ladders, int count);

#endif
