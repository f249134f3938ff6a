/* A rough steady state between two contacts, from drift and diffusion alone, by Scharfetter and
 * Gummel's scheme of second order. It shows where a mesh needs cells, and starts Newton's method.
 */
#ifndef ARKBOLT_MESH_DRIFT_DIFFUSION_H
#define ARKBOLT_MESH_DRIFT_DIFFUSION_H

#include "mesh/mesh.h"
#include <math.h>

/* An undoped end or layer has this share of a full density, so that it has a logarithm. */
#define UNDOPED 1e-9

typedef struct DriftDiffusion {
  const arkbolt_problem *problem;
  const Mesh *mesh;
  const double *doping;        /* cell means */
  double inflow[2];            /* the density that each end emits; 0 at a wall that reflects */
  double diffusivity;          /* at a rate of 1 */
  double *potential, *density; /* out: at the centres */
  double flux;                 /* out: through the middle */
  double *fluxes;              /* NULL, or out: through each face */
  bool fed;                    /* the problem's source counts, as at: */
  double t;
} DriftDiffusion;

/* The bias at which no current flows. */
static inline double drift_diffusion_rest_bias(const DriftDiffusion *guess, double bias) {
  return guess->inflow[LEFT] > 0 && guess->inflow[RIGHT] > 0
             ? 0.5 * log(guess->inflow[RIGHT] / guess->inflow[LEFT])
             : bias;
}

/* Continues from equilibrium to the bias and the source. False if it falls short, which leaves the
 * last state that it reached, or if memory runs out. */
bool drift_diffusion_solve(DriftDiffusion *guess, double bias);

#endif
