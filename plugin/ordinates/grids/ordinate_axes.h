/* How the mesh, the energies and the directions are varied, refined and costed. */
#ifndef ARKBOLT_ORDINATES_GRIDS_ORDINATE_AXES_H
#define ARKBOLT_ORDINATES_GRIDS_ORDINATE_AXES_H

#include "core/resolution.h"

extern const Refinement ordinate_refinement;

/* A uniform material has no mesh to refine. */
extern const Refinement uniform_refinement;

#endif
