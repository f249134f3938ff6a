/* A vector of LANES doubles. Each kernels*.c is compiled once for every value of LANES. */
#ifndef ARKBOLT_BASE_LANES_H
#define ARKBOLT_BASE_LANES_H

#include <stddef.h>

#ifdef __AVX__
#include <immintrin.h>
#endif

#ifndef LANES
#define LANES 2
#endif

#if LANES == 1
typedef double Lanes;
#else
typedef double Lanes __attribute__((vector_size(LANES * sizeof(double)), aligned(sizeof(double))));
#endif

/* Inlining carries constant sizes into the loops. */
#define INLINE static inline __attribute__((always_inline))

#define KERNEL_JOIN(name, lanes) name##_##lanes
#define KERNEL_EXPAND(name, lanes) KERNEL_JOIN(name, lanes)
#define KERNEL_NAME(name) KERNEL_EXPAND(name, LANES)

INLINE Lanes load(const double *from) {
  return *(const Lanes *)from;
}

INLINE void store(double *to, Lanes value) {
  *(Lanes *)to = value;
}

#if LANES == 1
INLINE Lanes load_floats(const float *from) {
  return *from;
}

INLINE void store_floats(float *to, Lanes value) {
  *to = (float)value;
}
#else
typedef float Floats __attribute__((vector_size(LANES * sizeof(float)), aligned(sizeof(float))));

/* GCC 12 splits a widening conversion in two. */
INLINE Lanes load_floats(const float *from) {
#if LANES == 8 && defined(__AVX512F__)
  return _mm512_cvtps_pd(_mm256_loadu_ps(from));
#elif LANES == 4 && defined(__AVX__)
  return _mm256_cvtps_pd(_mm_loadu_ps(from));
#else
  return __builtin_convertvector(*(const Floats *)from, Lanes);
#endif
}

INLINE void store_floats(float *to, Lanes value) {
  *(Floats *)to = __builtin_convertvector(value, Floats);
}
#endif

INLINE void accumulate(double *to, Lanes value) {
  store(to, load(to) + value);
}

INLINE Lanes splat(double value) {
  return value - (Lanes){0};
}

#if LANES == 1
INLINE Lanes root(Lanes x) {
  return __builtin_sqrt(x);
}

INLINE Lanes larger(Lanes a, Lanes b) {
  return a > b ? a : b;
}

INLINE Lanes absolute(Lanes x) {
  return __builtin_fabs(x);
}
#else
INLINE Lanes root(Lanes x) {
#if LANES == 8 && defined(__AVX512F__)
  return _mm512_sqrt_pd(x);
#elif LANES == 4 && defined(__AVX__)
  return _mm256_sqrt_pd(x);
#else
  for (int i = 0; i < LANES; i++)
    x[i] = __builtin_sqrt(x[i]);
  return x;
#endif
}

typedef long long Bits __attribute__((vector_size(sizeof(Lanes))));

INLINE Lanes larger(Lanes a, Lanes b) {
  const Bits first = (Bits)(a > b);
  return (Lanes)((first & (Bits)a) | (~first & (Bits)b));
}

INLINE Lanes absolute(Lanes x) {
  return (Lanes)((Bits)x & ~(Bits)splat(-0.0));
}
#endif

/* To the range from -limit to limit. */
INLINE Lanes clamp(Lanes x, double limit) {
  return -larger(-larger(x, splat(-limit)), splat(-limit));
}

INLINE double first_lane(Lanes x) {
#if LANES == 1
  return x;
#else
  return x[0];
#endif
}

INLINE double total(Lanes x) {
#if LANES == 1
  return x;
#elif LANES == 2
  return x[0] + x[1];
#elif LANES == 4
  x += __builtin_shufflevector(x, x, 2, 3, 0, 1);
  return x[0] + x[1];
#else
  x += __builtin_shufflevector(x, x, 4, 5, 6, 7, 0, 1, 2, 3);
  x += __builtin_shufflevector(x, x, 2, 3, 0, 1, 6, 7, 4, 5);
  return x[0] + x[1];
#endif
}

INLINE double dot(const double *a, const double *b, ptrdiff_t width) {
  Lanes sum = load(a) * load(b);
  for (ptrdiff_t k = LANES; k < width; k += LANES)
    sum += load(a + k) * load(b + k);
  return total(sum);
}

/* LANES rows of a column-major matrix times x. Two sums halve the chain of additions. */
INLINE Lanes rows_times(const double *matrix, ptrdiff_t height, const double *x,
                        ptrdiff_t columns) {
  Lanes first = splat(0);
  Lanes second = splat(0);
  ptrdiff_t j = 0;
#pragma GCC unroll 4
  for (; j + 1 < columns; j += 2) {
    first += load(matrix + j * height) * x[j];
    second += load(matrix + (j + 1) * height) * x[j + 1];
  }
  if (j < columns)
    first += load(matrix + j * height) * x[j];
  return first + second;
}

#endif
