/* What the data do in time. An error estimate sees them only at its stages, so steps end on
 * the breakpoints, and other short pulses are looked for beforehand. */
#ifndef ARKBOLT_CORE_PULSES_H
#define ARKBOLT_CORE_PULSES_H

#include <arkbolt/problem.h>

/* The most samples that an interval is searched with. */
enum { PULSE_SCALES = 13, PULSE_SAMPLES = 1 << PULSE_SCALES };

/* The part of an interval in which a step of more than this size could miss a pulse. */
typedef struct PulseSpan {
  double first, last, step;
} PulseSpan;

typedef struct Pulses {
  double from, to;
  PulseSpan spans[PULSE_SCALES]; /* by steps that double; all 0 where nothing can be missed */
} Pulses;

Pulses pulses_find(const arkbolt_problem *problem, double from, double to, int samples);

/* The longest step from t that passes over no pulse; INFINITY if none lies ahead. */
double pulses_step_limit(const Pulses *pulses, double t);

/* The time after t at which a step must end, or `limit`: just before one of the problem's
 * breakpoints, and where the data jump also just after it. */
double pulses_next_stop(const arkbolt_problem *problem, double t, double limit);

/* Where the bias changes, a short step ends at each output: the displacement current is a rate, and
 * errs with the square of the last step. Returns where that step begins, or else `t_out`. */
double pulses_last_stop(const arkbolt_problem *problem, double t, double t_out, double max_step);

/* That rate is a difference of states too, so their stages are solved to this share of the usual.
 */
double pulses_stage_share(const arkbolt_problem *problem, double t, double t_out, double max_step);

/* The longest step of a run from 0 that passes over no pulse. */
double pulses_longest_step(const arkbolt_problem *problem, double end);

/* The largest change of the data in an interval, as a share of a density of this size. */
double data_swing(const arkbolt_problem *problem, double from, double to, double density);

/* A number that changes if a host's function does, at this time. */
double data_signature(const arkbolt_problem *problem, double t);

/* The part of it that one of the problem's functions makes. */
double function_signature(const arkbolt_problem *problem, const arkbolt_function *function,
                          double t);

#endif
