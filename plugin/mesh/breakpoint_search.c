#include "mesh/breakpoint_search.h"

#include "base/function.h"
#include <math.h>
#include <stdlib.h>

static bool scan(BreakpointSearch *search, const arkbolt_problem *problem,
                 const arkbolt_function *function, arkbolt_point at, Scan *seen) {
  *seen = (Scan){0};
  return !function_uses(function, ARKBOLT_ARG_X) ||
         breakpoints_scan(&search->breakpoints, function, problem->x_min, problem->x_max, at, seen);
}

bool breakpoint_search_function(BreakpointSearch *search, const arkbolt_problem *problem,
                                const arkbolt_function *function, double t) {
  Scan seen;
  return scan(search, problem, function, (arkbolt_point){.t = t}, &seen);
}

static bool scan_source(BreakpointSearch *search, const arkbolt_problem *problem) {
  const arkbolt_function *source = &problem->source;
  const bool timed = function_uses(source, ARKBOLT_ARG_T) && function_uses(source, ARKBOLT_ARG_X);
  double features = 0;
  search->source_silent = timed;
  for (int pass = 0; pass < breakpoint_search_passes(
                                search, source, ~(unsigned)(ARKBOLT_ARG_X | ARKBOLT_ARG_FIELD));
       pass++) {
    Scan seen;
    if (!scan(search, problem, source, breakpoint_search_point(search, pass), &seen))
      return false;
    search->source_silent &= seen.silent;
    /* With no horizon, nothing shows that a layer stays where it is. */
    search->source_moves |= timed && seen.features != 0 &&
                            (search->horizon == 0 || (features != 0 && seen.features != features));
    features = seen.features != 0 ? seen.features : features;
  }
  return true;
}

/* At times that crowd towards the start, and between the breakpoints. */
static void find_bias_range(BreakpointSearch *search, const arkbolt_problem *problem) {
  enum { TIMES = 64 };
  const size_t listed = problem->time_breakpoint_count;
  const double *times = problem->time_breakpoints;
  search->least_bias = INFINITY;
  search->most_bias = -INFINITY;
  for (size_t i = 0; i <= (search->horizon > 0 ? TIMES + listed : 0); i++) {
    const size_t k = i - TIMES - 1;
    const double t = i <= TIMES ? search->horizon * pow((double)i / TIMES, 1.1)
                                : (times[k] + times[k + (k + 1 < listed)]) / 2;
    const double bias = function_at(&problem->bias, &(arkbolt_point){.t = t});
    search->least_bias = isfinite(bias) ? fmin(search->least_bias, bias) : search->least_bias;
    search->most_bias = isfinite(bias) ? fmax(search->most_bias, bias) : search->most_bias;
  }
}

static bool scan_all(BreakpointSearch *search, const arkbolt_problem *problem) {
  const arkbolt_function *initial = &problem->initial;
  const bool is_doping = initial->evaluate == problem->doping.evaluate &&
                         initial->data == problem->doping.data &&
                         !function_uses(initial, ARKBOLT_ARG_V);
  bool stored =
      breakpoints_add(&search->breakpoints, problem->breakpoints, problem->breakpoint_count) &&
      breakpoint_search_function(search, problem, &problem->doping, 0) &&
      breakpoint_search_function(search, problem, &problem->rate, 0) &&
      breakpoint_search_function(search, problem, &problem->potential, 0) &&
      scan_source(search, problem);
  for (int pass = 0;
       pass < breakpoint_search_passes(search, initial, ARKBOLT_ARG_V) && stored && !is_doping;
       pass++) {
    Scan seen;
    stored = scan(search, problem, initial,
                  (arkbolt_point){.v = breakpoint_search_point(search, pass).v}, &seen);
  }
  return stored;
}

/* A function that ignores t has promised to stay as it is. */
static bool may_have_changed(const arkbolt_problem *problem) {
  return function_uses(&problem->doping, ARKBOLT_ARG_T) ||
         function_uses(&problem->rate, ARKBOLT_ARG_T) ||
         function_uses(&problem->potential, ARKBOLT_ARG_T) ||
         function_uses(&problem->source, ARKBOLT_ARG_T);
}

bool breakpoint_search_repeat(BreakpointSearch *search, const arkbolt_problem *problem,
                              double horizon, const Features *twin) {
  const BreakpointSearch *earlier = may_have_changed(problem) ? NULL : (const void *)twin;
  *search =
      (BreakpointSearch){.horizon = isfinite(horizon) ? horizon : 0, .steady = horizon == INFINITY};
  search->breakpoints.moving = problem->moving_breakpoint;
  find_bias_range(search, problem);
  return (earlier ? breakpoints_add(&search->breakpoints, earlier->fixed.x, earlier->fixed.count)
                  : scan_all(search, problem)) &&
         features_find(search, problem) &&
         breakpoints_add(&search->fixed, search->breakpoints.x, search->breakpoints.count);
}

bool breakpoint_search_create(BreakpointSearch *search, const arkbolt_problem *problem,
                              double horizon) {
  return breakpoint_search_repeat(search, problem, horizon, NULL);
}

bool breakpoint_search_follow_source(BreakpointSearch *search, const arkbolt_problem *problem,
                                     double t) {
  if (problem->moving_breakpoint.evaluate || (!search->source_moves && !search->source_silent))
    return true;
  arkbolt_point at = breakpoint_search_point(search, 0);
  at.t = t;
  Scan seen;
  search->breakpoints.count = 0;
  if (!breakpoints_add(&search->breakpoints, search->fixed.x, search->fixed.count) ||
      !scan(search, problem, &problem->source, at, &seen))
    return false;
  search->source_moves |= seen.features != 0;
  search->source_silent &= seen.silent;
  return true;
}

void breakpoint_search_destroy(BreakpointSearch *search) {
  breakpoints_destroy(&search->breakpoints);
  breakpoints_destroy(&search->fixed);
  free(search->features.list);
  free(search->ramps);
}
