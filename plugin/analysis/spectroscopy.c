#include "analysis/spectroscopy.h"

#include "integrate/model.h"
#include "terminals/circuit.h"
#include <stdlib.h>

/* The linear solves may err by this share of the tolerance, within these bounds. */
static const double SHARE = 0.1, FINEST = 1e-7, ROUGHEST = 1e-3;

/* A part may pass through zero, so it counts as no less than its change down to this share of the
 * frequency. */
static const double NEARBY = 0.9;

/* A current that has saturated leaves a slope under this share of its chord, and no grids within
 * reach err so little. Past the rate of collisions a conductance falls for another reason. */
static const double FLAT = 3e-4;

/* What a terminal's solves are expected to take, and the memory over a steady solve's. */
enum { EVALUATIONS = 30, MORE_BYTES = 2 };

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

/* The largest real part, and the largest imaginary one, of a matrix less a multiple of another. */
static double complex largest_parts(size_t entries, const double complex *matrix,
                                    const double complex *other, double complex multiple) {
  double real = 0, imaginary = 0;
  for (size_t i = 0; i < entries; i++) {
    real = fmax(real, fabs(creal(matrix[i]) - creal(multiple) * creal(other[i])));
    imaginary = fmax(imaginary, fabs(cimag(matrix[i]) - cimag(multiple) * cimag(other[i])));
  }
  return CMPLX(real, imaginary);
}

/* Each part is judged against itself; in a matrix, against the largest entry's. One that is too
 * faint is judged against what hides it, so that no search goes after it: then this is false. */
static bool take_sizes(const Spectroscopy *self, const Admittance *found, size_t at,
                       double collision_time) {
  const size_t entries = entries_of(self);
  const double complex *own = found->matrices + at * entries;
  const double complex *nearby = own + (size_t)self->task.count * entries;
  const double complex size = largest_parts(entries, own, own, 0), noise = found->noise[at];
  const double complex change = largest_parts(entries, own, nearby, CMPLX(1, 1 / NEARBY));
  const double omega = 2 * M_PI * self->task.frequencies[at], most = cabs(size);
  const double real = fmin(most, fmax(creal(size), creal(change)));
  const double imaginary =
      fmin(most, fmax(fmax(cimag(size), cimag(change)), FAINT_PART * omega * found->geometric));
  const bool is_flat = omega * collision_time < 1 && real < FLAT * found->chord;
  self->sizes[2 * at] = fmax(is_flat ? found->chord : real, creal(noise) / self->task.tolerance);
  self->sizes[2 * at + 1] = fmax(imaginary, cimag(noise) / self->task.tolerance) / omega;
  return !is_flat &&
         fmax(creal(noise) / real, cimag(noise) / imaginary) <= self->task.tolerance / SHARE;
}

static void take_parts(const Spectroscopy *self, const Admittance *found, Discretisation *on) {
  const size_t entries = entries_of(self), count = (size_t)self->task.count;
  for (size_t i = 0; i < count * entries; i++) {
    self->conductance[i] = creal(found->matrices[i]);
    self->capacitance[i] =
        cimag(found->matrices[i]) / (2 * M_PI * self->task.frequencies[i / entries]);
  }
  double faint = 0; /* the highest such frequency */
  for (size_t at = 0; at < count && !self->like; at++)
    if (!take_sizes(self, found, at, on->ops->time_scales(on).mean))
      faint = fmax(faint, self->task.frequencies[at]);
  const arkbolt_unit time = on->problem->time_unit;
  if (faint > 0)
    warn(&on->warnings, "faint-admittance",
         "at %g%s the conductance or the capacitance is too faint to resolve, beside the other or "
         "beside a saturated current. The measured error leaves that part out",
         time.text ? faint * 1e12 / time.scale : faint, time.text ? " Hz" : "");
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

static bool respond(const Spectroscopy *self, const AdmittanceTask *task, arkbolt_model *model,
                    double t, N_Vector state, Admittance *found) {
  Discretisation *on = model->on;
  SmallSignal signal = {0};
  N_Vector part = circuit_enter(on, t, state, &(View){0});
  const bool is_found = part &&
                        small_signal_create(&signal, device_of(on),
                                            circuit_device_solver(on, &model->whole), t, part) &&
                        admittance_find(&signal, task, found);
  small_signal_destroy(&signal);
  circuit_leave(on);
  const Loads loads = loads_of(on->problem);
  for (int k = 0; is_found && k < loads.count; k++)
    for (size_t at = 0; at < (size_t)task->count; at++)
      add_resistance(&loads.list[k], self->terminals, found->matrices + at * entries_of(self));
  return is_found;
}

/* Only a run that is judged needs sizes, and with them the frequencies nearby. */
arkbolt_status spectroscopy_find(Spectroscopy *self, arkbolt_model *model, double t, N_Vector state,
                                 arkbolt_error *error) {
  spectroscopy_clear(self);
  const size_t count = (size_t)self->task.count, values = count * entries_of(self);
  double *frequencies = calloc(2 * count, sizeof *frequencies);
  double *parts = calloc(2 * (values + count), sizeof *parts);
  Admittance found = {.matrices = calloc(2 * values, sizeof *found.matrices),
                      .noise = calloc(2 * count, sizeof *found.noise)};
  for (size_t at = 0; frequencies && at < 2 * count; at++)
    frequencies[at] = self->task.frequencies[at % count] * (at < count ? 1 : NEARBY);
  const AdmittanceTask task = {(self->like ? 1 : 2) * self->task.count, frequencies,
                               self->task.tolerance};
  const bool is_found = frequencies && parts && found.matrices && found.noise
                            ? respond(self, &task, model, t, state, &found)
                            : !NO_MEMORY(model->on->fault);
  if (is_found) {
    self->conductance = parts;
    self->capacitance = parts + values;
    self->sizes = parts + 2 * values;
    take_parts(self, &found, model->on);
  } else {
    free(parts);
  }
  free(frequencies);
  free(found.matrices);
  free(found.noise);
  return is_found ? ARKBOLT_OK : pass_fault(model->on, error);
}

void spectroscopy_trace(const Spectroscopy *self, double *values) {
  const double *sizes = (self->like ? self->like : self)->sizes;
  for (size_t i = 0; 2 * i < spectroscopy_count(self); i++) {
    const size_t at = i / entries_of(self);
    values[2 * i] = self->conductance[i] / sizes[2 * at];
    values[2 * i + 1] = self->capacitance[i] / sizes[2 * at + 1];
  }
}

Cost spectroscopy_cost(const Spectroscopy *self, const Refinement *refinement, const Setup *setup) {
  Cost cost = refinement->cost(setup);
  if (self->task.count == 0)
    return cost;
  cost.steady += self->terminals * (cost.factorization + EVALUATIONS * cost.implicit_eval);
  cost.bytes *= MORE_BYTES;
  return cost;
}
