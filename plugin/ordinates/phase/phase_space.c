#include "ordinates/phase/phase_space.h"

/* Of the electrons of one direction, were they all to move along the axis. */
static double carried(const Spectrum *spectrum, const double *values) {
  double flux = 0;
  for (int i = 0; i < spectrum->size; i++)
    flux += spectrum->weight[i] * spectrum->speed[i] * values[i];
  return flux;
}

double phase_cell_flux(const PhaseSpace *space, int axis, const double *values, int cell) {
  const int nodes = nodal_cell_nodes(&space->mesh);
  double flux = 0;
  for (int node = 0; node < nodes; node++)
    flux +=
        nodal_share(&space->mesh, node) *
        phase_flux(space, axis, values + ((ptrdiff_t)cell * nodes + node) * phase_node_size(space));
  return flux;
}

double phase_amplitude(const PhaseSpace *space, Distribution f) {
  const Spectrum *spectrum = space->spectrum;
  double amplitude = *f.density;
  for (int a = 0; a < space->directions->count; a++)
    amplitude +=
        space->directions->share[a] *
        array_dot(spectrum->projection, f.deviation + a * spectrum->width, spectrum->width);
  return amplitude;
}

void phase_split(const PhaseSpace *space, double *f, double *density) {
  const ptrdiff_t nodes = nodal_nodes(&space->mesh), size = phase_node_size(space);
  for (ptrdiff_t node = 0; node < nodes; node++) {
    density[node] = phase_density(space, f + node * size);
    phase_add_maxwellian(space, -density[node], f + node * size);
  }
}

double phase_face_flux(const PhaseSpace *space, int axis, Distribution before, Distribution after) {
  const Spectrum *spectrum = space->spectrum;
  const Directions *directions = space->directions;
  const double thermal = beyond_noise(*before.density - *after.density, fabs(*after.density)) *
                         carried(spectrum, spectrum->maxwellian);
  double flux = 0;
  for (int a = 0; a < directions->count; a++) {
    const double cosine = directions->cosine[axis][a];
    const double *upwind = (cosine > 0 ? before : after).deviation + a * spectrum->width;
    flux +=
        directions->share[a] * cosine * (carried(spectrum, upwind) + (cosine > 0 ? thermal : 0));
  }
  return flux;
}
