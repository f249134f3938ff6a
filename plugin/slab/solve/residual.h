/* The residual of the steady equations: its size, and whether it can be zero at all. */
#ifndef ARKBOLT_SLAB_SOLVE_RESIDUAL_H
#define ARKBOLT_SLAB_SOLVE_RESIDUAL_H

#include "slab/solve/newton.h"

/* Per kind of equation: the largest rate over the largest sum of absolute terms. */
double residual_relative(const Newton *newton);

/* Between closed ends, a source that ignores the density must sum to zero. */
bool residual_can_vanish(const System *system, arkbolt_error *error);

#endif
