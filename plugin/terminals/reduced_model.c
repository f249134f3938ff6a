#include "terminals/reduced_model.h"

#include "base/lapack.h"

bool reduced_model_begin(ReducedModel *self, int driven, double error, N_Vector work) {
  SmallSignal *signal = self->arnoldi.signal;
  const Disturbance first = {work, driven}, second = {self->arnoldi.basis[0], NO_TERMINAL};
  self->errors[0] = self->errors[1] = error;
  if (!small_signal_solve(signal, NULL, first, &self->errors[0]) ||
      !small_signal_read(signal, first, self->at_shift) ||
      !small_signal_solve(signal, work, second, &self->errors[1]))
    return false;
  self->sizes[0] = small_signal_norm(signal, work);
  self->sizes[1] = arnoldi_start(&self->arnoldi);
  return true;
}

bool reduced_model_extend(ReducedModel *self, double error) {
  Arnoldi *arnoldi = &self->arnoldi;
  const Disturbance last = {arnoldi->basis[arnoldi->count], NO_TERMINAL};
  return small_signal_read(arnoldi->signal, last, self->of_basis[arnoldi->count]) &&
         arnoldi_extend(arnoldi, error);
}

static double complex distance_to(const ReducedModel *self, double omega) {
  return I * omega - self->arnoldi.signal->shift;
}

/* Solves with 1 + distance H, for the Hessenberg matrix H of the first vectors; or with its
 * transpose, which is of the same shape once the unknowns are in reverse order. */
static bool solve_projected(ReducedModel *self, int count, double complex distance, bool transposed,
                            int columns, double complex *sides) {
  const int below = 1, above = count - 1, height = count + 2;
  int pivots[ARNOLDI_MOST], info = 0;
  for (int j = 0; j < count; j++)
    for (int i = 0; i <= j + 1 && i < count; i++)
      self->band[j * height + count + i - j] =
          (i == j) + distance * (transposed ? arnoldi_entry(&self->arnoldi, above - j, above - i)
                                            : arnoldi_entry(&self->arnoldi, i, j));
  zgbsv_(&count, &below, &above, &columns, self->band, &height, pivots, sides, &count, &info);
  return info == 0;
}

/* Of each vector in (1 + distance T)^-1 T x0, over the norm of T x0. */
static bool find_shares(ReducedModel *self, int count, double omega, double complex *shares) {
  for (int j = 0; j < count; j++)
    shares[j] = j == 0;
  return solve_projected(self, count, distance_to(self, omega), false, 1, shares);
}

static double complex current_of(Reading reading, double omega) {
  return reading.current + I * omega * reading.charge;
}

static double squared(double complex value) {
  return creal(value) * creal(value) + cimag(value) * cimag(value);
}

Answer reduced_model_answer(ReducedModel *self, int count, double omega) {
  const double complex distance = distance_to(self, omega), factor = distance * self->sizes[1];
  Answer answer = {.residual = 1};
  double complex shares[ARNOLDI_MOST];
  if (count > 0 && !find_shares(self, count, omega, shares))
    return answer;
  for (int k = 0; k < self->terminals; k++) {
    answer.currents[k] = current_of(self->at_shift[k], omega);
    for (int j = 0; j < count; j++)
      answer.currents[k] -= factor * shares[j] * current_of(self->of_basis[j][k], omega);
  }
  double squares = 0;
  for (int j = 0; j < count; j++)
    squares += squared(shares[j]);
  if (count > 0)
    answer.residual = cabs(distance * shares[count - 1]) *
                      arnoldi_entry(&self->arnoldi, count, count - 1) / sqrt(squares);
  answer.residual *= cabs(factor) < self->sizes[0] ? cabs(factor) / self->sizes[0] : 1;
  return answer;
}

/* An error e of a solve, which enters the response times a factor m, adds m (1 + distance T)^-1 e
 * to it. Each e is taken to be the real combination of the vectors that does most harm. */
double complex reduced_model_noise(ReducedModel *self, double omega) {
  const int count = self->arnoldi.count;
  const double complex distance = distance_to(self, omega);
  double complex shares[ARNOLDI_MOST], entering[ARNOLDI_MOST + 2];
  for (int k = 0; k < self->terminals; k++)
    for (int j = 0; j < count; j++)
      self->influence[k * count + count - 1 - j] = current_of(self->of_basis[j][k], omega);
  if (!find_shares(self, count, omega, shares) ||
      !solve_projected(self, count, distance, true, self->terminals, self->influence))
    return CMPLX(INFINITY, INFINITY);
  for (int j = 0; j < count; j++)
    entering[j] = distance * distance * self->sizes[1] * shares[j] * self->arnoldi.errors[j];
  entering[count] = self->sizes[0] * self->errors[0];
  entering[count + 1] = distance * self->sizes[1] * self->errors[1];
  double most_real = 0, most_imaginary = 0;
  for (int k = 0; k < self->terminals; k++) {
    double real = 0, imaginary = 0;
    for (int solve = 0; solve < count + 2; solve++)
      for (int j = 0; j < count; j++) {
        const double complex added = entering[solve] * self->influence[k * count + j];
        real += creal(added) * creal(added);
        imaginary += cimag(added) * cimag(added);
      }
    most_real = fmax(most_real, real);
    most_imaginary = fmax(most_imaginary, imaginary);
  }
  return CMPLX(sqrt(most_real), sqrt(most_imaginary));
}
