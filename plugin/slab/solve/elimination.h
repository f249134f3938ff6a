/* One row of a band's LU factors. */
#ifndef ARKBOLT_SLAB_SOLVE_ELIMINATION_H
#define ARKBOLT_SLAB_SOLVE_ELIMINATION_H

#include "slab/solve/layout.h"
#include <math.h>

/* A tile's sums fill the registers, which hides the latency of the arithmetic. An inversion takes a
 * panel of pivots in one pass over the block. */
enum { MAX_TILE_VECTORS = 3, MAX_TILE_COLUMNS = 12, PANEL = 4 };

/* C = A B, or C -= A B, on a tile that stays in registers. */
INLINE void multiply_tile(Shape shape, int vectors, int columns, bool subtract, const Real *a,
                          const Real *b, Real *c) {
  Reals sum[MAX_TILE_COLUMNS][MAX_TILE_VECTORS];
#pragma GCC unroll 12
  for (int j = 0; j < columns; j++)
    for (int i = 0; i < vectors; i++)
      sum[j][i] = (Reals){0};
#pragma GCC unroll 1
  for (ptrdiff_t k = 0; k < shape.size; k++)
#pragma GCC unroll 12
    for (int j = 0; j < columns; j++)
      for (int i = 0; i < vectors; i++)
        sum[j][i] += load_reals(a + k * shape.height + i * WIDTH) * b[k + j * shape.height];
#pragma GCC unroll 12
  for (int j = 0; j < columns; j++) {
    for (int i = 0; i < vectors; i++) {
      Real *to = c + j * shape.height + i * WIDTH;
      store_reals(to, subtract ? load_reals(to) - sum[j][i] : sum[j][i]);
    }
  }
}

INLINE void multiply_strip(Shape shape, int vectors, ptrdiff_t columns, bool subtract,
                           const Real *a, const Real *b, Real *c) {
  enum { NARROW = 3 };
  const int wide = (vectors < MAX_TILE_VECTORS ? MAX_TILE_COLUMNS : SUM_REGISTERS) / vectors;
  ptrdiff_t j = 0;
  for (; j + wide <= columns; j += wide)
    multiply_tile(shape, vectors, wide, subtract, a, b + j * shape.height, c + j * shape.height);
  for (; j + NARROW <= columns; j += NARROW)
    multiply_tile(shape, vectors, NARROW, subtract, a, b + j * shape.height, c + j * shape.height);
  for (; j < columns; j++)
    multiply_tile(shape, vectors, 1, subtract, a, b + j * shape.height, c + j * shape.height);
}

/* Poisson's row has a shorter reach than the others, so the far blocks have an empty border. */
INLINE void multiply_border(Shape shape, ptrdiff_t columns, bool subtract, const Real *a,
                            const Real *b, Real *c) {
  _Alignas(64) Real border[MAX_BLOCK_HEIGHT];
  bool is_empty = true;
  for (ptrdiff_t k = 0; k < shape.size; k++) {
    border[k] = a[shape.body + k * shape.height];
    is_empty &= border[k] == 0;
  }
  if (subtract && is_empty)
    return;
  for (ptrdiff_t j = 0; j < columns; j++, b += shape.height, c += shape.height) {
    Reals sum = load_reals(border) * load_reals(b);
    for (ptrdiff_t k = WIDTH; k < shape.body; k += WIDTH)
      sum += load_reals(border + k) * load_reals(b + k);
    const Real product = total_reals(sum) + border[shape.body] * b[shape.body];
    c[shape.body] = subtract ? c[shape.body] - product : product;
  }
}

/* A is one block; B and C have `columns` columns. */
INLINE void multiply(Shape shape, ptrdiff_t columns, bool subtract, const Real *a, const Real *b,
                     Real *c) {
  if (has_border(shape))
    multiply_border(shape, columns, subtract, a, b, c);
  for (ptrdiff_t i = 0; i < shape.body; i += strip_at(shape, i, MAX_TILE_VECTORS) * WIDTH) {
    const int vectors = strip_at(shape, i, MAX_TILE_VECTORS);
    if (vectors == 3)
      multiply_strip(shape, 3, columns, subtract, a + i, b, c + i);
    else if (vectors == 2)
      multiply_strip(shape, 2, columns, subtract, a + i, b, c + i);
    else
      multiply_strip(shape, 1, columns, subtract, a + i, b, c + i);
  }
}

