/* How a band's blocks are cut into vectors, and where its factors are stored. */
#ifndef ARKBOLT_SLAB_SOLVE_LAYOUT_H
#define ARKBOLT_SLAB_SOLVE_LAYOUT_H

#include "slab/solve/band_kernels.h"
#include "slab/solve/reals.h"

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

/* The vectors of a stored strip, whose sums fit in 16 registers. */
enum { MAX_STRIP = 7 };

/* Blocks side by side that a solve multiplies at once. They are stored as it reads them: strip by
 * strip through all their columns, and then their borders. The corners lie apart, which keeps the
 * columns aligned. */
typedef struct Group {
  ptrdiff_t start, blocks, corners;
} Group;

/* Of one block, without its corner. */
INLINE ptrdiff_t stored_entries(Shape shape) {
  return shape.size * shape.size - has_border(shape);
}

/* The last strip is stored without its padding. */
INLINE ptrdiff_t strip_height(Shape shape, ptrdiff_t row) {
  const ptrdiff_t whole = strip_at(shape, row, MAX_STRIP) * WIDTH;
  return whole < shape.body - row ? whole : shape.body - row;
}

INLINE ptrdiff_t strip_start(Shape shape, Group group, ptrdiff_t row) {
  return group.start + row * group.blocks * shape.size;
}

INLINE ptrdiff_t border_start(Shape shape, Group group, ptrdiff_t block) {
  return strip_start(shape, group, shape.body) + block * shape.body;
}

/* The three groups of a stored row: two in the lower factor, and one in the upper. */
INLINE Group lower_group(Shape shape, const Band *band, int stored_row) {
  const ptrdiff_t start = stored_row * band->lower_stride;
  return (Group){start, band->reach, start + (band->reach + 1) * stored_entries(shape)};
}

INLINE Group inverse_group(Shape shape, const Band *band, int stored_row) {
  const Group lower = lower_group(shape, band, stored_row);
  return (Group){lower.corners - stored_entries(shape), 1, lower.corners + lower.blocks};
}

INLINE Group upper_group(Shape shape, const Band *band, int stored_row) {
  const ptrdiff_t start = (band->rows - 1 - stored_row) * band->upper_stride;
  return (Group){start, band->reach, start + band->reach * stored_entries(shape)};
}

#endif
