/* From the lowest frequency up, a reduced model gains vectors until its answer settles. It starts
 * anew at a higher shift, or with more exact solves, when it must. */
#include "terminals/admittance.h"

#include "base/function.h"
#include "terminals/reduced_model.h"
#include <stdlib.h>

/* The error of a solve: at first as a share of the tolerance, and the least that is tried. A vector
 * may err more by as much as its share of the response is less. */
static const double FIRST_SHARE = 0.04, LEAST_ERROR = 1e-13, MOST_ERROR = 0.1;

/* More exact solves aim to leave this share of the noise that is allowed. */
static const double MARGIN = 0.1;

/* A frequency is done when the last vectors have hardly changed it, with at most this residual. */
enum { CALM_VECTORS = 2 };
static const double RESIDUAL = 1e-3;

/* A shift is this multiple of the first frequency that it serves. It is given up after so many
 * vectors, for a frequency past the second multiple of it. */
static const double AHEAD = 2, REACH = 6;
enum { PATIENCE = 24 };

/* Up to this multiple of the rate of collisions the first shift is 0. Conductance and capacitance
 * then each keep their digits, though one may be a vanishing share of the admittance. */
static const double SLOW = 1e-2;

/* Where round-off leaves the admittance this rough, it is not known. */
static const double ROUGHEST = 1e-3;

typedef struct Column {
  SmallSignal *signal;
  ReducedModel model;
  N_Vector work;
  double tolerance, highest; /* of all omegas */
  int driven;
  double error;                 /* at which the solves aim */
  Reading still[MAX_TERMINALS]; /* of the voltage alone */
} Column;

/* The largest real part, and the largest imaginary one. */
static double complex size_of(const Column *self, const Answer *answer, double omega) {
  double real = 0, imaginary = FAINT_PART * omega * fabs(self->still[self->driven].charge);
  for (int k = 0; k < self->model.terminals; k++) {
    real = fmax(real, fabs(creal(answer->currents[k])));
    imaginary = fmax(imaginary, fabs(cimag(answer->currents[k])));
  }
  return CMPLX(real, imaginary);
}

/* By which the worse part of an error exceeds what is allowed. */
static double excess(double complex error, double complex allowed) {
  return fmax(fabs(creal(error)) / creal(allowed), fabs(cimag(error)) / cimag(allowed));
}

static bool has_settled(Column *self, const Answer *answer, double omega, double complex allowed) {
  ReducedModel *model = &self->model;
  bool calm = model->arnoldi.count >= CALM_VECTORS && answer->residual <= RESIDUAL;
  for (int back = 1; calm && back <= CALM_VECTORS; back++) {
    const Answer earlier = reduced_model_answer(model, model->arnoldi.count - back, omega);
    for (int k = 0; calm && k < model->terminals; k++)
      calm = excess(answer->currents[k] - earlier.currents[k], allowed) <= 1;
  }
  return calm;
}

static bool add_vector(Column *self) {
  const double shift = self->signal->shift;
  const double farthest = shift > 0 ? fmin(self->highest, REACH * shift) : self->highest;
  const double share =
      reduced_model_answer(&self->model, self->model.arnoldi.count, farthest).residual;
  return reduced_model_extend(&self->model, fmin(self->error / fmin(share, 1), MOST_ERROR));
}

static bool begin(Column *self, double error) {
  self->error = fmax(error, LEAST_ERROR);
  return reduced_model_begin(&self->model, self->driven, self->error, self->work) &&
         add_vector(self);
}

static bool begin_at(Column *self, double shift) {
  return (shift == self->signal->shift || small_signal_shift(self->signal, shift)) &&
         begin(self, FIRST_SHARE * self->tolerance);
}

static bool has_met_round_off(const Column *self) {
  const double *errors = self->model.errors;
  return self->error == LEAST_ERROR || fmax(errors[0], errors[1]) > self->error;
}

static bool give_up(const Column *self, bool is_noise, double frequency) {
  const arkbolt_unit time = self->signal->on->problem->time_unit;
  report_error(self->signal->on->fault, ARKBOLT_CODE_CONVERGENCE, "", "the admittance at %g%s %s",
               time.text ? frequency * 1e12 / time.scale : frequency, time.text ? " Hz" : "",
               is_noise ? "is lost in round-off; ask for higher frequencies"
                        : "did not converge: too few collisions damp the resonances near it");
  return false;
}

/* Brings one frequency to its answer, on the present model if that will do. The noise is 0 unless
 * it exceeds the tolerance. */
