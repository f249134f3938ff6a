/* The mixture of a few vectors that comes nearest to a target. */
#ifndef ARKBOLT_SLAB_SOLVE_LEAST_SQUARES_H
#define ARKBOLT_SLAB_SOLVE_LEAST_SQUARES_H

#include "slab/solve/solve_kernels.h"

enum { MAX_MIXED = MAX_SUMMANDS - 1 };

/* The vectors' products with each other. */
typedef struct Products {
  double of[MAX_MIXED][MAX_MIXED];
} Products;

/* Replaces their products with the target by their shares. False if those are not finite. */
bool least_squares(int count, const Products *products, double *share);

#endif
