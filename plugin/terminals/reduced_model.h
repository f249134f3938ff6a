/* The response to one terminal's voltage, on a few vectors. With T = (shift - J)^-1 and the
 * response x0 = T b at a real shift, that at s = i omega is
 *   x0 - (s - shift) (1 + (s - shift) T)^-1 T x0,
 * so one real Krylov space of T serves the complex systems of many frequencies. */
#ifndef ARKBOLT_TERMINALS_REDUCED_MODEL_H
#define ARKBOLT_TERMINALS_REDUCED_MODEL_H

#include "terminals/arnoldi.h"
#include <complex.h>

typedef struct ReducedModel {
  Arnoldi arnoldi;
  int terminals;
  double sizes[2], errors[2]; /* the norms of x0 and T x0, and their relative errors */
  Reading at_shift[MAX_TERMINALS], of_basis[ARNOLDI_MOST][MAX_TERMINALS];
  double complex band[ARNOLDI_MOST * (ARNOLDI_MOST + 2)];
  double complex influence[ARNOLDI_MOST * MAX_TERMINALS];
} ReducedModel;

typedef struct Answer {
  double complex currents[MAX_TERMINALS];
  double residual; /* relative: about the share of the response that the next vector will have */
} Answer;

/* Starts anew at the signal's present shift. Each solve aims at the given relative error. */
bool reduced_model_begin(ReducedModel *self, int driven, double error, N_Vector work);
bool reduced_model_extend(ReducedModel *self, double error);

/* On the first `count` vectors. */
Answer reduced_model_answer(ReducedModel *self, int count, double omega);

/* What the errors of the solves may add to the real and to the imaginary part of a current. */
double complex reduced_model_noise(ReducedModel *self, double omega);

#endif
