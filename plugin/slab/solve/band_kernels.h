/* The hot loops of the band solver, in both precisions. */
#ifndef ARKBOLT_SLAB_SOLVE_BAND_KERNELS_H
#define ARKBOLT_SLAB_SOLVE_BAND_KERNELS_H

#include "slab/velocity/rule.h"

enum { MAX_BLOCK_HEIGHT = 2 * MAX_SPEEDS + 2 * WIDEST_LANES };

/* Of the factors. Floats halve their memory, and the time of whatever is computed in them. */
typedef enum Precision {
  IN_DOUBLES,
  STORED_IN_FLOATS, /* but computed and used in doubles */
  IN_FLOATS
} Precision;

/* LU factors of a band of dense, column-major blocks. A block is padded while it is worked on, to
 * `height` if it is of doubles, and is stored without: see layout.h. */
typedef struct Band {
  const struct BandKernels *doubles, *floats;
  int rows;        /* of blocks */
  int size, reach; /* of a block; in blocks from the diagonal */
  ptrdiff_t height;
  bool folded; /* rows take the cells from both ends in turn, which makes a ring a band */
  Precision precision;
  double sameness;      /* rows that agree to this share count as equal; 0: to round-off */
  int settled, repeats; /* so many rows after this one equal it, and are not stored */
  /* In the order in which a solve reads them. Per row: `reach` blocks and the inverse of the
   * diagonal one; then from the last row up, `reach` blocks beside a unit diagonal, farthest first.
   */
  void *lower, *upper;
  ptrdiff_t lower_stride, upper_stride;
  void *recent;   /* a ring of the last reach + 1 rows' upper blocks */
  void *solution; /* between `reach` rows of zeros */
  void *row;      /* room for a row that is folded */
} Band;

static inline ptrdiff_t band_entry_bytes(const Band *band) {
  return band->precision == IN_DOUBLES ? sizeof(double) : sizeof(float);
}

/* Where a row's blocks begin in `recent`. */
static inline ptrdiff_t band_recent(const Band *band, ptrdiff_t height, int stored_row) {
  return stored_row % (band->reach + 1) * band->reach * height * band->size;
}

static inline int band_stored_row(const Band *band, int row) {
  if (row <= band->settled)
    return row;
  return row - band->repeats > band->settled ? row - band->repeats : band->settled;
}

static inline int band_cell(const Band *band, int row) {
  return !band->folded ? row : row % 2 ? band->rows - 1 - row / 2 : row / 2;
}

/* The unknowns from `first` on in every cell of a vector. */
typedef struct Slice {
  double *vector;
  int cells, stride, first, unknowns;
} Slice;

typedef struct BandKernels {
  /* Factors the next row, whose 2 reach + 1 blocks it may overwrite. False on a zero pivot. */
  bool (*eliminate)(const Band *band, int stored_row, double *row);
  /* Whether the last rows of the factors agree to this share. */
  bool (*has_settled)(const Band *band, int stored_row, double share);
  /* Solves in the slice, and zeroes the rest of the vector. */
  void (*substitute)(const Band *band, const Slice *slice);
} BandKernels;

KERNEL_DECLARE(BandKernels, band_in_doubles);
KERNEL_DECLARE(BandKernels, band_in_floats);

#endif
