/* The first choice of the grids that a problem leaves open. */
#ifndef ARKBOLT_SLAB_MODEL_FIRST_GRIDS_H
#define ARKBOLT_SLAB_MODEL_FIRST_GRIDS_H

#include "mesh/first_mesh.h"
#include "slab/velocity/rule.h"
#include <arkbolt/status.h>

/* Resolves the cells, the spacing, the velocities and v_max. A problem that names what was chosen
 * for another gets the same grids. The caller frees a mesh that the spacing then reads. */
arkbolt_status first_grids(arkbolt_problem *problem, const BreakpointSearch *search,
                           FirstMesh **mesh, arkbolt_error *error);

/* In roughness.c. Whether the rule's nodes miss some of the mass or the flux of a function of x and
 * v: anywhere in the run, or at one point. */
bool is_rough_in_v(const BreakpointSearch *search, const arkbolt_problem *problem, const Rule *rule,
                   const arkbolt_function *function, bool timed);
bool rough_in_v_at(const Rule *rule, const arkbolt_function *function, arkbolt_point at);

/* The speed that the function's values reach, but for this share of their mass. */
double speed_reached(const BreakpointSearch *search, const arkbolt_problem *problem,
                     const arkbolt_function *function, bool entering, double share);

#endif
