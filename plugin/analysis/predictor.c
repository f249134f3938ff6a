#include "analysis/predictor.h"

/* An extrapolation whose weights sum to more, in size, reaches too far to be trusted. At equal
 * spacing the sum is 7. */
static const double MOST_WEIGHT = 20;

void predictor_clear(Predictor *self) {
  for (int k = 0; k < self->count; k++)
    N_VDestroy(self->states[k]);
  self->count = 0;
}

void predictor_learn(Predictor *self, N_Vector state, double at) {
  N_Vector copy = self->count == PREDICTOR_STATES ? self->states[--self->count] : N_VClone(state);
  if (!copy)
    return;
  N_VScale(1, state, copy);
  for (int k = self->count++; k > 0; k--) {
    self->at[k] = self->at[k - 1];
    self->states[k] = self->states[k - 1];
  }
  self->at[0] = at;
  self->states[0] = copy;
}

/* Lagrange's weights for the latest `count` states; false if they are too large. */
static bool find_weights(const Predictor *self, int count, double at, double *weight) {
  double sum = 0;
  for (int k = 0; k < count; k++) {
    weight[k] = 1;
    for (int j = 0; j < count; j++)
      if (j != k)
        weight[k] *= (at - self->at[j]) / (self->at[k] - self->at[j]);
    sum += fabs(weight[k]);
  }
  return sum <= MOST_WEIGHT;
}

void predictor_guess(Predictor *self, const Pass *pass, double at) {
  double weight[PREDICTOR_STATES] = {0};
  int count = self->count;
  while (count > 1 && !find_weights(self, count, at, weight))
    count--;
  if (count < 2 || pass_remembers_guess(pass))
    return;
  if (pass->refinement->extrapolate)
    pass->refinement->extrapolate(&pass->subject, count, self->states, weight, pass->state);
  else
    (void)N_VLinearCombination(count, weight, self->states, pass->state);
}
