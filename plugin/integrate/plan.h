/* Fits the next step to the output time. */
#ifndef ARKBOLT_INTEGRATE_PLAN_H
#define ARKBOLT_INTEGRATE_PLAN_H

/* The controller aims at 1/ERROR_BIAS of the tolerance. A new step size costs a factorization, so
 * the step is kept until it can grow by LEAST_GROWTH. */
enum { ERROR_BIAS = 2, LEAST_GROWTH = 2, MOST_GROWTH = 20 /* ARKODE's */ };

static const double SAFETY = 0.96; /* ARKODE's, until 7.3 */

/* A shorter time than this, after a step of that size, is not worth a step. */
double plan_sliver(double t, double step);

/* The longest step of at most this size that fills the rest of the interval evenly. */
double plan_even_step(double t, double t_out, double step);

/* The stop time that shortens ARKODE's proposed step to `step`, or evens it out, so that one
 * factorization serves up to the output. */
double plan_stop(double t, double t_out, double proposed, double step);

#endif
