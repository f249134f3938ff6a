/* What the data do in v, and whether the nodes would miss it. */
#include "slab/model/first_grids.h"

#include "base/function.h"
#include "slab/velocity/project.h"
#include <math.h>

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
         : search->breakpoints.count < SPREAD    ? SPREAD + (int)search->breakpoints.count
                                                 : PLACES;
}

static double place_x(const BreakpointSearch *search, const arkbolt_problem *problem, int place) {
  if (place < SPREAD)
    return problem->x_min + (problem->x_max - problem->x_min) * (place + 0.499) / SPREAD;
  const size_t count = search->breakpoints.count, index = (size_t)(place - SPREAD);
  return fmin(
      fmax(search->breakpoints.x[count < SPREAD ? index : index * count / SPREAD], problem->x_min),
      problem->x_max);
}

bool is_rough_in_v(const BreakpointSearch *search, const arkbolt_problem *problem, const Rule *rule,
                   const arkbolt_function *function, bool timed) {
  if (!function_uses(function, ARKBOLT_ARG_V))
    return false;
  for (int pass = 0; pass < (timed ? breakpoint_search_passes(search, function, ARKBOLT_ARG_T) : 1);
       pass++) {
    for (int place = 0; place < places_of(search, function); place++) {
      arkbolt_point at = timed ? breakpoint_search_point(search, pass) : (arkbolt_point){0};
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
  for (int pass = 0; pass < breakpoint_search_passes(search, function, ARKBOLT_ARG_T) &&
                     function_uses(function, ARKBOLT_ARG_V);
       pass++) {
    for (int place = 0; place < (entering ? 1 : places_of(search, function)); place++) {
      Slice slice = {function, breakpoint_search_point(search, pass)};
      slice.at.x = entering ? 0 : place_x(search, problem, place);
      reach = fmax(reach, profile_reach(&(Profile){slice_at, &slice, entering}, share));
    }
  }
  return reach;
}
