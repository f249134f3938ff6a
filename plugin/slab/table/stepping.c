/* What the control of the steps needs to know of a state. */
#include "slab/table/entries.h"

/* ARKODE takes the mean over all unknowns, where the norm of f sums over the velocities. */
static double norm_share(const System *system) {
  return 1 / sqrt(system->cell_size);
}

void slab_error_weights(const Discretisation *self, N_Vector state, double rtol, double atol,
                        N_Vector weights) {
  const System *system = system_of(self);
  const double share = norm_share(system);
  system->kernels->weigh(system->problem.cells, system->cell_size, system->norm_scale, share * rtol,
                         share * atol, vector_data(state), vector_data(weights));
}

TimeScales slab_time_scales(const Discretisation *self) {
  const System *system = system_of(self);
  const double square = system->problem.epsilon * system->problem.epsilon;
  return (TimeScales){.fastest = square / system_fastest_rate(system),
                      .mean = square / system->collision.mean_rate,
                      .slowest = square / system_slowest_rate(system),
                      .slowdown = 1 / (square * system->scheme.stiffness),
                      .transit = system_transit_time(system)};
}

/* The flux is the odd part over eps. */
Layer slab_initial_layer(Discretisation *self, double t, N_Vector start, double error) {
  System *system = system_of(self);
  const double *state = vector_data(start);
  if (system->rate.uses_field) /* a failure shows again in the step */
    (void)system_update(system, TERMS_COLLISION, t, state);
  double density = 0, odd = 0;
  for (ptrdiff_t cell = 0; cell < system->size; cell += system->cell_size) {
    density = fmax(density, fabs(state[cell]));
    for (int k = system->cell_size / 2; k < system->cell_size; k++) {
      const double part = system->norm_scale[k] * fabs(state[cell + k]);
      odd = part > odd ? part : odd;
    }
  }
  const double size = fmax(1, fmin(1, odd / density) * (odd > 0) / system->problem.epsilon);
  return (Layer){size, system->collision.may_grow ? slab_time_scales(self).fastest / 10
                                                  : system_step_for_flux(system, size - 1, error)};
}

void slab_scale_kinetic(const Discretisation *self, double factor, N_Vector weights) {
  const System *system = system_of(self);
  double *values = vector_data(weights);
  for (ptrdiff_t cell = 0; cell < system->size; cell += system->cell_size)
    for (int k = 1; k < system->cell_size; k++)
      values[cell + k] *= factor;
}

/* The uniform state is the Maxwellian of the first cell's density. */
double slab_departure(const Discretisation *self, N_Vector from, N_Vector state, N_Vector weights) {
  const System *system = system_of(self);
  const double *now = vector_data(state), *weight = vector_data(weights);
  double largest = 0, uniform[2 * MAX_SPEEDS] = {now[0]};
  for (ptrdiff_t cell = 0; cell < system->size; cell += system->cell_size) {
    const double *before = from ? vector_data(from) + cell : uniform;
#pragma omp simd reduction(max : largest)
    for (int k = 0; k < system->cell_size; k++) {
      const double change = fabs(now[cell + k] - before[k]) * weight[cell + k];
      largest = change > largest ? change : largest;
    }
  }
  return norm_share(system) * largest;
}

/* In pairs: a cell's density, and one of its other unknowns, which a prime step scatters. */
void slab_sample(const Discretisation *self, N_Vector vector, double values[SAMPLES]) {
  enum { SCATTER = 37 };
  const System *system = system_of(self);
  for (int i = 0; i < SAMPLES; i += 2) {
    const double *cell = vector_data(vector) +
                         share_start(system->problem.cells, i + 1, SAMPLES) * system->cell_size;
    values[i] = cell[0];
    values[i + 1] = cell[1 + i / 2 * SCATTER % (system->cell_size - 1)];
  }
}
