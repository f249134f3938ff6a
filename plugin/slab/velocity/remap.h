/* A cell of a state on another velocity rule. Its Maxwellian and its drift carry over exactly, and
 * the rest is interpolated, so that density, flux and the diffusion limit are kept. */
#ifndef ARKBOLT_SLAB_VELOCITY_REMAP_H
#define ARKBOLT_SLAB_VELOCITY_REMAP_H

#include "slab/velocity/rule.h"

/* The nodes of `from` that give f/M at one node of `to`. */
typedef struct Span {
  int first, count;
} Span;

typedef struct Remap {
  const Rule *from, *to;
  Span span[MAX_SPEEDS];
  double *weights; /* [parity][speed of `to`][widest span]; NULL if the rules are the same */
} Remap;

/* False if memory runs out. */
bool remap_create(Remap *remap, const Rule *from, const Rule *to, Pool *pool);

/* The way `back` is between two piecewise rules with one top speed. It projects, so that a rough f
 * keeps its moments. */
void remap_cell(const Remap *remap, bool back, const double *old, double *cell);

/* The same as a matrix on each part of a cell, which repays many states. */
typedef struct RemapMatrix {
  int from, to;       /* speeds */
  double *of_part[2]; /* with padded columns */
} RemapMatrix;

/* False if memory runs out. */
bool remap_matrix(const Remap *remap, bool back, Pool *pool, RemapMatrix *matrix);

typedef struct RemapKernels {
  void (*add)(const RemapMatrix *matrix, int cells, const double *old, double *state);
} RemapKernels;

KERNEL_DECLARE(RemapKernels, remap_kernels);

#endif
