#include "ordinates/solve/bulk.h"

#include "ordinates/solve/cell_matrix.h"

enum { RINGS = 4 };

bool bulk_create(Bulk *bulk, const Spectrum *spectrum, arkbolt_simd simd) {
  const ptrdiff_t order = padded(RINGS * (ptrdiff_t)spectrum->size);
  *bulk = (Bulk){.space = {{.along = {1, 1}}, &bulk->rings, spectrum, simd, 1},
                 .matrix = {array_reserve(order * order), order},
                 .deviation = array_create(RINGS * spectrum->width)};
  directions_about_axis(&bulk->rings, 0, RINGS);
  return bulk->matrix.entries && bulk->deviation;
}

void bulk_destroy(Bulk *bulk) {
  free(bulk->matrix.entries);
  free(bulk->deviation);
}

/* A (M + deviation) = 0, where A M is -2 force v M. A sink pins the deviation's density to 0. */
double bulk_solve(const Bulk *bulk, double force, double rate, const double *impurities) {
  const PhaseSpace *space = &bulk->space;
  const Spectrum *spectrum = space->spectrum;
  const TileKernels *kernels = KERNEL_SELECT(tile_kernels, space->simd);
  const Medium medium = {.force = {&force}, .rate = &rate, .impurities = impurities};
  double solution[RINGS * MAX_ENERGIES] = {0};
  for (int a = 0; a < RINGS; a++)
    for (int i = 0; i < spectrum->size; i++)
      solution[cell_unknown(space, 0, a, i)] =
          2 * force * bulk->rings.cosine[0][a] * spectrum->speed[i] * spectrum->maxwellian[i];
  const unsigned mode = flush_subnormals();
  cell_fill_matrix(&(CellOperator){space, &medium, 0, 0, &(double){-rate}}, bulk->matrix);
  kernels->factor(bulk->matrix);
  tiled_solve(kernels, bulk->matrix, 0, solution);
  restore_subnormals(mode);
  for (int a = 0; a < RINGS; a++)
    array_copy(bulk->deviation + a * spectrum->width, solution + cell_unknown(space, 0, a, 0),
               spectrum->size);
  return phase_flux(space, 0, bulk->deviation);
}

void bulk_spread(const Bulk *bulk, const Directions *directions, double factor, double *values) {
  const ptrdiff_t width = bulk->space.spectrum->width;
  for (int a = 0; a < directions->count; a++) {
    double basis[RINGS];
    directions_basis(&bulk->rings, directions->cosine[0][a], basis);
    for (int b = 0; b < RINGS; b++)
      for (ptrdiff_t i = 0; i < width; i++)
        values[a * width + i] += factor * basis[b] * bulk->deviation[b * width + i];
  }
}
