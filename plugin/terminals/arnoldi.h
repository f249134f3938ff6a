/* Arnoldi's method for T = (shift - J)^-1, in the norm of relative disturbances:
 *   T basis[j] = sum over i <= j + 1 of entry(i, j) basis[i].
 * T damps all that is fast, so a few vectors hold the slow modes and the response near the shift.
 */
#ifndef ARKBOLT_TERMINALS_ARNOLDI_H
#define ARKBOLT_TERMINALS_ARNOLDI_H

#include "terminals/small_signal.h"

enum { ARNOLDI_MOST = 200 };

typedef struct Arnoldi {
  SmallSignal *signal;
  int most, count; /* products that there is room for, and that are done */
  N_Vector basis[ARNOLDI_MOST + 1];
  double (*columns)[ARNOLDI_MOST + 1];
  double errors[ARNOLDI_MOST]; /* the norm of each product's error */
} Arnoldi;

/* The caller then fills basis[0]. Destroy it whatever this returns. */
bool arnoldi_create(Arnoldi *self, SmallSignal *signal);
void arnoldi_destroy(Arnoldi *self);

/* Starts anew from basis[0], and returns the norm that it had. */
double arnoldi_start(Arnoldi *self);

/* Adds a product with about this relative error. */
bool arnoldi_extend(Arnoldi *self, double error);

static inline double arnoldi_entry(const Arnoldi *self, int row, int column) {
  return self->columns[column][row];
}

#endif
