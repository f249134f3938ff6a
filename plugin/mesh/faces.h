#ifndef ARKBOLT_MESH_FACES_H
#define ARKBOLT_MESH_FACES_H

#include "mesh/mesh.h"
#include <arkbolt/status.h>

/* Fills the cells + 1 faces of cells in proportion to the problem's spacing. Refuses one that is
 * not positive and finite. */
arkbolt_status faces_place(const Mesh *mesh, const arkbolt_problem *problem, double *face,
                           arkbolt_error *error);

#endif
