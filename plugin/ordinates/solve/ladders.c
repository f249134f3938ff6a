#include "ordinates/solve/ladders.h"

/* Of the loss: the shift of the inverse iteration. */
static const double SLOW = 1e-4;

bool ladders_create(Ladders *ladders, const Spectrum *spectrum, const TileKernels *kernels) {
  const EnergyGrid *grid = &spectrum->grid;
  const Tiled collisions = {array_create(spectrum->width * spectrum->width), spectrum->width};
  *ladders = (Ladders){spectrum, kernels, 0, collisions};
  if (!collisions.entries)
    return false;
  while (grid->scattering.material && ladders->count < grid->start[1] &&
         grid->energy[ladders->count] < grid->scattering.phonon)
    ladders->count++;
  for (int l = 0; l < spectrum->size; l++)
    tiled_set_column(collisions, l, -1, spectrum->gain + l * spectrum->width);
  for (int i = 0; i < spectrum->width; i++)
    *tiled_at(collisions, i, i) += i < spectrum->size ? (1 + SLOW) * spectrum->loss[i] : 1;
  kernels->factor(collisions);
  return true;
}

void ladders_destroy(Ladders *ladders) {
  free(ladders->collisions.entries);
}

void ladders_climb(const Ladders *ladders, double *values) {
  for (int i = 0; i < ladders->count; i++)
    values[i] *= ladders->spectrum->loss[i];
  tiled_solve(ladders->kernels, ladders->collisions, 0, values);
}
