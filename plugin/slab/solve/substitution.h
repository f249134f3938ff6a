/* A solve with a band's LU factors. */
#ifndef ARKBOLT_SLAB_SOLVE_SUBSTITUTION_H
#define ARKBOLT_SLAB_SOLVE_SUBSTITUTION_H

#include "slab/solve/layout.h"
#include <math.h>

/* The copies of a narrow strip's sums. */
enum { MAX_SUMS = 4 };

/* Fills a padded column with `count` values. */
INLINE void narrow(Shape shape, ptrdiff_t count, double scale, const double *values, Real *column) {
  for (ptrdiff_t i = count / WIDTH * WIDTH; i < shape.size; i += WIDTH)
    store_reals(column + i, (Reals){0});
  const ptrdiff_t whole = count / LANES * LANES;
  for (ptrdiff_t i = 0; i < whole; i += LANES)
    store_narrowed(column + i, scale * load(values + i));
  for (ptrdiff_t i = whole; i < count; i++)
    column[i] = (Real)(scale * values[i]);
}

INLINE void widen(ptrdiff_t count, double scale, const Real *column, double *values) {
  const ptrdiff_t whole = count / LANES * LANES;
  for (ptrdiff_t i = 0; i < whole; i += LANES)
    store(values + i, scale * load_widened(column + i));
  for (ptrdiff_t i = whole; i < count; i++)
    values[i] = scale * (double)column[i];
}

/* A column may end in the potential, which the slice does not hold. */
INLINE void gather(Shape shape, const Slice *slice, int cell, double scale, Real *column) {
  const double *values = slice->vector + (ptrdiff_t)cell * slice->stride + slice->first;
  if (slice->unknowns == shape.size)
    narrow(shape, shape.size, scale, values, column);
  else
    narrow(shape, shape.size - 1, scale, values, column);
}

INLINE void scatter(Shape shape, const Slice *slice, int cell, double scale, const Real *column) {
  double *values = slice->vector + (ptrdiff_t)cell * slice->stride;
  if (slice->unknowns != shape.size) {
    widen(shape.size - 1, scale, column, values);
    return;
  }
  widen(shape.size, scale, column, values + slice->first);
  if (slice->unknowns != slice->stride) /* one half of the cell */
    array_zero(values + shape.size - slice->first, shape.size);
}

/* How a solve reads the factors. */
typedef struct Reading {
  bool rounded; /* they are floats, and the sums are doubles */
  bool prefetch;
} Reading;

/* Stored blocks, and what they multiply: columns `step` apart. */
typedef struct Product {
  Reading reading;
  const void *factors;
  Group group;
  const Real *x;
  ptrdiff_t step;
} Product;

INLINE ptrdiff_t entry_bytes(Product product) {
  return product.reading.rounded ? sizeof(float) : sizeof(Real);
}

INLINE const void *entry_of(Product product, ptrdiff_t at) {
  return (const char *)product.factors + at * entry_bytes(product);
}

INLINE Reals load_stored(Product product, ptrdiff_t at) {
  return product.reading.rounded ? (Reals)load_floats(entry_of(product, at))
                                 : load_reals(entry_of(product, at));
}

INLINE Real stored_entry(Product product, ptrdiff_t at) {
  return product.reading.rounded ? (Real)((const float *)product.factors)[at]
                                 : ((const Real *)product.factors)[at];
}

/* The processor's own prefetching stops at each page. */
INLINE void prefetch_ahead(Product product, ptrdiff_t at, ptrdiff_t count) {
  enum { AHEAD = 4096, LINE = 64 };
  const ptrdiff_t line = LINE / entry_bytes(product);
  for (ptrdiff_t i = 0; i < count; i += line)
    __builtin_prefetch((const char *)entry_of(product, at + i) + AHEAD);
}

/* A narrow strip has several sums, to shorten the chain of additions. */
INLINE void product_strip(Shape shape, int vectors, ptrdiff_t row, Product product,
                          const Real *minuend, Real *result) {
  const int sums = vectors <= 2 ? MAX_SUMS : vectors <= 4 ? 2 : 1;
  Reals sum[MAX_SUMS][MAX_STRIP];
  for (int s = 0; s < sums; s++)
    for (int i = 0; i < vectors; i++)
      sum[s][i] = (Reals){0};
  const ptrdiff_t whole = shape.size / sums * sums, height = strip_height(shape, row);
  const Real *x = product.x;
  ptrdiff_t column = strip_start(shape, product.group, row);
  for (ptrdiff_t block = 0; block < product.group.blocks; block++, x += product.step) {
    for (ptrdiff_t j = 0; j < whole; j += sums) {
      if (product.reading.prefetch)
        prefetch_ahead(product, column, sums * vectors * WIDTH);
      for (int s = 0; s < sums; s++, column += height)
        for (int i = 0; i < vectors; i++)
          sum[s][i] += load_stored(product, column + i * WIDTH) * x[j + s];
    }
    if (product.reading.prefetch)
      prefetch_ahead(product, column, (shape.size - whole) * height);
    for (ptrdiff_t j = whole; j < shape.size; j++, column += height)
      for (int i = 0; i < vectors; i++)
        sum[0][i] += load_stored(product, column + i * WIDTH) * x[j];
  }
  for (int i = 0; i < vectors; i++, row += WIDTH) {
    Reals all = sums == 1 ? sum[0][i] : sum[0][i] + sum[1][i];
    if (sums == MAX_SUMS)
      all += sum[2][i] + sum[3][i];
    store_reals(result + row, minuend ? load_reals(minuend + row) - all : all);
  }
}

