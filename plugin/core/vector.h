/* A serial N_Vector with aligned data and optimised operations, which its clones inherit; and a few
 * operations on vectors of any kind. */
#ifndef ARKBOLT_CORE_VECTOR_H
#define ARKBOLT_CORE_VECTOR_H

#include "core/array_kernels.h"
#include <nvector/nvector_serial.h>

/* How whole arrays are worked on. The results do not depend on the number of threads. */
typedef struct Arrays {
  const ArrayKernels *kernels;
  ptrdiff_t size;
  int threads;
} Arrays;

/* The serial content comes first, so every function of the serial vector still applies. */
typedef struct VectorContent {
  struct _N_VectorContent_Serial serial;
  Arrays arrays;
} VectorContent;

/* Room for a vector that borrows another's data. */
typedef struct View {
  struct _generic_N_Vector vector;
  VectorContent content;
} View;

/* One with no data, to clone and to view by; NULL if memory runs out. */
N_Vector vector_create_empty(const Arrays *arrays, SUNContext context);

/* One like `like` with its own data, of any size and not initialised; or NULL. */
N_Vector vector_create(N_Vector like, ptrdiff_t size);

/* One like `like` on these values, or on those of a vector; NULL unless that has as many, in one
 * array on this process. */
N_Vector vector_wrap(N_Vector like, double *values, View *room);
N_Vector vector_view(N_Vector like, N_Vector vector, View *room);

static inline double *vector_data(N_Vector vector) {
  return NV_DATA_S(vector);
}

/* A host's own kind of vector need not say what it is. */
static inline N_Vector_ID vector_kind(N_Vector vector) {
  return vector->ops->nvgetvectorid ? N_VGetVectorID(vector) : SUNDIALS_NVEC_CUSTOM;
}

static inline void vector_copy(N_Vector to, N_Vector from) {
  N_VScale(1, from, to);
}

/* Only the first summand may be the result. */
static inline void vector_sum(int count, double *factors, N_Vector *vectors, N_Vector result) {
  (void)N_VLinearCombination(count, factors, vectors, result);
}

/* Of this kind: pseudo-random values from -1 to 1, which are always the same. */
void vector_fill_noise(N_Vector vector);

/* Fills an array with clones. False if memory runs out; destroy them in any case. */
bool vectors_clone(N_Vector like, int count, N_Vector *vectors);
void vectors_destroy(int count, N_Vector *vectors);

#endif