static bool converge(Column *self, double frequency, Answer *answer, double complex *noise) {
  const Arnoldi *arnoldi = &self->model.arnoldi;
  const double omega = 2 * M_PI * frequency;
  for (bool goes_on = true; goes_on;) {
    *answer = reduced_model_answer(&self->model, arnoldi->count, omega);
    const double complex allowed = self->tolerance * size_of(self, answer, omega);
    const bool is_near = omega <= self->signal->shift, is_full = arnoldi->count == arnoldi->most;
    if (!has_settled(self, answer, omega, allowed)) {
      if (is_near && is_full)
        return give_up(self, false, frequency);
      const bool is_far = arnoldi->count >= PATIENCE && omega > REACH * self->signal->shift;
      goes_on = is_far || is_full ? begin_at(self, AHEAD * omega) : add_vector(self);
      continue;
    }
    *noise = reduced_model_noise(&self->model, omega);
    const double too_much = excess(*noise, allowed), whole = cabs(*noise) / cabs(allowed);
    if (too_much <= 1) {
      *noise = 0;
      return true;
    }
    const bool is_amplified = omega * self->model.sizes[1] > REACH * self->model.sizes[0];
    if (!is_near && whole > 1 && is_amplified)
      goes_on = begin_at(self, AHEAD * omega);
    else if (!has_met_round_off(self))
      goes_on = begin(self, MARGIN * self->error / too_much);
    else
      return whole * self->tolerance <= ROUGHEST || give_up(self, true, frequency);
  }
  return false;
}

static int ascending(const void *a, const void *b) {
  const double first = **(const double *const *)a, second = **(const double *const *)b;
  return (first > second) - (first < second);
}

static bool find_column(Column *self, const AdmittanceTask *task, const double **sorted,
                        Admittance *found) {
  const Discretisation *on = self->signal->on;
  const int terminals = self->model.terminals;
  const double lowest = 2 * M_PI * *sorted[0];
  N_VConst(0, self->work);
  if (!small_signal_read(self->signal, (Disturbance){self->work, self->driven}, self->still) ||
      !begin_at(self, lowest * on->ops->time_scales(on).mean < SLOW ? 0 : AHEAD * lowest))
    return false;
  found->geometric = fmax(found->geometric, fabs(self->still[self->driven].charge));
  for (int i = 0; i < task->count; i++) {
    const ptrdiff_t at = sorted[i] - task->frequencies;
    Answer answer;
    double complex noise = 0;
    if (!converge(self, *sorted[i], &answer, &noise))
      return false;
    found->noise[at] += noise;
    for (int k = 0; k < terminals; k++)
      found->matrices[(at * terminals + k) * terminals + self->driven] = answer.currents[k];
  }
  return true;
}

/* Where every contact is a terminal, the same voltage on all of them drives nothing. */
static void fill_first_column(int terminals, int count, double complex *row) {
  for (int rows = count * terminals; rows > 0; rows--, row += terminals) {
    row[0] = 0;
    for (int k = 1; k < terminals; k++)
      row[0] -= row[k];
  }
}

static bool find_chord(const SmallSignal *signal, double *chord) {
  Discretisation *on = signal->on;
  Reading readings[MAX_TERMINALS];
  double current = 0, voltage = 1;
  if (!on->ops->terminals->read(on, signal->t, signal->state, signal->state, readings))
    return false;
  for (int k = 0; k < terminal_count(on); k++) {
    const arkbolt_function *own = on->ops->terminals->voltage(on, k);
    current = fmax(current, fabs(readings[k].current));
    voltage = fmax(voltage, fabs(function_at(own, &(arkbolt_point){.t = signal->t})));
  }
  *chord = current / voltage;
  return true;
}

bool admittance_find(SmallSignal *signal, const AdmittanceTask *task, Admittance *found) {
  const int terminals = terminal_count(signal->on);
  Column *column = calloc(1, sizeof *column);
  const double **sorted = (const double **)malloc((size_t)task->count * sizeof *sorted);
  N_Vector work = N_VClone(signal->on->like);
  bool is_found = column && sorted && work ? arnoldi_create(&column->model.arnoldi, signal)
                                           : !NO_MEMORY(signal->on->fault);
  is_found = is_found && find_chord(signal, &found->chord);
  if (is_found) {
    for (int i = 0; i < task->count; i++)
      sorted[i] = &task->frequencies[i];
    qsort((void *)sorted, (size_t)task->count, sizeof *sorted, ascending);
    column->signal = signal;
    column->work = work;
    column->tolerance = task->tolerance;
    column->highest = 2 * M_PI * *sorted[task->count - 1];
    column->model.terminals = terminals;
  }
  for (int k = terminals > 1; is_found && k < terminals; k++) {
    column->driven = k;
    is_found = find_column(column, task, sorted, found);
  }
  if (is_found && terminals > 1)
    fill_first_column(terminals, task->count, found->matrices);
  if (column)
    arnoldi_destroy(&column->model.arnoldi);
  N_VDestroy(work);
  free((void *)sorted);
  free(column);
  return is_found;
}
