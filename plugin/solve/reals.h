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

/* The sizes of a band's blocks, which inlining turns into constants where it can. */
typedef struct Shape {
  ptrdiff_t size, height;
} Shape;

INLINE Shape shape_of(ptrdiff_t size) {
  enum { UNIT = WIDTH > 8 ? WIDTH : 8 };
  return (Shape){size, (size + UNIT - 1) / UNIT * UNIT};
}

/* The blocks of 16 velocities have copies of their own, where a column fits in registers. */
#define HAS_SIZE(band, n) (LANES >= 4 && (band)->size == (n))
#define SHAPED(function, band, ...)                                                                \
  (HAS_SIZE(band, 8) && !IS_FLOAT ? function(shape_of(8), band, __VA_ARGS__)                       \
   : HAS_SIZE(band, 16)           ? function(shape_of(16), band, __VA_ARGS__)                      \
   : HAS_SIZE(band, 17)           ? function(shape_of(17), band, __VA_ARGS__)                      \
                                  : function(shape_of((band)->size), band, __VA_ARGS__))

/* The vectors in the strip of a block that starts at a row: at most `most`, and evenly shared. */
INLINE int strip_at(Shape shape, ptrdiff_t row, int most) {
  const int left = (int)((shape.size - row + WIDTH - 1) / WIDTH);
  return left <= most ? left : left < 2 * most ? (left + 1) / 2 : most;
}

#endif
