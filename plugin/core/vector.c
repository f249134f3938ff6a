#include "core/vector.h"

#include "core/large_pages.h"
#include <math.h>
#include <stdint.h>

/* A long array is cut into the same pieces for any number of threads. */
enum { PIECES = 64, PIECE_UNIT = 64 };

static ptrdiff_t piece_start(const Arrays *arrays, int piece) {
  return piece == PIECES ? arrays->size
                         : share_start(arrays->size / PIECE_UNIT, piece, PIECES) * PIECE_UNIT;
}

static void arrays_combine(const Arrays *arrays, const Sum *sum, double *result) {
  if (arrays->threads == 1) {
    arrays->kernels->combine(sum, result, 0, arrays->size);
    return;
  }
#pragma omp parallel for num_threads(arrays->threads)
  for (int piece = 0; piece < PIECES; piece++)
    arrays->kernels->combine(sum, result, piece_start(arrays, piece),
                             piece_start(arrays, piece + 1));
}

static N_Vector clone_empty(N_Vector original);

/* SUNDIALS picks an operation by one of its arguments; the others may be plain serial vectors. */
static Arrays arrays_of(N_Vector vector) {
  if (vector->ops->nvcloneempty == clone_empty)
    return ((const VectorContent *)vector->content)->arrays;
  return (Arrays){&array_kernels_2, (ptrdiff_t)NV_LENGTH_S(vector), 1};
}

static N_Vector empty_vector(const Arrays *arrays, SUNContext context) {
  N_Vector vector = N_VNewEmpty_Serial(arrays->size, context);
  VectorContent *content = vector ? realloc(vector->content, sizeof *content) : NULL;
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
  large_pages_advise(NV_DATA_S(vector), NV_LENGTH_S(vector));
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
  if (factor != 1 || NV_DATA_S(x) != NV_DATA_S(result))
    arrays_combine(&arrays, &(Sum){1, {factor}, {NV_DATA_S(x)}}, NV_DATA_S(result));
}

static sunrealtype wrms_norm(N_Vector vector, N_Vector factors) {
  const Arrays arrays = arrays_of(vector);
  const double *x = NV_DATA_S(vector), *weights = NV_DATA_S(factors);
  if (arrays.size < THREADED_UNKNOWNS)
    return sqrt(arrays.kernels->weighted_squares(x, weights, 0, arrays.size) / (double)arrays.size);
  double part[PIECES], sum = 0;
#pragma omp parallel for num_threads(arrays.threads)
  for (int piece = 0; piece < PIECES; piece++)
    part[piece] = arrays.kernels->weighted_squares(x, weights, piece_start(&arrays, piece),
                                                   piece_start(&arrays, piece + 1));
  for (int piece = 0; piece < PIECES; piece++)
    sum += part[piece];
  return sqrt(sum / (double)arrays.size);
}

static sunrealtype weighted_squares(N_Vector vector, N_Vector factors) {
  const Arrays arrays = arrays_of(vector);
  return arrays.kernels->weighted_squares(NV_DATA_S(vector), NV_DATA_S(factors), 0, arrays.size);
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

/* NaN if there is one. */
static sunrealtype max_norm(N_Vector x) {
  const double *data = NV_DATA_S(x);
  const ptrdiff_t size = NV_LENGTH_S(x);
  double largest = 0, sum = 0;
#pragma omp simd reduction(max : largest) reduction(+ : sum)
  for (ptrdiff_t i = 0; i < size; i++) {
    largest = fabs(data[i]) > largest ? fabs(data[i]) : largest;
    sum += fabs(data[i]);
  }
  return isnan(sum) ? sum : largest;
}

N_Vector vector_create_empty(const Arrays *arrays, SUNContext context) {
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
  vector->ops->nvmaxnorm = max_norm;
  /* A parallel vector calls these on its parts. */
  vector->ops->nvdotprodlocal = dot_product;
  vector->ops->nvwsqrsumlocal = weighted_squares;
  return vector;
}

N_Vector vector_create(N_Vector like, ptrdiff_t size) {
  Arrays arrays = arrays_of(like);
  arrays.size = size;
  return with_data(vector_create_empty(&arrays, like->sunctx));
}

N_Vector vector_wrap(N_Vector like, double *values, View *room) {
  *room = (View){*like, *(const VectorContent *)like->content};
  room->vector.content = &room->content;
  room->content.serial.data = values;
  return values ? &room->vector : NULL;
}

N_Vector vector_view(N_Vector like, N_Vector vector, View *room) {
  if (!vector || !vector->ops->nvgetarraypointer || !vector->ops->nvgetlength ||
      N_VGetLength(vector) != NV_LENGTH_S(like))
    return NULL;
  sunindextype local_bytes = NV_LENGTH_S(like) * (sunindextype)sizeof(double);
  if (vector->ops->nvbufsize && vector_kind(vector) != SUNDIALS_NVEC_SERIAL &&
      N_VBufSize(vector, &local_bytes))
    return NULL;
  return local_bytes == NV_LENGTH_S(like) * (sunindextype)sizeof(double)
             ? vector_wrap(like, N_VGetArrayPointer(vector), room)
             : NULL;
}

bool vectors_clone(N_Vector like, int count, N_Vector *vectors) {
  bool all = true;
  for (int i = 0; i < count; i++) {
    vectors[i] = N_VClone(like);
    all = all && vectors[i];
  }
  return all;
}

void vectors_destroy(int count, N_Vector *vectors) {
  for (int i = 0; i < count; i++) {
    N_VDestroy(vectors[i]);
    vectors[i] = NULL;
  }
}

/* The norm counts this process's values, which SUNDIALS 6.4 does not tell otherwise. */
void vector_fill_noise(N_Vector vector) {
  uint64_t seed = 1;
  double *values = N_VGetArrayPointer(vector);
  N_VConst(1, vector);
  const ptrdiff_t count = (ptrdiff_t)N_VL1NormLocal(vector);
  for (ptrdiff_t i = 0; i < count; i++) {
    seed = seed * 6364136223846793005U + 1442695040888963407U; /* Knuth's */
    values[i] = ldexp((double)(seed >> 11), -52) - 1;
  }
}
