/* The admittance of a pass's steady state, as one more field whose error is measured. */
#ifndef ARKBOLT_ANALYSIS_SPECTROSCOPY_H
#define ARKBOLT_ANALYSIS_SPECTROSCOPY_H

#include "core/resolution.h"
#include "terminals/admittance.h"

/* Zero asks for none. */
typedef struct Spectroscopy {
  AdmittanceTask task;
  const struct Spectroscopy *like; /* of the run that this pass is compared with, or NULL */
  int terminals;
  double *conductance, *capacitance; /* [frequency][a][b]; NULL until they are found */
  double *sizes;                     /* [frequency][2]: to which their errors are relative */
} Spectroscopy;

/* For a result with this tolerance, which is 0 if nothing is measured. */
Spectroscopy spectroscopy_for(int count, const double *frequencies, double tolerance);
void spectroscopy_clear(Spectroscopy *self);

arkbolt_status spectroscopy_find(Spectroscopy *self, arkbolt_model *model, double t, N_Vector state,
                                 arkbolt_error *error);

/* The values of its field: each conductance and capacitance, over its size. */
size_t spectroscopy_count(const Spectroscopy *self);
void spectroscopy_trace(const Spectroscopy *self, double *values);

/* Of a set-up, with this work too. */
Cost spectroscopy_cost(const Spectroscopy *self, const Refinement *refinement, const Setup *setup);

#endif
