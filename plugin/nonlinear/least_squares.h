/* The mixture of a few vectors that comes nearest to a target. */
#ifndef ARKBOLT_NONLINEAR_LEAST_SQUARES_H
#define ARKBOLT_NONLINEAR_LEAST_SQUARES_H

#include <stdbool.h>

enum { MAX_MIXED = 15 };

/* The vectors' products with each other. */
typedef struct Products {
  double of[MAX_MIXED][MAX_MIXED];
} Products;

/* Replaces their products with the target by their shares. False if those are not finite. */
bool least_squares(int count, const Products *products, double *share);

#endif
