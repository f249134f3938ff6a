/* A guess on a mesh of half the cells, and the way back. */
#ifndef ARKBOLT_MESH_COARSE_GUESS_H
#define ARKBOLT_MESH_COARSE_GUESS_H

#include "mesh/drift_diffusion.h"

/* Joins the cells in pairs, into `mesh`. `memory` has five zeroed arrays of `room` entries. */
DriftDiffusion guess_coarsened(const DriftDiffusion *guess, Mesh *mesh, double *memory,
                               ptrdiff_t room);

void guess_interpolate(const DriftDiffusion *coarse, const DriftDiffusion *guess);

#endif
