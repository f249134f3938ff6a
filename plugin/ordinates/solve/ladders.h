/* Below the optical phonon's energy, each node starts a ladder that collisions hardly leave. The
 * shares of the ladders settle slowly, so a low-order problem must hold them. */
#ifndef ARKBOLT_ORDINATES_SOLVE_LADDERS_H
#define ARKBOLT_ORDINATES_SOLVE_LADDERS_H

#include "ordinates/phase/spectrum.h"
#include "ordinates/solve/tiles.h"

typedef struct Ladders {
  const Spectrum *spectrum;
  const TileKernels *kernels;
  int count;        /* the nodes of the lowest rung */
  Tiled collisions; /* factored */
} Ladders;

/* False if memory runs out. */
bool ladders_create(Ladders *ladders, const Spectrum *spectrum, const TileKernels *kernels);
void ladders_destroy(Ladders *ladders);

/* Gives a shape on the lowest rung, and 0 above it, its upper rungs by inverse iteration. */
void ladders_climb(const Ladders *ladders, double *values);

#endif
