/* How the mesh, the energies and the directions are varied, refined and costed. */
#ifndef ARKBOLT_ORDINATES_GRIDS_ORDINATE_AXES_H
#define ARKBOLT_ORDINATES_GRIDS_ORDINATE_AXES_H

#include "core/resolution.h"

extern const Refinement ordinate_refinement;

/* A uniform material has no mesh to refine. */
extern const Refinement uniform_refinement;

/* What a plane shares with them. */
bool vary_energies(const Subject *subject, int grade, Revision *revision);
bool refine_energies(const Subject *subject, double error, double aim, Revision *revision);
Sentence energy_remedy(const Subject *subject);
Sentence direction_remedy(const Subject *subject);

#define ENERGY_AXIS                                                                                \
  { {"grid.energy_level", "grid.energy_max"}, vary_energies, refine_energies, energy_remedy }

#endif
