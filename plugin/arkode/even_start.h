/* The start of a linear problem with constant data, under time.method = auto: a few equal steps to
 * the first output, with one factorization.
 *
 * Such steps commute. What any of them adds to the error at the output is thus the last one's own
 * error, so only the last is tested, at the tolerance over their number. That test cannot see a
 * wave that the earlier steps have wrongly damped, so their number is first found from the region
 * in which the modes can lie. If the test fails, all are taken back. */
#ifndef ARKBOLT_ARKODE_EVEN_START_H
#define ARKBOLT_ARKODE_EVEN_START_H

#include "arkode/start.h"

/* The number of steps, from `least` on; 0 where the usual start must serve. */
int even_start_steps(const Outset *outset, int least);

#endif
