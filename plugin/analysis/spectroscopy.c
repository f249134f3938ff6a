#include "analysis/spectroscopy.h"

#include "integrate/model.h"
#include "terminals/circuit.h"
#include <stdlib.h>

/* The linear solves may err by this share of the tolerance, within these bounds. */
static const double SHARE = 0.05, FINEST = 1e-7, ROUGHEST = 3e-4;

/* What a terminal's solves are expected to take. */
enum { FACTORIZATIONS = 2, EVALUATIONS = 60 };

Spectroscopy spectroscopy_for(int count, const double *frequencies, double tolerance) {
  const double aim =
      tolerance > 0 ? fmin(fmax(SHARE * tolerance, FINEST), ROUGHEST) : sqrt(FINEST * ROUGHEST);
  return (Spectroscopy){.task = {count, frequencies, aim}};
}

void spectroscopy_clear(Spectroscopy *self) {
  free(self->conductance);
  self->conductance = self->capacitance = self->sizes = NULL;
}

static size_t entries_of(const Spectroscopy *self) {
  return (size_t)self->terminals * (size_t)self->terminals;
}

size_t spectroscopy_count(const Spectroscopy *self) {
  return 2 * (size_t)self->task.count * entries_of(self);
}

/* Both parts are judged against the largest admittance at their frequency. A capacitance may be a
 * vanishing share of that, and may pass through zero, so the largest of all frequencies and the
 * geometric one bound its size. */
static void take_parts(const Spectroscopy *self, const double complex *matrices, double geometric) {
  const size_t entries = entries_of(self), count = (size_t)self->task.count;
  double most = geometric;
  for (size_t i = 0; i < count * entries; i++) {
    const size_t at = i / entries;
    self->conductance[i] = creal(matrices[i]);
    self->capacitance[i] = cimag(matrices[i]) / (2 * M_PI * self->task.frequencies[at]);
    self->sizes[2 * at] = fmax(self->sizes[2 * at], cabs(matrices[i]));
    most = fmax(most, fabs(self->capacitance[i]));
  }
  for (size_t at = 0; at < count; at++)
    self->sizes[2 * at + 1] =
        fmin(most, self->sizes[2 * at] / (2 * M_PI * self->task.frequencies[at]));
}

/* What the sources see of a matrix, with a resistance before one terminal. */
static void add_resistance(const Load *load, int terminals, double complex *matrix) {
  const int k = load->terminal;
  const double complex divider = 1 + load->resistance * matrix[k * terminals + k];
  for (int b = 0; b < terminals; b++)
    matrix[k * terminals + b] /= divider;
  for (int a = 0; a < terminals; a++) {
    const double complex drop = a == k ? 0 : load->resistance * matrix[a * terminals + k];
    for (int b = 0; b < terminals && a != k; b++)
      matrix[a * terminals + b] =
          b == k ? matrix[a * terminals + b] / divider
                 : matrix[a * terminals + b] - drop * matrix[k * terminals + b];
  }
}

static bool respond(const Spectroscopy *self, arkbolt_model *model, double t, N_Vector state,
                    double complex *matrices, double *geometric) {
  Discretisation *on = model->on;
  SmallSignal signal = {0};
  N_Vector part = circuit_enter(on, t, state, &(View){0});
  const bool found = part &&
                     small_signal_create(&signal, device_of(on),
                                         circuit_device_solver(on, &model->whole), t, part) &&
                     admittance_find(&signal, &self->task, matrices, geometric);
  small_signal_destroy(&signal);
  circuit_leave(on);
  const Loads loads = loads_of(on->problem);
  for (int k = 0; found && k < loads.count; k++)
    for (size_t at = 0; at < (size_t)self->task.count; at++)
      add_resistance(&loads.list[k], self->terminals, matrices + at * entries_of(self));
  return found;
}

arkbolt_status spectroscopy_find(Spectroscopy *self, arkbolt_model *model, double t, N_Vector state,
                                 arkbolt_error *error) {
  spectroscopy_clear(self);
  const size_t count = spectroscopy_count(self) / 2;
  double complex *matrices = calloc(count, sizeof *matrices);
  double *parts = calloc(2 * (count + (size_t)self->task.count), sizeof *parts), geometric = 0;
  const bool found = matrices && parts ? respond(self, model, t, state, matrices, &geometric)
                                       : !NO_MEMORY(model->on->fault);
  if (found) {
    self->conductance = parts;
    self->capacitance = parts + count;
    self->sizes = parts + 2 * count;
    take_parts(self, matrices, geometric);
  } else {
    free(parts);
  }
  free(matrices);
  return found ? ARKBOLT_OK : pass_fault(model->on, error);
}

void spectroscopy_trace(const Spectroscopy *self, double *values) {
  const double *sizes = (self->like ? self->like : self)->sizes;
  for (size_t i = 0; 2 * i < spectroscopy_count(self); i++) {
    const size_t at = i / entries_of(self);
    values[2 * i] = self->conductance[i] / sizes[2 * at];
    values[2 * i + 1] = self->capacitance[i] / sizes[2 * at + 1];
  }
}

/* Its solves are those of a run in time, whatever a steady solve can spare. */
Cost spectroscopy_cost(const Spectroscopy *self, const Refinement *refinement, const Setup *setup) {
  Cost cost = refinement->cost(setup);
  if (self->task.count == 0)
    return cost;
  Setup in_time = *setup;
  in_time.settings.end = 1;
  const Cost solves = refinement->cost(&in_time);
  cost.steady += self->terminals *
                 (FACTORIZATIONS * solves.factorization + EVALUATIONS * solves.implicit_eval);
  cost.bytes = fmax(cost.bytes, solves.bytes);
  return cost;
}
