/* A density follows a bias exponentially, so the polynomial goes through its logarithm, and through
 * the rest of the cell's state as shares of it. */
#include "command/simulation/predictor.h"

#include <math.h>
#include <stdlib.h>

/* An extrapolation whose weights sum to more, in size, reaches too far to be trusted. At equal
 * spacing the sum is 7. */
static const double MOST_WEIGHT = 20;

void predictor_clear(predictor *self) {
  for (int k = 0; k < self->count; k++)
    free(self->states[k]);
  *self = (predictor){0};
}

/* False unless every density is positive. */
static bool take_logarithms(const arkbolt_problem *problem, double *state) {
  for (int i = 0; i < problem->cells; i++) {
    double *cell = state + (size_t)i * (size_t)problem->velocities;
    if (!(cell[0] > 0))
      return false;
    for (int k = 1; k < problem->velocities; k++)
      cell[k] /= cell[0];
    cell[0] = log(cell[0]);
  }
  return true;
}

void predictor_learn(predictor *self, const simulation *sim, double at) {
  double *state = simulation_values(sim, ARKBOLT_CHECKPOINT);
  if (!take_logarithms(&sim->problem, state)) {
    free(state);
    predictor_clear(self);
    return;
  }
  if (self->count == PREDICTOR_STATES)
    free(self->states[--self->count]);
  for (int k = self->count++; k > 0; k--) {
    self->at[k] = self->at[k - 1];
    self->states[k] = self->states[k - 1];
  }
  self->at[0] = at;
  self->states[0] = state;
}

/* Lagrange's weights for the latest `count` states; false if they are too large. */
static bool find_weights(const predictor *self, int count, double at, double *weight) {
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

void predictor_guess(const predictor *self, simulation *sim, double at) {
  double weight[PREDICTOR_STATES] = {0};
  int count = self->count;
  while (count > 1 && !find_weights(self, count, at, weight))
    count--;
  if (count < 2)
    return;
  const size_t velocities = (size_t)sim->problem.velocities;
  const size_t size = velocities * (size_t)sim->problem.cells;
  double *state = allocate(size, sizeof *state);
  for (size_t i = 0; i < size; i++) {
    for (int k = 0; k < count; k++)
      state[i] += weight[k] * self->states[k][i];
    state[i] = i % velocities ? state[i] * state[i - i % velocities] : exp(state[i]);
  }
  (void)sim->api->set(sim->model, ARKBOLT_CHECKPOINT, state, sim->state, NULL);
  free(state);
}
