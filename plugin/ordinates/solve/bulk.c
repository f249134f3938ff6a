#include "ordinates/solve/bulk.h"

#include "ordinates/solve/cell_matrix.h"

enum { RINGS = 4 };

bool bulk_create(Bulk *bulk, const Spectrum *spectrum, int modes, arkbolt_simd simd) {
  const ptrdiff_t order = RINGS * (ptrdiff_t)modes;
  *bulk = (Bulk){.space = {{.along = {1, 1}}, &bulk->rings, spectrum, simd, 1},
                 .matrix = {array_reserve(order * order), order},
                 .deviation = array_create(RINGS * spectrum->width)};
  directions_about_axis(&bulk->rings, 0, RINGS);
  return modes_create(&bulk->modes, spectrum, modes, simd) && bulk->matrix.entries &&
         bulk->deviation;
}

void bulk_destroy(Bulk *bulk) {
  modes_destroy(&bulk->modes);
  free(bulk->matrix.entries);
  free(bulk->deviation);
}

/* A (M + deviation) = 0, where A M is -2 force v M. A sink pins the deviation's density to 0. */
double bulk_solve(const Bulk *bulk, double force, double rate, const double *impurities) {
  const PhaseSpace *space = &bulk->space;
  const EnergyModes *modes = &bulk->modes;
  const Medium medium = {.force = {&force}, .rate = &rate, .impurities = impurities};
  double solution[RINGS * MAX_ENERGIES];
  for (int a = 0; a < RINGS; a++)
    for (int k = 0; k < modes->count; k++)
      solution[a * modes->count + k] = 2 * force * bulk->rings.cosine[0][a] * modes->flow[k];
  const unsigned mode = flush_subnormals();
  cell_fill_matrix(&(CellOperator){space, modes, &medium, 0, 0, &(double){-rate}}, bulk->matrix);
  modes->kernels->factor(bulk->matrix);
  tiled_solve(modes->kernels, bulk->matrix, 0, solution);
  restore_subnormals(mode);
  for (ptrdiff_t a = 0; a < RINGS; a++)
    modes_prolong(modes, solution + a * modes->count, bulk->deviation + a * space->spectrum->width);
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
