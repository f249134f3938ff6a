#include "slab/solve/band.h"

#include "core/large_pages.h"
#include <math.h>

/* Rows of the factors that differ by this are equal but for round-off. */
static const double SETTLED = 1e-14;

/* A stored row ends in the padding of its last column. Floats have more, and yet take less room. */
static void set_strides(Band *band) {
  const ptrdiff_t entries = (ptrdiff_t)band->size * band->size;
  const ptrdiff_t unit = band->precision == IN_DOUBLES ? WIDEST_LANES : 2 * WIDEST_LANES;
  const ptrdiff_t padding = (unit - band->size % unit) % unit;
  band->lower_stride = ((band->reach + 1) * entries + padding + unit - 1) / unit * unit;
  band->upper_stride = (band->reach * entries + padding + unit - 1) / unit * unit;
}

/* With no reach, every cell has the same block, and one row serves them all. */
bool band_create(Band *band, const Jacobian *jacobian) {
  const System *system = jacobian->system;
  const bool folded = mesh_is_periodic(&system->scheme.mesh);
  *band = (Band){.doubles = KERNEL_SELECT(band_in_doubles, system->simd),
                 .floats = KERNEL_SELECT(band_in_floats, system->simd),
                 .rows = jacobian->reach ? system->scheme.mesh.cells : 1,
                 .size = jacobian->size,
                 .reach = jacobian->reach * (folded ? 2 : 1),
                 .height = padded(jacobian->size),
                 .folded = folded};
  const ptrdiff_t block_entries = band->height * band->size;
  set_strides(band);
  band->lower = large_pages_reserve(band->rows * band->lower_stride);
  band->upper = large_pages_reserve(band->rows * band->upper_stride);
  band->recent = array_create((band->reach + 1) * band->reach * block_entries);
  band->solution = array_reserve((band->rows + 2 * band->reach) * band->height);
  band->row = array_create((2 * band->reach + 1) * block_entries);
  return band->lower && band->upper && band->recent && band->solution && band->row;
}

void band_destroy(Band *band) {
  free(band->lower);
  free(band->upper);
  free(band->recent);
  free(band->solution);
  free(band->row);
  *band = (Band){0};
}

static int folded_position(const Band *band, int cell) {
  return 2 * cell < band->rows ? 2 * cell : 2 * (band->rows - 1 - cell) + 1;
}

static double *fold_row(const Band *band, const Jacobian *jacobian, int position) {
  const ptrdiff_t entries = jacobian->block_entries;
  double *row = band->row;
  array_zero(row, (2 * band->reach + 1) * entries);
  for (int offset = -jacobian->reach; offset <= jacobian->reach; offset++) {
    const int column =
        folded_position(band, jacobian_neighbour(jacobian, band_cell(band, position), offset));
    array_copy(row + (column - position + band->reach) * entries,
               jacobian->row + (offset + jacobian->reach) * entries, entries);
  }
  return row;
}

/* The factors of equal rows tend to a fixed point, which is stored once. */
bool band_factor(Band *band, const Jacobian *jacobian, Pencil pencil) {
  enum { CHECK_INTERVAL = 4 };
  const unsigned mode = flush_subnormals();
  const BandKernels *kernel = band->precision == IN_FLOATS ? band->floats : band->doubles;
  const double share = fmax(band->sameness, SETTLED);
  const Stretch equal = jacobian_equal_rows(jacobian, share);
  bool regular = true;
  band->settled = band->repeats = 0;
  set_strides(band);
  for (int row = 0; row < band->rows && regular; row++) {
    jacobian_row(jacobian, pencil, band_cell(band, row), jacobian->row);
    regular = kernel->eliminate(band, row - band->repeats,
                                band->folded ? fold_row(band, jacobian, row) : jacobian->row);
    const bool may_settle = !band->folded && row >= equal.first + band->reach && row < equal.last;
    if (regular && may_settle && row % CHECK_INTERVAL == 0 &&
        kernel->has_settled(band, row, share)) {
      band->settled = row;
      band->repeats = equal.last - row;
      row = equal.last;
    }
  }
  restore_subnormals(mode);
  return regular;
}

void band_solve(const Band *band, const Slice *slice) {
  const unsigned mode = flush_subnormals();
  (band->precision == IN_FLOATS ? band->floats : band->doubles)->substitute(band, slice);
  restore_subnormals(mode);
}
