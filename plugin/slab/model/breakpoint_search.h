/* A search of the data, before they are sampled, for what cells and nodes would miss. */
#ifndef ARKBOLT_SLAB_MODEL_BREAKPOINT_SEARCH_H
#define ARKBOLT_SLAB_MODEL_BREAKPOINT_SEARCH_H

#include "slab/space/breakpoints.h"
#include "slab/velocity/rule.h"

typedef struct BreakpointSearch {
  Breakpoints marks;
  Breakpoints fixed; /* the marks without those of the source's last scan */
  double horizon;    /* of the run; 0 if there is none, or it is not known */
  bool steady;
  bool source_moves;  /* its layers have to be found anew at each time */
  bool source_silent; /* so far it has been 0 wherever it was scanned */
} BreakpointSearch;

/* Finds the breakpoints of every function of x. These return false if memory runs out. */
bool breakpoint_search_create(BreakpointSearch *search, const arkbolt_problem *problem,
                              double horizon);
bool breakpoint_search_copy(BreakpointSearch *search, const BreakpointSearch *original);
bool breakpoint_search_function(BreakpointSearch *search, const arkbolt_problem *problem,
                                const arkbolt_function *function, double t);
bool breakpoint_search_follow_source(BreakpointSearch *search, const arkbolt_problem *problem,
                                     double t);
void breakpoint_search_destroy(BreakpointSearch *search);

/* Whether the rule's nodes miss some of the mass or the flux of a function of x and v: anywhere in
 * the run, or at one point. */
bool is_rough_in_v(const BreakpointSearch *search, const arkbolt_problem *problem, const Rule *rule,
                   const arkbolt_function *function, bool timed);
bool rough_in_v_at(const Rule *rule, const arkbolt_function *function, arkbolt_point at);

/* The speed that the function's values reach, but for this share of their mass. */
double speed_reached(const BreakpointSearch *search, const arkbolt_problem *problem,
                     const arkbolt_function *function, bool entering, double share);

#endif
