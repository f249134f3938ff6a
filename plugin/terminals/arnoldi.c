#include "terminals/arnoldi.h"

#include <stdlib.h>

/* The basis takes no more bytes than this, unless that leaves it too short to be of use. */
static const double MOST_BYTES = 1e9;
enum { FEWEST = 40 };

/* A vector of which less than this share is new needs a second pass to be orthogonal. */
static const double CANCELLED = 1e-2;

bool arnoldi_create(Arnoldi *self, SmallSignal *signal) {
  const double fitting = MOST_BYTES / (sizeof(double) * (double)N_VGetLength(signal->state));
  *self = (Arnoldi){.signal = signal,
                    .most = (int)fmin(ARNOLDI_MOST, fmax(FEWEST, fitting)),
                    .basis = {N_VClone(signal->on->like)},
                    .columns = malloc(ARNOLDI_MOST * sizeof *self->columns)};
  return (self->basis[0] && self->columns) || !NO_MEMORY(signal->on->fault);
}

void arnoldi_destroy(Arnoldi *self) {
  vectors_destroy(ARNOLDI_MOST + 1, self->basis);
  free(self->columns);
}

static double normalise(const Arnoldi *self, N_Vector vector) {
  const double norm = small_signal_norm(self->signal, vector);
  N_VScale(norm > 0 ? 1 / norm : 0, vector, vector);
  return norm;
}

double arnoldi_start(Arnoldi *self) {
  self->count = 0;
  return normalise(self, self->basis[0]);
}

/* One pass of Gram and Schmidt, which adds to the column. Returns the norm that is left. */
static double orthogonalise(const Arnoldi *self, N_Vector vector, double *column) {
  const SmallSignal *signal = self->signal;
  double factors[ARNOLDI_MOST + 1] = {1};
  N_Vector terms[ARNOLDI_MOST + 1] = {vector};
  N_VProd(vector, signal->weights, signal->change);
  N_VProd(signal->change, signal->weights, signal->change);
  for (int i = 0; i <= self->count; i++) {
    terms[i + 1] = self->basis[i];
    factors[i + 1] = -N_VDotProd(signal->change, self->basis[i]);
    column[i] -= factors[i + 1];
  }
  vector_sum(self->count + 2, factors, terms, vector);
  return small_signal_norm(signal, vector);
}

bool arnoldi_extend(Arnoldi *self, double error) {
  const int last = self->count;
  N_Vector *product = &self->basis[last + 1];
  *product = *product ? *product : N_VClone(self->basis[0]);
  if (!*product)
    return !NO_MEMORY(self->signal->on->fault);
  if (!small_signal_solve(self->signal, self->basis[last], (Disturbance){*product, NO_TERMINAL},
                          &error))
    return false;
  double *column = memset(self->columns[last], 0, sizeof *self->columns);
  const double norm = small_signal_norm(self->signal, *product);
  self->errors[last] = error * norm;
  if (orthogonalise(self, *product, column) < CANCELLED * norm)
    (void)orthogonalise(self, *product, column);
  column[last + 1] = normalise(self, *product);
  self->count++;
  return true;
}
