/* Vectors of the precision that the including file has named: REAL is double or float. */
#ifndef ARKBOLT_SOLVE_REALS_H
#define ARKBOLT_SOLVE_REALS_H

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

/* The sizes of a band's blocks, which inlining turns into constants where it can. One row beyond
 * whole vectors, as the potential's is, would cost another vector in every column. So it is a
 * border, which is taken as a row; the rest is the body. */
typedef struct Shape {
  ptrdiff_t size, height, body;
} Shape;

INLINE Shape shape_of(ptrdiff_t size) {
  enum { UNIT = WIDTH > 8 ? WIDTH : 8 };
  return (Shape){size, (size + UNIT - 1) / UNIT * UNIT, size - (size > 1 && size % WIDTH == 1)};
}

INLINE bool has_border(Shape shape) {
  return shape.body < shape.size;
}

/* A stored block is the columns of its body, and then its border but for the corner. The corners
 * follow the last block of a stored row, which keeps the columns aligned. */
INLINE ptrdiff_t stored_entries(Shape shape) {
  return shape.size * shape.size - has_border(shape);
}

/* The blocks of 16 velocities have copies of their own, where a column fits in registers. */
#define HAS_SIZE(band, n) (LANES >= 4 && (band)->size == (n))
#define SHAPED(function, band, ...)                                                                \
  (HAS_SIZE(band, 8) && !IS_FLOAT ? function(shape_of(8), band, __VA_ARGS__)                       \
   : HAS_SIZE(band, 16)           ? function(shape_of(16), band, __VA_ARGS__)                      \
   : HAS_SIZE(band, 17)           ? function(shape_of(17), band, __VA_ARGS__)                      \
                                  : function(shape_of((band)->size), band, __VA_ARGS__))

/* The vectors in the strip of a body that starts at a row: at most `most`, and evenly shared. */
INLINE int strip_at(Shape shape, ptrdiff_t row, int most) {
  const int left = (int)((shape.body - row + WIDTH - 1) / WIDTH);
  return left <= most ? left : left < 2 * most ? (left + 1) / 2 : most;
}

#endif
