/* A current is a tiny difference of drift and diffusion, so the scheme subtracts its own error on
 * equilibrium. With e the cell means of exp(2 potential), each stencil's error on e is added times
 * the amplitude a of the fit density = a e + b around the face. That is conservative, keeps the
 * order, and is linear in the density. Where the potential falls steeply across a cell it becomes
 * Scharfetter and Gummel's flux, for which a e + b is exact. */
#ifndef ARKBOLT_SLAB_MODEL_BALANCE_H
#define ARKBOLT_SLAB_MODEL_BALANCE_H

#include "slab/model/scheme.h"

enum { WINDOW_CELLS = 2 * MAX_REACH };

/* Arrays of cells reach MAX_REACH ghosts beyond each end. */
typedef struct Balance {
  double *memory;
  ptrdiff_t size;
  /* Per cell. Its mean of e over e at its left and right face, and the ratio of those faces. */
  double *over_left, *over_right, *growth, *decay;
  double *counts; /* 0 for an extrapolated ghost, which the fit leaves out */
  double *density;
  double *force_error[2]; /* per unit of the amplitude at each of its faces */
  /* Per face, with e = 1 there. */
  double *mean_error, *jump_error;
  double *fit[WINDOW_CELLS]; /* the weights of the densities around it in the amplitude */
  double *amplitude;
  Corrections corrections;
} Balance;

typedef struct BalanceKernels {
  /* Finds the errors and the fits. The field's arrays are read a vector beyond their end. */
  void (*shape)(const Balance *balance, const Scheme *scheme, Coefficient field);
  /* Finds the corrections for densities that are `stride` apart. */
  void (*apply)(const Balance *balance, const Scheme *scheme, const double *density,
                ptrdiff_t stride);
} BalanceKernels;

KERNEL_DECLARE(BalanceKernels, balance_kernels);

static inline void balance_create(Balance *balance, int cells, Pool *pool) {
  double **const arrays[] = {&balance->over_left,
                             &balance->over_right,
                             &balance->growth,
                             &balance->decay,
                             &balance->counts,
                             &balance->density,
                             &balance->force_error[LEFT],
                             &balance->force_error[RIGHT],
                             &balance->mean_error,
                             &balance->jump_error,
                             &balance->amplitude,
                             &balance->corrections.mean,
                             &balance->corrections.jump,
                             &balance->corrections.force};
  const ptrdiff_t count = sizeof arrays / sizeof *arrays, room = padded(cells) + 3 * WIDEST_LANES;
  balance->size = (count + WINDOW_CELLS) * room;
  balance->memory = pool_array(pool, balance->size);
  for (ptrdiff_t i = 0; i < count + WINDOW_CELLS && balance->memory; i++)
    *(i < count ? arrays[i] : &balance->fit[i - count]) = balance->memory + i * room + WIDEST_LANES;
}

#endif
