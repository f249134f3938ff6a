/* Fits the next step to the output time, and to the cost of a factorization. */
#ifndef ARKBOLT_INTEGRATE_PLAN_H
#define ARKBOLT_INTEGRATE_PLAN_H

#include <arkbolt/settings.h>

/* The controller aims at 1/ERROR_BIAS of the tolerance. A new step size costs a factorization, so
 * the step is kept until it can grow by LEAST_GROWTH. */
enum { ERROR_BIAS = 2, LEAST_GROWTH = 2, MOST_GROWTH = 20 /* ARKODE's */ };

/* A shorter time than this, after a step of that size, is not worth a step. */
double plan_sliver(double t, double step);

/* The longest step of at most this size that fills the rest of the interval evenly. */
double plan_even_step(double t, double t_out, double step);

/* The integral controller's next step, for when ARKODE does not report its own. */
double plan_controller_step(double last_step, double last_error, int order);

/* A longer step needs a factorization, which only pays if it saves enough steps in the time left.
 */
double plan_worthwhile_step(double last_step, double step, double time_left);

/* The stop time that shortens ARKODE's proposed step to `step`, or evens it out, so that one
 * factorization serves up to the output. */
double plan_stop(double t, double t_out, double proposed, double step);

#endif
