/* The spectral radius of a large matrix that is known only by its products, by Stewart's
 * Krylov-Schur method on LAPACK. ARPACK would do the same, but keeps its state in global
 * variables, so two models could not use it at once. */
#ifndef ARKBOLT_STABILITY_KRYLOV_H
#define ARKBOLT_STABILITY_KRYLOV_H

#include "base/report.h"
#include "core/vector.h"

enum { KRYLOV_MOST_VECTORS = 48 };

typedef struct KrylovTask {
  N_Vector start;                                   /* a pseudo-random one */
  bool (*multiply)(void *context, N_Vector vector); /* in place; false ends the search */
  void *context;
  int vectors; /* of the basis */
  int most_products;
  double tolerance; /* of the residual, relative to the radius */
} KrylovTask;

typedef struct Spectrum {
  double radius;
  double residual;  /* the radius is exact for a matrix this far from the given one */
  double transient; /* the largest rise of a random vector's norm under repeated products */
} Spectrum;

/* False if a product fails, or with an error if memory runs out. */
bool krylov_radius(const KrylovTask *task, Spectrum *spectrum, arkbolt_error *error);

/* The mean gain of the start, which it overwrites, in the second half of the task's products. They
 * need not be linear in the vector, if they are homogeneous. */
bool krylov_gain(const KrylovTask *task, double *gain);

#endif
