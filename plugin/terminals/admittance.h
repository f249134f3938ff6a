/* The admittance of a steady state, at any number of frequencies. */
#ifndef ARKBOLT_TERMINALS_ADMITTANCE_H
#define ARKBOLT_TERMINALS_ADMITTANCE_H

#include "terminals/small_signal.h"
#include <complex.h>

/* A capacitance may pass through zero. It counts as at least this share of the geometric one. */
static const double FAINT_PART = 0.1;

typedef struct AdmittanceTask {
  int count;
  const double *frequencies; /* positive, in any order; in cycles */
  double tolerance;          /* of the real and of the imaginary part, each relative to itself */
} AdmittanceTask;

/* The caller provides the arrays, filled with zeros. */
typedef struct Admittance {
  double complex *matrices; /* [frequency][a][b]: the current into terminal a for a voltage on b */
  double complex *noise; /* [frequency]: of the two parts, where round-off misses the tolerance */
  double geometric;      /* the largest capacitance that is left where no electron moves */
  double chord; /* the largest steady current over the largest voltage, or over a thermal one */
} Admittance;

bool admittance_find(SmallSignal *signal, const AdmittanceTask *task, Admittance *found);

#endif
