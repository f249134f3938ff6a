/* With T = (shift - J)^-1 and the response x0 = T b at a real shift, that at s = i omega is
 *   x0 - (s - shift) (1 + (s - shift) T)^-1 T x0.
 * One real Krylov space of T therefore serves the complex systems of many frequencies, each of
 * which is solved on its few vectors. From the lowest frequency up, the shift moves when it must.
 */
#include "terminals/admittance.h"

#include "base/lapack.h"
#include "terminals/arnoldi.h"
#include <stdlib.h>

/* Of the tolerance: the error of a solve, which the distance from the shift amplifies; at a shift
 * of 0, and at another. A vector may err more by as much as the residual has fallen, to a limit. */
static const double SHARE_AT_ZERO = 0.02, SHARE = 0.1, MOST_RELAXED = 300;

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

/* Where round-off leaves a solve this rough, the admittance is not known. */
static const double ROUGHEST = 1e-3;

typedef struct Column {
  SmallSignal *signal;
  Arnoldi arnoldi;
  double tolerance, highest; /* of all omegas */
  int terminals, driven;
  double size, error;                                    /* of T x0, and the relative one of x0 */
  Reading still[MAX_TERMINALS], at_shift[MAX_TERMINALS]; /* of no disturbance, and of x0 */
  Reading of_basis[ARNOLDI_MOST][MAX_TERMINALS];
  double complex band[ARNOLDI_MOST * (ARNOLDI_MOST + 2)];
} Column;

/* A frequency on some of the vectors. */
typedef struct Answer {
  double complex currents[MAX_TERMINALS];
  double residual, noise; /* relative: what the next vector would cure, and what it would not */
} Answer;

/* (1 + distance H) shares = (1, 0, ...), for the Hessenberg matrix H of the first vectors. */
static bool solve_projected(Column *self, int count, double complex distance,
                            double complex *shares) {
  const int below = 1, above = count - 1, height = count + 2, one = 1;
  int pivots[ARNOLDI_MOST], info = 0;
  for (int j = 0; j < count; j++) {
    shares[j] = j == 0;
    for (int i = 0; i <= j + 1 && i < count; i++)
      self->band[j * height + count + i - j] =
          (i == j) + distance * arnoldi_entry(&self->arnoldi, i, j);
  }
  zgbsv_(&count, &below, &above, &one, self->band, &height, pivots, shares, &count, &info);
  return info == 0;
}

static double complex current_of(Reading reading, double omega) {
  return reading.current + I * omega * reading.charge;
}

static Answer answer_on(Column *self, int count, double omega) {
  const Arnoldi *arnoldi = &self->arnoldi;
  const double complex distance = I * omega - self->signal->shift;
  double complex shares[ARNOLDI_MOST];
  if (!solve_projected(self, count, distance, shares))
    return (Answer){.residual = INFINITY};
  Answer answer = {0};
  double norm = 0;
  for (int j = 0; j < count; j++) {
    norm = hypot(norm, cabs(shares[j]));
    answer.noise += cabs(distance * shares[j]) * arnoldi->errors[j];
    for (int k = 0; k < self->terminals; k++)
      answer.currents[k] -=
          distance * self->size * shares[j] * current_of(self->of_basis[j][k], omega);
  }
  for (int k = 0; k < self->terminals; k++)
    answer.currents[k] += current_of(self->at_shift[k], omega);
  answer.noise = answer.noise / norm + self->error;
  answer.residual =
      cabs(distance * shares[count - 1]) * arnoldi_entry(arnoldi, count, count - 1) / norm;
  return answer;
}

/* In the admittance, and in the capacitance too. */
static bool agree(const Column *self, const Answer *a, const Answer *b, double omega) {
  double size = 0, imaginary = omega * fabs(self->still[self->driven].charge);
  for (int k = 0; k < self->terminals; k++) {
    size = fmax(size, cabs(a->currents[k]));
    imaginary = fmax(imaginary, fabs(cimag(a->currents[k])));
  }
  for (int k = 0; k < self->terminals; k++) {
    const double complex change = a->currents[k] - b->currents[k];
    if (!(cabs(change) <= self->tolerance * size &&
          fabs(cimag(change)) <= self->tolerance * imaginary))
      return false;
  }
  return true;
}

static bool has_settled(Column *self, const Answer *answer, double omega) {
  const int count = self->arnoldi.count;
  bool calm = count > CALM_VECTORS && answer->residual <= RESIDUAL;
  for (int back = 1; calm && back <= CALM_VECTORS; back++) {
    const Answer earlier = answer_on(self, count - back, omega);
    calm = agree(self, answer, &earlier, omega);
  }
  return calm;
}

static double solve_error(const Column *self, double shift) {
  return self->tolerance * (shift > 0 ? SHARE : SHARE_AT_ZERO);
}

