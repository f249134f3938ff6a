#include "ordinates/solve/element_streams.h"

static void fill_terms(const ElementStreams *streams, int element) {
  const Spectrum *spectrum = streams->linear->space->spectrum;
  for (int column = 0; column < ENERGY_NODES; column++) {
    const int l = element * ENERGY_NODES + column;
    const double diagonals[ENERGY_NODES] = {spectrum->speed[l], spectrum->bend[l],
                                            spectrum->loss[l]};
    for (int row = 0; row < ENERGY_NODES; row++) {
      const int i = element * ENERGY_NODES + row;
      const bool is_polar = i < spectrum->polar_width && l < spectrum->polar_width;
      const double entries[ELEMENT_TERMS] = {
          spectrum_climb(spectrum, FALLING, i, l), spectrum_climb(spectrum, RISING, i, l),
          spectrum->gain[l * spectrum->width + i],
          is_polar ? spectrum_polar_gain(spectrum, 1)[l * spectrum->polar_width + i] : 0,
          diagonals[row]};
      for (ElementTerm term = 0; term < ELEMENT_TERMS; term++)
        element_term(streams, term, row, column)[element] = entries[term];
    }
  }
}

bool element_streams_create(ElementStreams *streams, const Linearisation *linear) {
  const PhaseSpace *space = linear->space;
  const ptrdiff_t elements = padded(space->spectrum->grid.elements);
  const ptrdiff_t unknowns = nodal_cells(&space->mesh) * elements * ELEMENT_ORDER;
  *streams = (ElementStreams){.linear = linear,
                              .kernels = KERNEL_SELECT(element_kernels, space->simd),
                              .elements = elements};
  streams->terms =
      pool_array(&streams->pool, elements * ELEMENT_TERMS * ENERGY_NODES * ENERGY_NODES);
  streams->inverses = (float *)pool_reserve(&streams->pool, unknowns * ELEMENT_ORDER / 2);
  streams->solution = pool_array(&streams->pool, unknowns);
  if (streams->pool.failed)
    return false;
  for (int element = 0; element < space->spectrum->grid.elements; element++)
    fill_terms(streams, element);
  for (ptrdiff_t element = space->spectrum->grid.elements; element < elements; element++)
    for (int l = 0; l < ENERGY_NODES; l++) /* streaming keeps the padding regular */
      element_term(streams, OWN_DIAGONALS, 0, l)[element] = 1;
  return true;
}

void element_streams_destroy(ElementStreams *streams) {
  pool_free(&streams->pool);
}
