/* A steady state from drift and space charge alone, which holds far from equilibrium. It needs no
 * continuation, so a velocity that saturates or falls with the field cannot stall it. */
#ifndef ARKBOLT_MESH_DRIFT_ONLY_H
#define ARKBOLT_MESH_DRIFT_ONLY_H

#include "mesh/drift_diffusion.h"

/* Fills the guess. False if the bias is too small for that, if a contact cannot emit the current,
 * or if memory runs out. */
bool drift_only_solve(DriftDiffusion *guess, double bias);

#endif