/* Replaces the pivots' rows of a column, where `kept` is 0, and adds the pivots' columns. */
INLINE void apply_pivots(Shape shape, int pivots, const Real *panel, const Real *kept,
                         const Real *factors, Real *column) {
  Real factor[PANEL];
  for (int p = 0; p < pivots; p++)
    factor[p] = factors[p];
  for (ptrdiff_t i = 0; i < shape.size; i += WIDTH) {
    Reals sum = load_reals(kept + i) * load_reals(column + i);
    for (int p = 0; p < pivots; p++)
      sum += factor[p] * load_reals(panel + p * shape.height + i);
    store_reals(column + i, sum);
  }
}

/* Takes some pivots from number `first` on. The masks are 0 at one entry, and at PANEL. */
INLINE bool invert_panel(Shape shape, int pivots, ptrdiff_t first, const Real *but_one,
                         const Real *but_panel, Real *block) {
  Real *panel = block + first * shape.height;
  for (int p = 0; p < pivots; p++) {
    Real *column = panel + p * shape.height;
    const Real *kept = but_one - first - p, inverse = 1 / column[first + p];
    if (!isfinite(inverse) || inverse == 0)
      return false;
    for (ptrdiff_t i = 0; i < shape.size; i += WIDTH)
      store_reals(column + i, inverse * ((1 - load_reals(kept + i)) -
                                         load_reals(kept + i) * load_reals(column + i)));
    for (int q = 1; q < pivots; q++) {
      Real *other = panel + (p + q) % pivots * shape.height;
      apply_pivots(shape, 1, column, kept, other + first + p, other);
    }
  }
  const Real *kept = (pivots == 1 ? but_one : but_panel) - first;
  for (ptrdiff_t count = pivots, j = first + pivots; count < shape.size; count++, j++) {
    Real *other = block + (j < shape.size ? j : j - shape.size) * shape.height;
    apply_pivots(shape, pivots, panel, kept, other + first, other);
  }
  return true;
}

/* Gauss-Jordan by columns, in place. The stage matrices are positive real in the energy norm, so
 * they need no pivoting. */
INLINE bool invert(Shape shape, Real *block) {
  Real masks[3 * MAX_BLOCK_HEIGHT + WIDTH];
  Real *but_one = masks + shape.height, *but_panel = but_one + shape.height;
  for (ptrdiff_t i = 0; i < 3 * shape.height; i += WIDTH)
    store_reals(masks + i, 1 + (Reals){0});
  but_one[0] = 0;
  for (int p = 0; p < PANEL; p++)
    but_panel[p] = 0;
  bool regular = true;
  ptrdiff_t k = 0;
  for (; k + PANEL <= shape.size && regular; k += PANEL)
    regular = invert_panel(shape, PANEL, k, but_one, but_panel, block);
  for (; k < shape.size && regular; k++)
    regular = invert_panel(shape, 1, k, but_one, but_panel, block);
  return regular;
}

INLINE void store_entry(bool rounds, void *factors, ptrdiff_t at, Real value) {
  if (rounds)
    ((float *)factors)[at] = (float)value;
  else
    ((Real *)factors)[at] = value;
}

/* Each column's padding is overwritten by the next column, so a row's blocks are stored in order.
 */
INLINE void store_block(Shape shape, const Band *band, void *factors, Group group, int index,
                        const Real *block) {
  const bool rounds = !IS_FLOAT && band->precision == STORED_IN_FLOATS;
  for (ptrdiff_t row = 0; row < shape.body; row += strip_height(shape, row)) {
    const ptrdiff_t height = strip_height(shape, row);
    ptrdiff_t at = strip_start(shape, group, row) + index * shape.size * height;
    for (ptrdiff_t j = 0; j < shape.size; j++, at += height) {
      const Real *column = block + j * shape.height + row;
      for (ptrdiff_t i = 0; i < height; i += WIDTH) {
        if (rounds)
          store_floats((float *)factors + at + i, load_widened(column + i));
        else
          store_reals((Real *)factors + at + i, load_reals(column + i));
      }
    }
  }
  if (!has_border(shape))
    return;
  const ptrdiff_t border = border_start(shape, group, index);
  for (ptrdiff_t j = 0; j < shape.body; j++)
    store_entry(rounds, factors, border + j, block[shape.body + j * shape.height]);
  store_entry(rounds, factors, group.corners + index, block[shape.body * (1 + shape.height)]);
}

