#include "ordinates/plane/slow_modes.h"

#include "base/lapack.h"
#include "base/machine.h"

/* Below the optical phonon's energy, each node starts a ladder that collisions hardly leave. */
int slow_modes_count(const Spectrum *spectrum) {
  int count = 0;
  if (!spectrum->grid.scattering.material)
    return 1;
  while (count < MAX_MODES && count < spectrum->grid.start[1] &&
         spectrum->grid.energy[count] < spectrum->grid.scattering.phonon)
    count++;
  return count;
}

static bool find_eigenvectors(SlowModes *modes, const EnergyGrid *grid) {
  const int size = grid->size, room = 8 * size;
  const ptrdiff_t square = (ptrdiff_t)size * size;
  double *matrix = array_create(3 * square + room), real[MAX_ENERGIES], imaginary[MAX_ENERGIES];
  if (!matrix)
    return false;
  double *left = matrix + square, *right = left + square;
  for (int k = 0; k < square; k++)
    matrix[k] =
        (k % size == k / size) * grid->loss[k % size] - grid->gain[k % size * size + k / size];
  int info = 0;
  dgeev_("V", "V", &size, matrix, &size, real, imaginary, left, &size, right, &size, right + square,
         &room, &info, 1, 1);
  for (int j = 0; j < modes->count; j++) {
    ptrdiff_t slowest = 0;
    for (int i = 1; i < size; i++)
      slowest = real[i] < real[slowest] ? i : slowest;
    array_copy(modes->trial[j], right + slowest * size, size);
    array_copy(modes->test[j], left + slowest * size, size);
    real[slowest] = INFINITY;
  }
  free(matrix);
  return info == 0;
}

static bool normalise_tests(SlowModes *modes, int size) {
  const int count = modes->count, height = MAX_MODES;
  double overlap[MAX_MODES][MAX_MODES], tests[MAX_ENERGIES][MAX_MODES];
  int pivots[MAX_MODES], info = 0;
  for (int i = 0; i < count; i++) {
    for (int j = 0; j < count; j++)
      overlap[j][i] = array_dot(modes->test[i], modes->trial[j], size);
    for (int e = 0; e < size; e++)
      tests[e][i] = modes->test[i][e];
  }
  dgesv_(&count, &size, overlap[0], &height, pivots, tests[0], &height, &info);
  for (int i = 0; i < count; i++)
    for (int e = 0; e < size; e++)
      modes->test[i][e] = tests[e][i];
  return info == 0;
}

/* Entry (i, l) of the climb, averaged over both ways or as half their difference. What rises to the
 * top returns with the sign `parity`. */
static double climb_entry(const Spectrum *spectrum, int sign, int parity, int i, int l) {
  const EnergyGrid *grid = &spectrum->grid;
  const int apart = l / ENERGY_NODES - i / ENERGY_NODES;
  const double rising = apart == 0 || apart == -1 ? spectrum_climb(spectrum, RISING, i, l) : 0;
  double falling = apart == 0 || apart == 1 ? spectrum_climb(spectrum, FALLING, i, l) : 0;
  if (apart == 0)
    falling += parity * (grid->from_high[i] - grid->from_above[i]) * grid->high[l];
  return (rising + sign * falling) / 2;
}

static void fill_terms(SlowModes *modes, const Spectrum *spectrum, int j) {
  const int size = spectrum->size;
  double *rest = modes->rest[j], collided[MAX_ENERGIES], upwinded[MAX_ENERGIES], flux[MAX_ENERGIES];
  modes->amplitude[j] = array_dot(spectrum->projection, modes->trial[j], size);
  modes->density[j] = array_dot(spectrum->weight, modes->trial[j], size);
  for (int i = 0; i < size; i++)
    rest[i] = j == 0 ? 0 : modes->trial[j][i] - modes->amplitude[j] * spectrum->maxwellian[i];
  for (int i = 0; i < size; i++) {
    collided[i] = spectrum->loss[i] * rest[i] -
                  array_dot(spectrum->grid.gain + (ptrdiff_t)i * size, rest, size);
    flux[i] = spectrum->speed[i] * modes->trial[j][i];
    upwinded[i] = modes->heating[j][i] = 0;
    modes->pushed[j][i] = -2 * spectrum->bend[i] * rest[i];
    for (int l = 0; l < size; l++) {
      upwinded[i] += climb_entry(spectrum, -1, 1, i, l) * rest[l] / 2;
      modes->pushed[j][i] += climb_entry(spectrum, 1, 1, i, l) * rest[l];
      modes->heating[j][i] += modes->test[j][l] * climb_entry(spectrum, 1, -1, l, i);
    }
  }
  for (int i = 0; i < modes->count; i++) {
    modes->collisions[i][j] = i == 0 ? 0 : array_dot(modes->test[i], collided, size);
    modes->upwinding[i][j] = array_dot(modes->test[i], upwinded, size);
    modes->speed[i][j] = array_dot(modes->test[i], flux, size);
  }
}

bool slow_modes_fill(SlowModes *modes, const Spectrum *spectrum) {
  modes->count = slow_modes_count(spectrum);
  if (modes->count > 1 && !find_eigenvectors(modes, &spectrum->grid))
    return false;
  array_copy(modes->trial[0], spectrum->maxwellian, spectrum->size);
  array_copy(modes->test[0], spectrum->weight, spectrum->size);
  for (int j = 1; j < modes->count; j++) {
    const double density = array_dot(spectrum->weight, modes->trial[j], spectrum->size);
    for (int i = 0; i < spectrum->size; i++)
      modes->trial[j][i] -= density * spectrum->maxwellian[i];
  }
  if (!normalise_tests(modes, spectrum->size))
    return false;
  for (int j = 0; j < modes->count; j++)
    fill_terms(modes, spectrum, j);
  return true;
}
