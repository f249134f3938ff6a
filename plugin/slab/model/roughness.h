/* What the data do in v, and whether the nodes would miss it. */
#ifndef ARKBOLT_SLAB_MODEL_ROUGHNESS_H
#define ARKBOLT_SLAB_MODEL_ROUGHNESS_H

#include "mesh/breakpoint_search.h"
#include "slab/velocity/rule.h"

/* Whether the rule's nodes miss some of the mass or the flux of a function of x and v: anywhere in
 * the run, or at one point. */
bool is_rough_in_v(const BreakpointSearch *search, const arkbolt_problem *problem, const Rule *rule,
                   const arkbolt_function *function, bool timed);
bool rough_in_v_at(const Rule *rule, const arkbolt_function *function, arkbolt_point at);

/* The speed that the function's values reach, but for this share of their mass. */
double speed_reached(const BreakpointSearch *search, const arkbolt_problem *problem,
                     const arkbolt_function *function, bool entering, double share);

#endif
