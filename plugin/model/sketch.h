/* A rough steady state between two contacts, from drift and diffusion alone, by Scharfetter and
 * Gummel's scheme of second order. It shows where a mesh needs cells, and starts Newton's method.
 */
#ifndef ARKBOLT_MODEL_SKETCH_H
#define ARKBOLT_MODEL_SKETCH_H

#include "space/mesh.h"

/* An undoped end or layer has this share of a full density, so that it has a logarithm. */
#define UNDOPED 1e-9

typedef struct Sketch {
  const arkbolt_problem *problem;
  const Mesh *mesh;
  const double *doping;        /* cell means */
  double inflow[2];            /* the density that each end emits; 0 at a wall that reflects */
  double diffusivity;          /* at a rate of 1 */
  double *potential, *density; /* out: at the centres */
  double flux;                 /* out */
} Sketch;

/* The bias at which no current flows. */
double sketch_rest_bias(const Sketch *sketch, double bias);

/* Walks from equilibrium to the bias. False if it falls short, which leaves the last state that it
 * reached, or if memory runs out. */
bool sketch_solve(Sketch *sketch, double bias);

#endif
