/* The first choice of the grids that a problem leaves open. */
#ifndef ARKBOLT_SLAB_MODEL_FIRST_GRIDS_H
#define ARKBOLT_SLAB_MODEL_FIRST_GRIDS_H

#include "mesh/first_mesh.h"
#include <arkbolt/status.h>

/* Resolves the cells, the spacing, the velocities and v_max. A problem that names what was chosen
 * for another gets the same grids. The caller frees a mesh that the spacing then reads. */
arkbolt_status first_grids(arkbolt_problem *problem, const BreakpointSearch *search,
                           FirstMesh **mesh, arkbolt_error *error);

#endif
