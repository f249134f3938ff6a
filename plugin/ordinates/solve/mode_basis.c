#include "ordinates/solve/mode_basis.h"

#include <math.h>

void basis_maxwellian(const EnergyGrid *grid, int valley, double hottest, double share,
                      double *values) {
  const int first = grid->start[valley], end = grid->start[valley + 1];
  const double temperature = pow(hottest, share);
  array_zero(values, grid->size);
  for (int i = first; i < end; i++)
    values[i] = exp(-grid->energy[i] / temperature);
  const double density = array_dot(grid->weight, values, grid->size);
  for (int i = first; i < end; i++)
    values[i] /= density;
}

/* Gram and Schmidt's process, twice over. */
void basis_add(ModeBasis *basis, const double *values) {
  const ptrdiff_t size = basis->spectrum->size, width = basis->spectrum->width;
  double mode[MAX_ENERGIES] = {0}, dual[MAX_ENERGIES] = {0}, first = 0, square = 0;
  if (basis->found == basis->room)
    return;
  array_copy(mode, values, size);
  for (int pass = 0; pass <= 2; pass++) {
    for (int i = 0; i < size; i++)
      dual[i] = basis->spectrum->grid.weight[i] / basis->measure[i] * mode[i];
    square = array_dot(dual, mode, size);
    first = pass == 0 ? square : first;
    for (int k = 0; k < basis->found && pass < 2; k++) {
      const double *other = basis->trial + k * width, overlap = array_dot(dual, other, size);
      for (int i = 0; i < size; i++)
        mode[i] -= overlap * other[i];
    }
  }
  if (!(square > basis->dependent * first))
    return;
  const double scale = 1 / sqrt(square);
  for (ptrdiff_t i = 0; i < size; i++) {
    basis->trial[basis->found * width + i] = scale * mode[i];
    basis->test[i * basis->count + basis->found] = scale * dual[i];
  }
  basis->found++;
}

/* Wave k over the first nodes, under the measure. */
static void fill_wave(const ModeBasis *basis, int nodes, int k, double *values) {
  array_zero(values, basis->spectrum->width);
  for (int i = 0; i < nodes; i++)
    values[i] = cos(M_PI * k * (i + 0.5) / nodes) * basis->measure[i];
}

static void single_out_density(const ModeBasis *basis) {
  const Spectrum *spectrum = basis->spectrum;
  array_copy(basis->trial, spectrum->maxwellian, spectrum->size);
  for (ptrdiff_t i = 0; i < spectrum->size; i++)
    basis->test[i * basis->count] = spectrum->weight[i];
  for (int k = 1; k < basis->count; k++) {
    double *mode = basis->trial + k * spectrum->width;
    const double density = array_dot(spectrum->weight, mode, spectrum->size);
    for (int i = 0; i < spectrum->size; i++)
      mode[i] -= density * spectrum->maxwellian[i];
  }
}

void basis_complete(ModeBasis *basis, const Ladders *ladders, int first) {
  const int size = basis->spectrum->size;
  double values[MAX_ENERGIES];
  for (int k = 1; k < ladders->count && basis->found < basis->room; k++) {
    fill_wave(basis, ladders->count, k, values);
    ladders_climb(ladders, values);
    basis_add(basis, values);
  }
  for (int k = first; k < size && basis->found < basis->room; k++) {
    fill_wave(basis, size, k, values);
    basis_add(basis, values);
  }
  single_out_density(basis);
}
