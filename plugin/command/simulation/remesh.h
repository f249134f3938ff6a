/* A mesh that follows a solution. */
#ifndef ARKBOLT_COMMAND_SIMULATION_REMESH_H
#define ARKBOLT_COMMAND_SIMULATION_REMESH_H

#include "measure/trace.h"

/* A table of grid.spacing, and the cells that it is meant for. */
typedef struct spacing {
  int count, cells;
  double *x, *width;
} spacing;

/* Shares `cells` cells out by the curvature of the run's density, potential and flux. If it
 * `may_add` cells, the new mesh is nowhere coarser than the run's. */
spacing remesh(const Trace *run, bool periodic, int cells, bool may_add);

void spacing_clear(spacing *table);

#endif
