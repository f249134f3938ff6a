/* A pencil of the Jacobian, factored by SuperLU. */
#ifndef ARKBOLT_SLAB_SOLVE_SPARSE_H
#define ARKBOLT_SLAB_SOLVE_SPARSE_H

#include "slab/model/jacobian.h"
#include "slab/solve/band_kernels.h"

typedef struct Sparse Sparse;

/* Whether the factors of a system stay within SuperLU's 32-bit indices. */
bool sparse_fits(const System *system);

/* NULL if memory runs out. */
Sparse *sparse_create(const Jacobian *jacobian);
void sparse_destroy(Sparse *sparse);

typedef enum SparseOutcome {
  SPARSE_FACTORED,
  SPARSE_SINGULAR, /* or not finite */
  SPARSE_NO_MEMORY
} SparseOutcome;

SparseOutcome sparse_factor(Sparse *sparse, const Jacobian *jacobian, Pencil pencil);

/* Solves in the slice and zeroes the rest of the vector; gives NaN if memory runs out. */
void sparse_solve(Sparse *sparse, const Slice *slice);

#endif
