/* The first choice of the grids that a problem leaves open. */
#ifndef ARKBOLT_SLAB_MODEL_FIRST_GRIDS_H
#define ARKBOLT_SLAB_MODEL_FIRST_GRIDS_H

#include "slab/model/breakpoint_search.h"
#include <arkbolt/status.h>

enum { MAX_KNOTS = 1025 };

/* A spacing that is linear between knots. */
typedef struct SpacingTable {
  int count;
  double x[MAX_KNOTS], width[MAX_KNOTS];
} SpacingTable;

/* Resolves the cells, the spacing, the velocities and v_max. A problem that names what was chosen
 * for another gets the same grids. The caller frees a table that the spacing then reads. */
arkbolt_status first_grids(arkbolt_problem *problem, const BreakpointSearch *search,
                           SpacingTable **table, arkbolt_error *error);

#endif
