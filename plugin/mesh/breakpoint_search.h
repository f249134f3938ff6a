/* A search of the data, before they are sampled, for what cells would miss. */
#ifndef ARKBOLT_MESH_BREAKPOINT_SEARCH_H
#define ARKBOLT_MESH_BREAKPOINT_SEARCH_H

#include "core/spacing.h"
#include "mesh/breakpoints.h"

/* Stands in for a jump of the potential. It is so thin that electrons cross it with their energy
 * kept, and lies so that the integral of exp(-2 potential) is that of the jump. */
typedef struct JumpRamp {
  double from, to;
} JumpRamp;

/* Electrons feel the collision rate only as a mean over their free path. So no change of it needs
 * more than so many cells in one. */
#define PER_FREE_PATH 10.0

/* It must not move. */
typedef struct BreakpointSearch {
  Features features; /* first, so that they stand for the search */
  int ramp_count;
  JumpRamp *ramps;
  arkbolt_function given_potential, potential; /* the second has the ramps */
  Breakpoints breakpoints;
  Breakpoints fixed; /* without those of the source's last scan */
  double horizon;    /* of the run; 0 if there is none, or it is not known */
  bool steady;
  double least_bias, most_bias; /* over the run; the first is the greater if it is never finite */
  bool source_moves;            /* its layers have to be found anew at each time */
  bool source_silent;           /* so far it has been 0 wherever it was scanned */
} BreakpointSearch;

/* Finds the breakpoints of every function of x. These return false if memory runs out. */
bool breakpoint_search_create(BreakpointSearch *search, const arkbolt_problem *problem,
                              double horizon);
/* `twin` is NULL, or the features of a search of the same data. */
bool breakpoint_search_repeat(BreakpointSearch *search, const arkbolt_problem *problem,
                              double horizon, const Features *twin);
bool breakpoint_search_function(BreakpointSearch *search, const arkbolt_problem *problem,
                                const arkbolt_function *function, double t);
bool breakpoint_search_follow_source(BreakpointSearch *search, const arkbolt_problem *problem,
                                     double t);
void breakpoint_search_destroy(BreakpointSearch *search);

/* How many scans a function of these other arguments takes, and their values in one. */
int breakpoint_search_passes(const BreakpointSearch *search, const arkbolt_function *function,
                             unsigned arguments);
arkbolt_point breakpoint_search_point(const BreakpointSearch *search, int pass);

/* In features.c. Looks between the breakpoints for jumps and thin layers. */
bool features_find(BreakpointSearch *search, const arkbolt_problem *problem);

#endif
