#include "ordinates/transport/sizes.h"

/* A node counts as at least this share of the largest, and of the least that a contact emits. */
static const double EMPTY = 1e-25, EMPTY_BESIDE_CONTACT = 1e-3;

/* A density over the least one. */
static const double RESTING = 1e11;

/* Keeps the squares of the weights within a double. */
static const double TINY = 1e-130;

double size_at(const PhaseSpace *space, Fields state, ptrdiff_t node) {
  return fabs(state.density[node]) +
         phase_size_of(space, state.deviation + node * phase_node_size(space));
}

double size_largest(const PhaseSpace *space, Fields state) {
  double largest = 0;
  for (ptrdiff_t node = 0; node < nodal_nodes(&space->mesh) && !isnan(largest); node++) {
    const double size = size_at(space, state, node);
    largest = size <= largest ? largest : size;
  }
  return largest;
}

double size_floor(const Equations *equations, Fields state) {
  double floor = 0;
  for (ptrdiff_t node = 0; node < nodal_nodes(&equations->space.mesh); node++)
    floor = fmax(floor, EMPTY * fabs(state.density[node]));
  for (int end = 0; end < ENDS; end++)
    if (equations->contact_density[end] > 0)
      floor = fmin(floor, EMPTY_BESIDE_CONTACT * equations->contact_density[end]);
  return fmax(floor, TINY);
}

double size_at_rest(const Equations *equations, Fields state) {
  const PhaseSpace *space = &equations->space;
  double least = INFINITY; /* no less than the flux, over the speed */
  for (ptrdiff_t node = 0; node < nodal_nodes(&space->mesh) && !equations->source; node++)
    if (fabs(state.density[node]) < least)
      least = fmin(least, size_at(space, state, node));
  return RESTING * fmax(least, TINY);
}

void size_weigh_node(const PhaseSpace *space, double scale, double *weights) {
  const Spectrum *spectrum = space->spectrum;
  for (int a = 0; a < space->directions->count; a++) {
    const double factor = scale * sqrt(space->directions->share[a] * spectrum->size);
    for (int i = 0; i < spectrum->width; i++)
      weights[a * spectrum->width + i] = factor * spectrum->weight[i < spectrum->size ? i : 0];
  }
}

void sizes_weigh(const Equations *equations, Fields state, Fields weights) {
  const PhaseSpace *space = &equations->space;
  const double floor = size_floor(equations, state);
  for (ptrdiff_t node = 0; node < nodal_nodes(&space->mesh); node++) {
    weights.density[node] = 1 / (size_at(space, state, node) + floor);
    size_weigh_node(space, weights.density[node],
                    weights.deviation + node * phase_node_size(space));
  }
}
