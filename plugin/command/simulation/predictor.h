/* A guess of a steady state from those at the last few values of a parameter. */
#ifndef ARKBOLT_COMMAND_SIMULATION_PREDICTOR_H
#define ARKBOLT_COMMAND_SIMULATION_PREDICTOR_H

#include "command/simulation/simulation.h"

enum { PREDICTOR_STATES = 3 };

/* Zero is a predictor that knows nothing. All its states are on the same grids. */
typedef struct predictor {
  int count;
  double at[PREDICTOR_STATES]; /* the latest first */
  double *states[PREDICTOR_STATES];
} predictor;

void predictor_learn(predictor *self, const simulation *sim, double at);

/* Sets the simulation's state, or leaves it where it can do no better. */
void predictor_guess(const predictor *self, simulation *sim, double at);

void predictor_clear(predictor *self);

#endif
