/* Vectors of the precision that the including file has named: REAL is double or float. */
#ifndef ARKBOLT_SLAB_SOLVE_REALS_H
#define ARKBOLT_SLAB_SOLVE_REALS_H

#include "base/lanes.h"
#include <stdbool.h>

#ifndef REAL
#define REAL double
#endif

typedef REAL Real;

#if LANES == 1
typedef Real Reals;
#else
typedef Real Reals __attribute__((vector_size(sizeof(Lanes)), aligned(sizeof(Real))));
#endif

enum {
  IS_FLOAT = sizeof(Real) == sizeof(float),
  WIDTH = LANES == 1 ? 1 : LANES * (1 + IS_FLOAT),
  SUM_REGISTERS = LANES == 8 ? 24 : 12 /* three quarters of the processor's */
};

INLINE Reals load_reals(const Real *from) {
  return *(const Reals *)from;
}

INLINE void store_reals(Real *to, Reals value) {
  *(Reals *)to = value;
}

INLINE Real total_reals(Reals x) {
#if LANES == 1
  return x;
#else
#if LANES == 8
  x += (Reals)__builtin_shufflevector((Lanes)x, (Lanes)x, 4, 5, 6, 7, 0, 1, 2, 3);
  x += (Reals)__builtin_shufflevector((Lanes)x, (Lanes)x, 2, 3, 0, 1, 6, 7, 4, 5);
  x += (Reals)__builtin_shufflevector((Lanes)x, (Lanes)x, 1, 0, 3, 2, 5, 4, 7, 6);
#elif LANES == 4
  x += (Reals)__builtin_shufflevector((Lanes)x, (Lanes)x, 2, 3, 0, 1);
  x += (Reals)__builtin_shufflevector((Lanes)x, (Lanes)x, 1, 0, 3, 2);
#else
  x += (Reals)__builtin_shufflevector((Lanes)x, (Lanes)x, 1, 0);
#endif
  return IS_FLOAT ? x[0] + x[1] : x[0];
#endif
}

/* Both convert LANES values. */
INLINE Lanes load_widened(const Real *from) {
  return IS_FLOAT ? load_floats((const void *)from) : load((const void *)from);
}

INLINE void store_narrowed(Real *to, Lanes value) {
  if (IS_FLOAT)
    store_floats((void *)to, value);
  else
    store((void *)to, value);
}

#endif
