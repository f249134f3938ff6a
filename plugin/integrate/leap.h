/* Leaps over slowly changing data. Where a device relaxes hundreds of times within a step, every
 * stiffly accurate table ends on the quasi-static state, whatever its inner stages. So ARKODE then
 * takes a step of one stage, with that state for its solution. */
#ifndef ARKBOLT_INTEGRATE_LEAP_H
#define ARKBOLT_INTEGRATE_LEAP_H

#include "nonlinear/quasi_static.h"

typedef struct LeapLimits {
  double longest;
  double tolerance; /* of the relative error */
} LeapLimits;

typedef struct Leaps {
  QuasiStatic path; /* empty unless the last step was a leap, or one is being taken */
  double error, worst_error;
  long count;
  long next_try, patience; /* in steps */
} Leaps;

/* Whether the run can leap from t towards t_out. If so, its path is at the end of that leap. */
bool leap_find(arkbolt_model *model, double t, double t_out, N_Vector state);

/* Gives ARKODE's stage that end. */
void leap_land(arkbolt_model *model, N_Vector predicted, N_Vector correction);

#endif
