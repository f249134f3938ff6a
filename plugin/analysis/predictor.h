/* A guess of a steady state from those at the last few values of a parameter. */
#ifndef ARKBOLT_ANALYSIS_PREDICTOR_H
#define ARKBOLT_ANALYSIS_PREDICTOR_H

#include "analysis/pass.h"

enum { PREDICTOR_STATES = 3 };

/* Zero knows nothing. All its states are of one model. */
typedef struct Predictor {
  int count;
  double at[PREDICTOR_STATES]; /* the latest first */
  N_Vector states[PREDICTOR_STATES];
} Predictor;

void predictor_learn(Predictor *self, N_Vector state, double at);

/* Sets the pass's state, or leaves it where it can do no better. */
void predictor_guess(Predictor *self, const Pass *pass, double at);

void predictor_clear(Predictor *self);

#endif
