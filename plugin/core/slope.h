#ifndef ARKBOLT_CORE_SLOPE_H
#define ARKBOLT_CORE_SLOPE_H

#include <arkbolt/problem.h>

/* The slope with which a function of t arrives at t, or else the one with which it leaves. The
 * scale serves at t = 0. */
double function_slope(const arkbolt_function *function, double t, double time_scale);

#endif