/* The arithmetic hides the wait for the place where its result goes. Of a large row it
 * asks only for the start, since the rest would push the blocks out of the cache. */
INLINE void prefetch_stored_row(const Band *band, int stored_row) {
  enum { LINE = 64, MOST_BYTES = 16384 };
  const ptrdiff_t bytes = band_entry_bytes(band);
  const char *lower = (const char *)band->lower + stored_row * band->lower_stride * bytes;
  const char *upper =
      (const char *)band->upper + (band->rows - 1 - stored_row) * band->upper_stride * bytes;
  for (ptrdiff_t at = 0; at < band->lower_stride * bytes && at < MOST_BYTES; at += LINE)
    __builtin_prefetch(lower + at, 1, 2);
  for (ptrdiff_t at = 0; at < band->upper_stride * bytes && at < MOST_BYTES; at += LINE)
    __builtin_prefetch(upper + at, 1, 2);
}

/* Floats take the row's own place, which keeps the work within the first-level cache. They get
 * there as bytes, since those may alias the doubles. */
INLINE Real *row_of_reals(Shape shape, const Band *band, double *row) {
  Real *reals = (void *)row;
  for (ptrdiff_t j = 0; IS_FLOAT && j < (2 * band->reach + 1) * shape.size; j++) {
    for (ptrdiff_t i = 0; i < shape.height; i += LANES) {
      Real rounded[LANES];
      store_narrowed(rounded, i < shape.size ? load(row + j * padded(shape.size) + i) : splat(0));
      memcpy(reals + j * shape.height + i, rounded, sizeof rounded);
    }
  }
  return reals;
}

/* A lower block is stored just before its product, which hides the wait for the stores. */
INLINE bool eliminate_shaped(Shape shape, const Band *band, int stored_row, double *given) {
  const int reach = band->reach;
  const ptrdiff_t entries = shape.height * shape.size;
  prefetch_stored_row(band, stored_row);
  Real *row = row_of_reals(shape, band, given), *recent = band->recent;
  for (int j = 0; j < reach; j++) {
    store_block(shape, band, band->lower, lower_group(shape, band, stored_row), j,
                row + j * entries);
    if (stored_row - reach + j >= 0)
      multiply(shape, reach * shape.size, true, row + j * entries,
               recent + band_recent(band, shape.height, stored_row - reach + j),
               row + (j + 1) * entries);
  }
  Real *diagonal = row + reach * entries;
  Real *upper = recent + band_recent(band, shape.height, stored_row);
  if (!invert(shape, diagonal))
    return false;
  store_block(shape, band, band->lower, inverse_group(shape, band, stored_row), 0, diagonal);
  multiply(shape, reach * shape.size, false, diagonal, diagonal + entries, upper);
  for (int j = 0; j < reach; j++)
    store_block(shape, band, band->upper, upper_group(shape, band, stored_row), j,
                upper + (reach - 1 - j) * entries);
  return true;
}

static bool eliminate(const Band *band, int stored_row, double *row) {
  return SHAPED(eliminate_shaped, band, stored_row, row);
}

static bool has_settled(const Band *band, int stored_row, double share) {
  const Shape shape = shape_of(band->size);
  const Real *recent = band->recent, *last = recent + band_recent(band, shape.height, stored_row);
  for (int back = 1; back <= band->reach; back++) {
    const Real *earlier = recent + band_recent(band, shape.height, stored_row - back);
    for (ptrdiff_t top = 0; top < band->reach * shape.size * shape.height; top += shape.height)
      for (ptrdiff_t i = top; i < top + shape.size; i++)
        if (!(fabs((double)(last[i] - earlier[i])) <= share * (fabs((double)last[i]) + 1)))
          return false;
  }
  return true;
}

#endif
