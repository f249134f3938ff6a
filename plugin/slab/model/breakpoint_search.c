#include "slab/model/breakpoint_search.h"

#include "base/function.h"
#include "slab/velocity/project.h"
#include <math.h>

/* The other arguments of a scan in x. None is round, where a factor might vanish. */
enum { PASSES = 3 };
static const double PASS_TIME[PASSES] = {0, 0.382, 0.854}; /* of the horizon */
static const double PASS_SPEED[PASSES] = {0.618, -1.73, 2.41};
static const double PASS_DENSITY[PASSES] = {0.707, 1.62, 0.236};

static arkbolt_point pass_point(const BreakpointSearch *search, int pass) {
  return (arkbolt_point){
      .t = PASS_TIME[pass] * search->horizon, .v = PASS_SPEED[pass], .density = PASS_DENSITY[pass]};
}

static int passes_of(const BreakpointSearch *search, const arkbolt_function *function,
                     unsigned arguments) {
  return function_uses(function, arguments & (search->horizon > 0 ? ~0U : ~(unsigned)ARKBOLT_ARG_T))
             ? PASSES
             : 1;
}

static bool scan(BreakpointSearch *search, const arkbolt_problem *problem,
                 const arkbolt_function *function, arkbolt_point at, Scan *seen) {
  *seen = (Scan){0};
  return !function_uses(function, ARKBOLT_ARG_X) ||
         breakpoints_scan(&search->marks, function, problem->x_min, problem->x_max, at, seen);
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
  for (int pass = 0;
       pass < passes_of(search, source, ~(unsigned)(ARKBOLT_ARG_X | ARKBOLT_ARG_FIELD)); pass++) {
    Scan seen;
    if (!scan(search, problem, source, pass_point(search, pass), &seen))
      return false;
    search->source_silent &= seen.silent;
    /* With no horizon, nothing shows that a layer stays where it is. */
    search->source_moves |= timed && seen.features != 0 &&
                            (search->horizon == 0 || (features != 0 && seen.features != features));
    features = seen.features != 0 ? seen.features : features;
  }
  return true;
}

bool breakpoint_search_create(BreakpointSearch *search, const arkbolt_problem *problem,
                              double horizon) {
  *search =
      (BreakpointSearch){.horizon = isfinite(horizon) ? horizon : 0, .steady = horizon == INFINITY};
  bool stored = breakpoints_add(&search->marks, problem->breakpoints, problem->breakpoint_count) &&
                breakpoint_search_function(search, problem, &problem->doping, 0) &&
                breakpoint_search_function(search, problem, &problem->rate, 0) &&
                breakpoint_search_function(search, problem, &problem->potential, 0) &&
                scan_source(search, problem);
  for (int pass = 0; pass < passes_of(search, &problem->initial, ARKBOLT_ARG_V) && stored; pass++) {
    Scan seen;
    stored =
        scan(search, problem, &problem->initial, (arkbolt_point){.v = PASS_SPEED[pass]}, &seen);
  }
  return stored && breakpoints_add(&search->fixed, search->marks.x, search->marks.count);
}

bool breakpoint_search_copy(BreakpointSearch *search, const BreakpointSearch *original) {
  *search = *original;
  search->marks = search->fixed = (Breakpoints){0};
  return breakpoints_add(&search->marks, original->marks.x, original->marks.count) &&
         breakpoints_add(&search->fixed, original->fixed.x, original->fixed.count);
}

bool breakpoint_search_follow_source(BreakpointSearch *search, const arkbolt_problem *problem,
                                     double t) {
  if (!search->source_moves && !search->source_silent)
    return true;
  arkbolt_point at = pass_point(search, 0);
  at.t = t;
  Scan seen;
  search->marks.count = 0;
  if (!breakpoints_add(&search->marks, search->fixed.x, search->fixed.count) ||
      !scan(search, problem, &problem->source, at, &seen))
    return false;
  search->source_moves |= seen.features != 0;
  search->source_silent &= seen.silent;
  return true;
}

void breakpoint_search_destroy(BreakpointSearch *search) {
  breakpoints_destroy(&search->marks);
  breakpoints_destroy(&search->fixed);
}

typedef struct Slice {
  const arkbolt_function *function;
  arkbolt_point at;
} Slice;

static double slice_at(double v, void *context) {
  Slice *slice = context;
  slice->at.v = v;
  return function_at(slice->function, &slice->at);
}

bool rough_in_v_at(const Rule *rule, const arkbolt_function *function, arkbolt_point at) {
  Slice slice = {function, at};
  return !profile_is_resolved(rule, &(Profile){slice_at, &slice, false});
}

/* Places spread over the domain, then over the breakpoints. */
enum { SPREAD = 23, PLACES = 2 * SPREAD };

static int places_of(const BreakpointSearch *search, const arkbolt_function *function) {
  return !function_uses(function, ARKBOLT_ARG_X) ? 1
         : search->marks.count < SPREAD          ? SPREAD + (int)search->marks.count
                                                 : PLACES;
}

static double place_x(const BreakpointSearch *search, const arkbolt_problem *problem, int place) {
  if (place < SPREAD)
    return problem->x_min + (problem->x_max - problem->x_min) * (place + 0.499) / SPREAD;
  const size_t count = search->marks.count, index = (size_t)(place - SPREAD);
  return fmin(
      fmax(search->marks.x[count < SPREAD ? index : index * count / SPREAD], problem->x_min),
      problem->x_max);
}

bool is_rough_in_v(const BreakpointSearch *search, const arkbolt_problem *problem, const Rule *rule,
                   const arkbolt_function *function, bool timed) {
  if (!function_uses(function, ARKBOLT_ARG_V))
    return false;
  for (int pass = 0; pass < (timed ? passes_of(search, function, ARKBOLT_ARG_T) : 1); pass++) {
    for (int place = 0; place < places_of(search, function); place++) {
      arkbolt_point at = timed ? pass_point(search, pass) : (arkbolt_point){0};
      at.x = place_x(search, problem, place);
      if (rough_in_v_at(rule, function, at))
        return true;
    }
  }
  return false;
}

double speed_reached(const BreakpointSearch *search, const arkbolt_problem *problem,
                     const arkbolt_function *function, bool entering, double share) {
  double reach = 0;
  for (int pass = 0;
       pass < passes_of(search, function, ARKBOLT_ARG_T) && function_uses(function, ARKBOLT_ARG_V);
       pass++) {
    for (int place = 0; place < (entering ? 1 : places_of(search, function)); place++) {
      Slice slice = {function, pass_point(search, pass)};
      slice.at.x = entering ? 0 : place_x(search, problem, place);
      reach = fmax(reach, profile_reach(&(Profile){slice_at, &slice, entering}, share));
    }
  }
  return reach;
}