static bool add_vector(Column *self) {
  Arnoldi *arnoldi = &self->arnoldi;
  const Disturbance last = {arnoldi->basis[arnoldi->count], NO_TERMINAL};
  const double shift = self->signal->shift;
  const double farthest = shift > 0 ? fmin(self->highest, REACH * shift) : self->highest;
  const double residual = arnoldi->count ? answer_on(self, arnoldi->count, farthest).residual : 1;
  return small_signal_read(self->signal, last, self->of_basis[arnoldi->count]) &&
         arnoldi_extend(arnoldi,
                        solve_error(self, shift) * fmin(fmax(1, 1 / residual), MOST_RELAXED));
}

static bool begin_at(Column *self, double shift, N_Vector work) {
  SmallSignal *signal = self->signal;
  const Disturbance driven = {work, self->driven};
  double error = self->error = solve_error(self, shift);
  N_VConst(0, work);
  if (!small_signal_read(signal, driven, self->still) ||
      !(shift == signal->shift || small_signal_shift(signal, shift)) ||
      !small_signal_solve(signal, NULL, driven, &self->error) ||
      !small_signal_read(signal, driven, self->at_shift) ||
      !small_signal_solve(signal, work, (Disturbance){self->arnoldi.basis[0], NO_TERMINAL}, &error))
    return false;
  self->error += error;
  self->size = arnoldi_start(&self->arnoldi);
  return add_vector(self);
}

static bool give_up(const Column *self, const Answer *answer, double frequency) {
  const arkbolt_unit time = self->signal->on->problem->time_unit;
  const bool is_noise = !(answer->noise <= ROUGHEST);
  report_error(self->signal->on->fault, ARKBOLT_CODE_CONVERGENCE, "", "the admittance at %g%s %s",
               time.text ? frequency * 1e12 / time.scale : frequency, time.text ? " Hz" : "",
               is_noise ? "is lost in round-off; ask for higher frequencies"
                        : "did not converge: too few collisions damp the resonances near it");
  return false;
}

/* Brings one frequency to its answer, on the present shift if that will do. */
static bool converge(Column *self, double frequency, N_Vector work, Answer *answer) {
  const double omega = 2 * M_PI * frequency;
  for (;;) {
    const int count = self->arnoldi.count;
    const bool is_near = omega <= self->signal->shift;
    *answer = answer_on(self, count, omega);
    const bool is_clear =
        answer->noise <= (is_near ? ROUGHEST : fmin(ROUGHEST, self->tolerance + 2 * self->error));
    const bool is_settled = has_settled(self, answer, omega);
    if (is_settled && is_clear)
      return true;
    const bool is_spent = is_settled || count == self->arnoldi.most;
    if (is_near && is_spent)
      return give_up(self, answer, frequency);
    const bool moves =
        !is_near && (is_spent || (count >= PATIENCE && omega > REACH * self->signal->shift));
    if (!(moves ? begin_at(self, AHEAD * omega, work) : add_vector(self)))
      return false;
  }
}

static int ascending(const void *a, const void *b) {
  const double first = **(const double *const *)a, second = **(const double *const *)b;
  return (first > second) - (first < second);
}

static bool find_column(Column *self, const AdmittanceTask *task, const double **sorted,
                        N_Vector work, double complex *matrices) {
  const Discretisation *on = self->signal->on;
  const double lowest = 2 * M_PI * *sorted[0];
  if (!begin_at(self, lowest * on->ops->time_scales(on).mean < SLOW ? 0 : AHEAD * lowest, work))
    return false;
  for (int i = 0; i < task->count; i++) {
    Answer answer;
    if (!converge(self, *sorted[i], work, &answer))
      return false;
    const ptrdiff_t first_row = (sorted[i] - task->frequencies) * self->terminals;
    for (int k = 0; k < self->terminals; k++)
      matrices[(first_row + k) * self->terminals + self->driven] = answer.currents[k];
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

bool admittance_find(SmallSignal *signal, const AdmittanceTask *task, double complex *matrices,
                     double *geometric) {
  Column *column = calloc(1, sizeof *column);
  const double **sorted = (const double **)malloc((size_t)task->count * sizeof *sorted);
  N_Vector work = N_VClone(signal->on->like);
  bool found = column && sorted && work ? arnoldi_create(&column->arnoldi, signal)
                                        : !NO_MEMORY(signal->on->fault);
  if (found) {
    for (int i = 0; i < task->count; i++)
      sorted[i] = &task->frequencies[i];
    qsort((void *)sorted, (size_t)task->count, sizeof *sorted, ascending);
    column->signal = signal;
    column->tolerance = task->tolerance;
    column->highest = 2 * M_PI * *sorted[task->count - 1];
    column->terminals = terminal_count(signal->on);
  }
  *geometric = 0;
  for (int k = found && column->terminals > 1; found && k < column->terminals; k++) {
    column->driven = k;
    found = find_column(column, task, sorted, work, matrices);
    *geometric = fmax(*geometric, fabs(column->still[k].charge));
  }
  if (found && column->terminals > 1)
    fill_first_column(column->terminals, task->count, matrices);
  if (column)
    arnoldi_destroy(&column->arnoldi);
  N_VDestroy(work);
  free((void *)sorted);
  free(column);
  return found;
}
