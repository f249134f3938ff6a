#include "solve/band.h"

#ifdef __x86_64__
#include <xmmintrin.h>
#endif

/* Far from a source the factors and solutions decay into subnormal numbers, which are slow. */
static unsigned flush_subnormals(void) {
#ifdef __x86_64__
  const unsigned mode = _mm_getcsr();
  _mm_setcsr(mode | _MM_FLUSH_ZERO_ON);
  return mode;
#else
  return 0;
#endif
}

static void restore_mode(unsigned mode) {
#ifdef __x86_64__
  _mm_setcsr(mode);
#else
  (void)mode;
#endif
}

/* With no reach, every cell has the same block, and one row serves them all. */
bool band_create(Band *band, const Jacobian *jacobian) {
  const Mesh *mesh = &jacobian->system->scheme.mesh;
  const bool folded = mesh_is_periodic(mesh);
  *band = (Band){.rows = jacobian->reach ? mesh->cells : 1,
                 .size = jacobian->size,
                 .reach = jacobian->reach * (folded ? 2 : 1),
                 .height = jacobian->height,
                 .folded = folded};
  const ptrdiff_t per_reach = band->rows * jacobian->block_entries;
  band->lower = array_reserve((band->reach + 1) * per_reach);
  band->upper = array_reserve(band->reach * per_reach);
  band->work = array_create((band->rows + 2 * band->reach) * band->height +
                            (2 * band->reach + 1) * jacobian->block_entries);
  return band->lower && band->upper && band->work;
}

void band_destroy(Band *band) {
  free(band->lower);
  free(band->upper);
  free(band->work);
  *band = (Band){0};
}

static int folded_position(const Band *band, int cell) {
  return 2 * cell < band->rows ? 2 * cell : 2 * (band->rows - 1 - cell) + 1;
}

/* The spread row lives behind the solution, in the work array. */
static double *fold_row(const Band *band, const Jacobian *jacobian, int position) {
  const ptrdiff_t entries = jacobian->block_entries;
  double *row = band->work + (band->rows + 2 * band->reach) * band->height;
  array_zero(row, (2 * band->reach + 1) * entries);
  for (int offset = -jacobian->reach; offset <= jacobian->reach; offset++) {
    const int column =
        folded_position(band, jacobian_neighbour(jacobian, band_cell(band, position), offset));
    array_copy(row + (column - position + band->reach) * entries,
               jacobian->row + (offset + jacobian->reach) * entries, entries);
  }
  return row;
}

bool band_factor(const Band *band, const SolveKernels *kernels, const Jacobian *jacobian,
                 Pencil pencil) {
  const unsigned mode = flush_subnormals();
  bool regular = true;
  for (int position = 0; position < band->rows && regular; position++) {
    jacobian_row(jacobian, pencil, band_cell(band, position), jacobian->row);
    regular = kernels->eliminate(band, position,
                                 band->folded ? fold_row(band, jacobian, position) : jacobian->row);
  }
  restore_mode(mode);
  return regular;
}

void band_solve(const Band *band, const SolveKernels *kernels, const Slice *slice) {
  const unsigned mode = flush_subnormals();
  (band->reach ? kernels->substitute : kernels->apply_inverse)(band, slice);
  restore_mode(mode);
}
