/* GMRES for a matrix near the identity, in a weighted norm. An iteration passes over its vectors
 * twice, where SUNDIALS' takes five passes and costs as much as the sweep. */
#ifndef ARKBOLT_ORDINATES_SOLVE_GMRES_H
#define ARKBOLT_ORDINATES_SOLVE_GMRES_H

#include "core/array_kernels.h"

enum { GMRES_ITERATIONS = 40 };

typedef struct GmresKernels {
  /* Writes the weighted products of x with each of `count` vectors. */
  void (*overlaps)(const double *x, const double *weights, double *const *vectors, int count,
                   ptrdiff_t size, double *products);
} GmresKernels;

KERNEL_DECLARE(GmresKernels, gmres_kernels);

typedef struct Gmres {
  const ArrayKernels *arrays;
  const GmresKernels *kernels;
  ptrdiff_t size;
  void (*multiply)(void *data, double *x, double *product);
  void *data;
  double *weights;
  double *basis[GMRES_ITERATIONS + 1]; /* the right side, and then as many as were needed */
} Gmres;

typedef struct GmresReport {
  int iterations; /* 0 if it gained nothing, and the solution is the right side */
  bool gave_up;   /* and then it left the solution alone */
  double moved;   /* the solution's distance from the right side, as a share of that */
} GmresReport;

/* Its size, product and data must be set. False if memory runs out; destroy it in any case. */
bool gmres_create(Gmres *gmres, arkbolt_simd simd);
void gmres_destroy(Gmres *gmres);

/* Until the residual is this share of the solution, or for as long as it can. Unless it is patient,
 * it gives up once it is slow. */
GmresReport gmres_solve(Gmres *gmres, double error, bool is_patient, double *solution);

#endif
