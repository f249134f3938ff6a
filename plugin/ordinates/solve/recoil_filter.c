#include "ordinates/solve/recoil_filter.h"

#include "ordinates/energy/energy_collisions.h"

bool recoil_filter_create(RecoilFilter *filter, const PhaseSpace *space) {
  const Spectrum *spectrum = space->spectrum;
  *filter = (RecoilFilter){.space = space, .kernels = KERNEL_SELECT(tile_kernels, space->simd)};
  if (!(spectrum->grid.scattering.band[0].recoil > 0))
    return true;
  filter->term = array_create((ptrdiff_t)spectrum->size * spectrum->size);
  filter->factors = (Tiled){array_reserve(spectrum->width * spectrum->width), spectrum->width};
  if (filter->term)
    energy_add_acoustic_loss(&spectrum->grid, filter->term);
  return filter->term && filter->factors.entries;
}

void recoil_filter_destroy(RecoilFilter *filter) {
  free(filter->term);
  free(filter->factors.entries);
}

void recoil_filter_factor(const RecoilFilter *filter, double shift) {
  const Spectrum *spectrum = filter->space->spectrum;
  if (!filter->term)
    return;
  array_zero(filter->factors.entries, spectrum->width * spectrum->width);
  for (int l = 0; l < spectrum->width; l++) {
    for (int i = 0; i < spectrum->size && l < spectrum->size; i++)
      *tiled_at(filter->factors, i, l) =
          -filter->term[i * spectrum->size + l] / (spectrum->loss[l] + shift);
    *tiled_at(filter->factors, l, l) += 1;
  }
  filter->kernels->factor(filter->factors);
}

const double *recoil_filter_apply(const RecoilFilter *filter, const double *source, double *room,
                                  double *taken) {
  const PhaseSpace *space = filter->space;
  const ptrdiff_t width = space->spectrum->width, size = phase_node_size(space);
  if (!filter->term)
    return source;
  double difference[MAX_DIRECTIONS][2];
  for (int a = 0; a < space->directions->count; a++) {
    difference[a][0] = -1;
    difference[a][1] = 1;
  }
  for (ptrdiff_t node = 0; node < nodal_nodes(&space->mesh); node++) {
    _Alignas(64) double means[2 * MAX_ENERGIES];
    filter->kernels->multiply(source + node * size, width, space->directions->count,
                              space->directions->share, means);
    array_copy(means + width, means, width);
    if (room != source)
      array_copy(room + node * size, source + node * size, size);
    tiled_solve(filter->kernels, filter->factors, 0, means + width);
    filter->kernels->add_outer(means, width, (const double(*)[2])difference,
                               space->directions->count, room + node * size);
    for (ptrdiff_t i = 0; i < width && taken; i++)
      taken[node * width + i] = means[i] - means[width + i];
  }
  return room;
}
