/* A serial N_Vector with aligned data and optimised operations. Its clones inherit them. */
#include "arkode/model.h"

#include <math.h>
#include <nvector/nvector_serial.h>

/* The serial content comes first, so every function of the serial vector still applies. */
typedef struct Content {
  struct _N_VectorContent_Serial serial;
  Arrays arrays;
} Content;

static N_Vector clone_empty(N_Vector original);

/* SUNDIALS picks an operation by one of its arguments; the others may be plain serial vectors. */
static Arrays arrays_of(N_Vector vector) {
  if (vector->ops->nvcloneempty == clone_empty)
    return ((const Content *)vector->content)->arrays;
  return (Arrays){&solve_kernels_2, (ptrdiff_t)NV_LENGTH_S(vector), 1};
}

static N_Vector empty_vector(const Arrays *arrays, SUNContext context) {
  N_Vector vector = N_VNewEmpty_Serial(arrays->size, context);
  Content *content = vector ? realloc(vector->content, sizeof *content) : NULL;
  if (!content) {
    N_VDestroy(vector);
    return NULL;
  }
  content->arrays = *arrays;
  vector->content = content;
  return vector;
}

static N_Vector with_data(N_Vector vector) {
  if (!vector)
    return NULL;
  NV_DATA_S(vector) = array_reserve(NV_LENGTH_S(vector));
  NV_OWN_DATA_S(vector) = SUNTRUE;
  if (NV_DATA_S(vector))
    return vector;
  N_VDestroy(vector);
  return NULL;
}

static N_Vector clone_empty(N_Vector original) {
  const Arrays arrays = arrays_of(original);
  N_Vector vector = empty_vector(&arrays, original->sunctx);
  if (vector)
    *vector->ops = *original->ops;
  return vector;
}

static N_Vector clone(N_Vector original) {
  return with_data(clone_empty(original));
}

/* The tables are full of zeros, which cost nothing here. */
static int linear_combination(int count, sunrealtype *factors, N_Vector *vectors, N_Vector result) {
  const Arrays arrays = arrays_of(result);
  double *data = NV_DATA_S(result);
  Sum sum = {0};
  for (int j = 0; j < count; j++) {
    if (factors[j] == 0)
      continue;
    if (sum.count == MAX_SUMMANDS) {
      arrays_combine(&arrays, &sum, data);
      sum = (Sum){1, {1}, {data}};
    }
    sum.factor[sum.count] = factors[j];
    sum.array[sum.count++] = NV_DATA_S(vectors[j]);
  }
  arrays_combine(&arrays, &sum, data);
  return 0;
}

static void linear_sum(sunrealtype a, N_Vector x, sunrealtype b, N_Vector y, N_Vector result) {
  const Arrays arrays = arrays_of(result);
  arrays_combine(&arrays, &(Sum){2, {a, b}, {NV_DATA_S(x), NV_DATA_S(y)}}, NV_DATA_S(result));
}

static void scale(sunrealtype factor, N_Vector x, N_Vector result) {
  const Arrays arrays = arrays_of(result);
  if (factor != 1 || x != result)
    arrays_combine(&arrays, &(Sum){1, {factor}, {NV_DATA_S(x)}}, NV_DATA_S(result));
}

static sunrealtype wrms_norm(N_Vector x, N_Vector weights) {
  const Arrays arrays = arrays_of(x);
  return arrays_norm(&arrays, NV_DATA_S(x), NV_DATA_S(weights));
}

static void fill(sunrealtype value, N_Vector result) {
  double *data = NV_DATA_S(result);
  const ptrdiff_t size = NV_LENGTH_S(result);
  if (value == 0) {
    array_zero(data, size);
    return;
  }
  for (ptrdiff_t i = 0; i < size; i++)
    data[i] = value;
}

static void product(N_Vector x, N_Vector y, N_Vector result) {
  const double *a = NV_DATA_S(x), *b = NV_DATA_S(y);
  double *data = NV_DATA_S(result);
  for (ptrdiff_t i = 0, size = NV_LENGTH_S(result); i < size; i++)
    data[i] = a[i] * b[i];
}

static void quotient(N_Vector x, N_Vector y, N_Vector result) {
  const double *a = NV_DATA_S(x), *b = NV_DATA_S(y);
  double *data = NV_DATA_S(result);
  for (ptrdiff_t i = 0, size = NV_LENGTH_S(result); i < size; i++)
    data[i] = a[i] / b[i];
}

static sunrealtype dot_product(N_Vector x, N_Vector y) {
  return array_dot(NV_DATA_S(x), NV_DATA_S(y), NV_LENGTH_S(x));
}

N_Vector vector_create(const Arrays *arrays, SUNContext context) {
  N_Vector vector = empty_vector(arrays, context);
  if (!vector)
    return NULL;
  vector->ops->nvclone = clone;
  vector->ops->nvcloneempty = clone_empty;
  vector->ops->nvlinearcombination = linear_combination;
  vector->ops->nvlinearsum = linear_sum;
  vector->ops->nvscale = scale;
  vector->ops->nvwrmsnorm = wrms_norm;
  vector->ops->nvconst = fill;
  vector->ops->nvprod = product;
  vector->ops->nvdiv = quotient;
  vector->ops->nvdotprod = dot_product;
  return with_data(vector);
}
