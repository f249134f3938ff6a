/* The start of a linear problem with constant data, under time.method = auto: a few equal steps to
 * the first output, with one factorization.
 *
 * Such steps commute. What any of them adds to the error at the output is thus the last one's own
 * error, so only the last is tested, at the tolerance over their number. That test cannot see a
 * wave that the earlier steps have wrongly damped, so their number is first found from the region
 * in which the modes can lie. If the test fails, all are taken back. */
#ifndef ARKBOLT_ARKODE_EVEN_START_H
#define ARKBOLT_ARKODE_EVEN_START_H

#include "arkode/model.h"

/* It lasts for one call of arkbolt_step. Zero before the first try. */
typedef struct EvenStart {
  int steps; /* 0: none is under way */
  double step;
  int tries, least_steps;
  long steps_before, rejections_before;
  double *origin; /* the state to go back to */
} EvenStart;

/* False where the usual start must serve. */
bool even_start_begin(EvenStart *even, const arkbolt_model *model, const Outset *outset);

bool even_start_has_failed(const EvenStart *even, const Tally *tally);

/* Puts back the state and the counts. ARKODE's memory is the caller's to reset. */
void even_start_take_back(EvenStart *even, arkbolt_model *model, double *state);

void even_start_end(EvenStart *even, RunState *run);

#endif
