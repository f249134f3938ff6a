/* The low-order problem's matrix, at the points of one block. A point has the amplitudes of the
 * slow modes and then the potential, and couples along its two lines. The solve has two levels:
 * symmetric Gauss-Seidel within the block, and sparse LU for the density and the potential on the
 * whole sheet. At a point that blocks share, each holds a part of a row or of a right side. */
#ifndef ARKBOLT_ORDINATES_PLANE_MODE_MATRIX_H
#define ARKBOLT_ORDINATES_PLANE_MODE_MATRIX_H

#include "ordinates/plane/lattice.h"

typedef struct ModeMatrix ModeMatrix;

/* A dense matrix lies by columns, of whole vectors. */
typedef struct ModeKernels {
  void (*add_product)(const double *matrix, ptrdiff_t height, ptrdiff_t columns, const double *x,
                      double *sum);
  void (*invert)(double *matrix, ptrdiff_t order); /* without pivots, as in point_matrix.h */
  void (*subtract_image)(const ModeMatrix *matrix, const double *x, double *side);
  void (*smooth)(const ModeMatrix *matrix, double *values);
} ModeKernels;

KERNEL_DECLARE(ModeKernels, mode_kernels);

struct ModeMatrix {
  const ModeKernels *kernels;
  Lattice points;
  ptrdiff_t order; /* of a dense block: the unknowns of a point */

  /* By compressed rows. */
  int *first, *diagonal; /* [point] */
  int *column;           /* [entry] */
  double *entries;

  double *inverses;    /* [point]: of the whole diagonal blocks */
  double *coarse_rows; /* [entry][2][order]: those of the density and of the potential */
  double *shape;       /* [point][order]: what a change of the density brings with it */
  PointMatrix coarse;
  double *x, *step, *coarse_values;
};

/* Its arrays lie in the pool. False if memory runs out; destroy it in any case. */
bool mode_matrix_create(ModeMatrix *matrix, Pool *pool, const PlaneEquations *equations, int order);
void mode_matrix_destroy(ModeMatrix *matrix);

/* To Poisson's operator on the potential, with a `shape` of zeros. */
void mode_matrix_reset(const ModeMatrix *matrix);

static inline double *mode_matrix_at(const ModeMatrix *matrix, int row, int column) {
  int entry = matrix->first[row];
  while (matrix->column[entry] != column)
    entry++;
  return matrix->entries + entry * matrix->order * matrix->order;
}

/* The caller has added each point's electrons to `shape`. False if it is singular, or memory runs
 * out. */
bool mode_matrix_factor(ModeMatrix *matrix);

/* Leaves an approximate solution in `x`, which meets Poisson's equation and keeps the electrons. */
void mode_matrix_solve(const ModeMatrix *matrix, const double *side);

#endif
