/* Aligned arrays, and the choice among the compiled copies of a kernel. */
#ifndef ARKBOLT_BASE_MACHINE_H
#define ARKBOLT_BASE_MACHINE_H

#include <arkbolt/settings.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#ifdef __x86_64__
#include <xmmintrin.h>
#endif

enum {
  WIDEST_LANES = 8,
  /* Below this many unknowns, starting threads costs more than they save. */
  THREADED_UNKNOWNS = 100000
};

static inline ptrdiff_t padded(ptrdiff_t count) {
  return (count + WIDEST_LANES - 1) / WIDEST_LANES * WIDEST_LANES;
}

/* Starts on a cache line and ends on one; not initialised. */
static inline double *array_reserve(ptrdiff_t count) {
  return aligned_alloc(WIDEST_LANES * sizeof(double), (size_t)padded(count + 1) * sizeof(double));
}

static inline void array_zero(double *array, ptrdiff_t count) {
  memset(array, 0, (size_t)count * sizeof(double));
}

static inline void array_copy(double *to, const double *from, ptrdiff_t count) {
  memcpy(to, from, (size_t)count * sizeof(double));
}

static inline bool array_equal(const double *a, const double *b, ptrdiff_t count) {
  return memcmp((const void *)a, (const void *)b, (size_t)count * sizeof(double)) == 0;
}

static inline double array_dot(const double *a, const double *b, ptrdiff_t count) {
  const ptrdiff_t whole = count / WIDEST_LANES * WIDEST_LANES;
  double sum[WIDEST_LANES] = {0};
  for (ptrdiff_t i = 0; i < whole; i += WIDEST_LANES) {
#pragma GCC unroll 8
    for (int k = 0; k < WIDEST_LANES; k++)
      sum[k] += a[i + k] * b[i + k];
  }
  for (ptrdiff_t i = whole; i < count; i++)
    sum[i - whole] += a[i] * b[i];
  for (int k = 1; k < WIDEST_LANES; k++)
    sum[0] += sum[k];
  return sum[0];
}

static inline double *array_create(ptrdiff_t count) {
  double *array = array_reserve(count);
  if (array)
    array_zero(array, padded(count + 1));
  return array;
}

/* A struct of zeros that starts on a cache line, for one that starts with a rule. */
static inline void *struct_create(size_t bytes) {
  return array_create((ptrdiff_t)(bytes / sizeof(double)) + 1);
}

/* Where part `part` of `parts` nearly equal ones begins. */
static inline ptrdiff_t share_start(ptrdiff_t count, int part, int parts) {
  return count * part / parts;
}

/* Far from a source the factors and solutions decay into subnormal numbers, which are slow. */
static inline unsigned flush_subnormals(void) {
#ifdef __x86_64__
  const unsigned mode = _mm_getcsr();
  _mm_setcsr(mode | _MM_FLUSH_ZERO_ON);
  return mode;
#else
  return 0;
#endif
}

static inline void restore_subnormals(unsigned mode) {
#ifdef __x86_64__
  _mm_setcsr(mode);
#else
  (void)mode;
#endif
}

static inline bool simd_available(arkbolt_simd simd) {
#ifdef __x86_64__
  if (simd == ARKBOLT_SIMD_AVX512)
    return __builtin_cpu_supports("avx512f");
  if (simd == ARKBOLT_SIMD_AVX2)
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
#endif
  return simd == ARKBOLT_SIMD_SCALAR || simd == ARKBOLT_SIMD_PORTABLE;
}

#define KERNEL_DECLARE(type, name) extern const type name##_1, name##_2, name##_4, name##_8

#define KERNEL_PORTABLE(name, simd) ((simd) == ARKBOLT_SIMD_SCALAR ? &name##_1 : &name##_2)
#ifdef __x86_64__
#define KERNEL_SELECT(name, simd)                                                                  \
  ((simd) == ARKBOLT_SIMD_AVX512 ? &name##_8                                                       \
   : (simd) == ARKBOLT_SIMD_AVX2 ? &name##_4                                                       \
                                 : KERNEL_PORTABLE(name, simd))
#else
#define KERNEL_SELECT(name, simd) KERNEL_PORTABLE(name, simd)
#endif

#endif