INLINE Real border_product(Shape shape, Product product) {
  Reals sum = {0};
  Real by_corners = 0;
  const Real *x = product.x;
  for (ptrdiff_t block = 0; block < product.group.blocks; block++, x += product.step) {
    const ptrdiff_t border = border_start(shape, product.group, block);
    if (product.reading.prefetch)
      prefetch_ahead(product, border, shape.body);
    Reals part = load_stored(product, border) * load_reals(x);
    for (ptrdiff_t j = WIDTH; j < shape.body; j += WIDTH)
      part += load_stored(product, border + j) * load_reals(x + j);
    sum += part;
    by_corners += stored_entry(product, product.group.corners + block) * x[shape.body];
  }
  return total_reals(sum) + by_corners;
}

/* The product, or `minuend` less it. The padding of the result is meaningless. */
INLINE void stored_product(Shape shape, Product product, const Real *minuend, Real *result) {
  for (ptrdiff_t row = 0; row < shape.body; row += strip_at(shape, row, MAX_STRIP) * WIDTH) {
#pragma GCC unroll 7
    for (int vectors = 1; vectors <= MAX_STRIP; vectors++)
      if (vectors == strip_at(shape, row, MAX_STRIP))
        product_strip(shape, vectors, row, product, minuend, result);
  }
  if (has_border(shape)) {
    const Real border = border_product(shape, product);
    result[shape.body] = minuend ? minuend[shape.body] - border : border;
  }
}

/* A power of two that brings a vector well inside the range of floats, with most of the room below
 * it: the stiff rows are larger than the density's by up to the step over eps^2. */
static double scale_for_floats(const Slice *slice) {
  enum { LARGEST_EXPONENT = 24, UNROLL = 4, EXTREME = 900 };
  const ptrdiff_t size = (ptrdiff_t)slice->cells * slice->stride;
  Lanes part[UNROLL] = {0};
  ptrdiff_t i = 0;
  for (; i + UNROLL * LANES <= size; i += UNROLL * LANES)
    for (int u = 0; u < UNROLL; u++)
      part[u] += absolute(load(slice->vector + i + u * LANES));
  double sum = total((part[0] + part[1]) + (part[2] + part[3]));
  for (; i < size; i++)
    sum += fabs(slice->vector[i]);
  return exp2(LARGEST_EXPONENT - fmin(fmax(logb(sum), -EXTREME), EXTREME));
}

/* The factors share the second-level cache with a step's vectors. */
static bool exceeds_cache(const Band *band) {
  enum { CACHED_BYTES = 1 << 19 };
  const ptrdiff_t entries =
      (band->rows - band->repeats) * (band->lower_stride + band->upper_stride);
  return entries * band_entry_bytes(band) > CACHED_BYTES;
}

/* The nearest block comes last, since it waits for the previous row. */
INLINE bool substitute_shaped(Shape shape, const Band *band, const Slice *slice, bool rounded) {
  const ptrdiff_t reach = band->reach, height = shape.height;
  const double scale = IS_FLOAT ? scale_for_floats(slice) : 1;
  const Reading reading = {rounded, exceeds_cache(band)};
  Real *solution = band->solution;
  _Alignas(64) Real rest[MAX_BLOCK_HEIGHT];
  memset(solution, 0, (size_t)(reach * height) * sizeof *solution);
  memset(solution + (band->rows + reach) * height, 0, (size_t)(reach * height) * sizeof *solution);
  gather(shape, slice, band_cell(band, 0), scale, solution + reach * height);
  for (int row = 0; row < band->rows; row++) {
    const Group lower = lower_group(shape, band, band_stored_row(band, row));
    const Group inverse = inverse_group(shape, band, band_stored_row(band, row));
    Real *x = solution + (row + reach) * height;
    if (row + 1 < band->rows) /* a row ahead, so that its narrow stores have landed */
      gather(shape, slice, band_cell(band, row + 1), scale, x + height);
    stored_product(shape, (Product){reading, band->lower, lower, x - reach * height, height}, x,
                   rest);
    stored_product(shape, (Product){reading, band->lower, inverse, rest, 0}, NULL, x);
  }
  for (int row = band->rows - 1; row >= 0; row--) {
    const Group upper = upper_group(shape, band, band_stored_row(band, row));
    Real *x = solution + (row + reach) * height;
    stored_product(shape, (Product){reading, band->upper, upper, x + reach * height, -height}, x,
                   x);
    scatter(shape, slice, band_cell(band, row), 1 / scale, x);
  }
  return true;
}

/* With no reach, the first row's inverse serves every cell. */
INLINE bool apply_inverse(Shape shape, const Band *band, const Slice *slice) {
  _Alignas(64) Real column[MAX_BLOCK_HEIGHT];
  const Slice part = *slice; /* a copy, which no store below can alias */
  const Real *inverse = band->lower;
  for (int cell = 0; cell < part.cells; cell++) {
    const void *x = part.vector + (ptrdiff_t)cell * part.stride + part.first;
    stored_product(shape, (Product){{false, false}, inverse, {0, 1, stored_entries(shape)}, x, 0},
                   NULL, column);
    scatter(shape, &part, cell, 1, column);
  }
  return true;
}

/* Only a band with a reach is ever of floats. */
static void substitute(const Band *band, const Slice *slice) {
  if (!IS_FLOAT && band->precision == STORED_IN_FLOATS)
    (void)SHAPED(substitute_shaped, band, slice, true);
  else if (IS_FLOAT || band->reach)
    (void)SHAPED(substitute_shaped, band, slice, false);
  else
    (void)SHAPED(apply_inverse, band, slice);
}

#endif
