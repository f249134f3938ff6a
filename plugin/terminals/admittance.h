/* The admittance of a steady state, at any number of frequencies. */
#ifndef ARKBOLT_TERMINALS_ADMITTANCE_H
#define ARKBOLT_TERMINALS_ADMITTANCE_H

#include "terminals/small_signal.h"
#include <complex.h>

typedef struct AdmittanceTask {
  int count;
  const double *frequencies; /* positive, in any order; in cycles */
  double tolerance;          /* relative */
} AdmittanceTask;

/* Fills [frequency][a][b], the current into terminal a for a voltage on b; and the largest
 * capacitance that is left where no electron moves. */
bool admittance_find(SmallSignal *signal, const AdmittanceTask *task, double complex *matrices,
                     double *geometric);

#endif
