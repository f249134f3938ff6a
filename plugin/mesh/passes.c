#include "mesh/breakpoint_search.h"

#include "base/function.h"

/* The other arguments of a scan in x. None is round, where a factor might vanish. */
enum { PASSES = 3 };
static const double PASS_TIME[PASSES] = {0, 0.382, 0.854}; /* of the horizon */
static const double PASS_SPEED[PASSES] = {0.618, -1.73, 2.41};
static const double PASS_DENSITY[PASSES] = {0.707, 1.62, 0.236};

arkbolt_point breakpoint_search_point(const BreakpointSearch *search, int pass) {
  return (arkbolt_point){
      .t = PASS_TIME[pass] * search->horizon, .v = PASS_SPEED[pass], .density = PASS_DENSITY[pass]};
}

int breakpoint_search_passes(const BreakpointSearch *search, const arkbolt_function *function,
                             unsigned arguments) {
  return function_uses(function, arguments & (search->horizon > 0 ? ~0U : ~(unsigned)ARKBOLT_ARG_T))
             ? PASSES
             : 1;
}
