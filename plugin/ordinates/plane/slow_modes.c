#include "ordinates/plane/slow_modes.h"

#include <math.h>

/* Of the top energy: the temperature of the hottest mode. */
static const double HOTTEST = 0.12;

enum { TEMPERATURES = WIDEST_LANES - 1 };

/* Impurities hold the slowest electrons in place, each at its own energy, and a polar phonon holds
 * all on their ladders. */
int slow_modes_count(const arkbolt_problem *problem) {
  const Scattering scattering = scattering_of(problem);
  const bool holds = scattering.material && (!problem->no_impurities || scattering.band[0].polar);
  return WIDEST_LANES * (scattering.valleys + holds);
}

/* The modes are orthonormal under the weight over a measure. That is the sum of the Maxwellians,
 * since collisions are symmetric under 1 / M, and the modes span it, so that they keep the density.
 */
typedef struct Basis {
  SlowModes *modes;
  const Spectrum *spectrum;
  int found;
  double measure[MAX_ENERGIES], metric[MAX_ENERGIES];
} Basis;

/* Gram and Schmidt's process, twice over. */
static void add_mode(Basis *basis, double *values) {
  static const double DEPENDENT = 1e-16;
  const SlowModes *modes = basis->modes;
  const ptrdiff_t size = basis->spectrum->size, width = basis->spectrum->width;
  double dual[MAX_ENERGIES] = {0}, first = 0, square = 0;
  for (int pass = 0; pass <= 2; pass++) {
    for (int i = 0; i < size; i++)
      dual[i] = basis->metric[i] * values[i];
    square = array_dot(dual, values, size);
    first = pass == 0 ? square : first;
    for (int k = 0; k < basis->found && pass < 2; k++) {
      const double overlap = array_dot(dual, modes->trial + k * width, size);
      for (int i = 0; i < size; i++)
        values[i] -= overlap * modes->trial[k * width + i];
    }
  }
  if (basis->found == modes->count - 1 || !(square > DEPENDENT * first))
    return;
  for (int i = 0; i < size; i++) {
    modes->trial[basis->found * width + i] = values[i] / sqrt(square);
    modes->test[OF_MEAN][i * modes->count + basis->found] = dual[i] / sqrt(square);
  }
  basis->found++;
}

/* In one valley, of density 1. The temperatures go up from the lattice's by equal ratios. */
static void fill_maxwellian(const EnergyGrid *grid, int valley, int step, double *values) {
  const int first = grid->start[valley], end = grid->start[valley + 1];
  array_zero(values, grid->size);
  if (end == first)
    return;
  const double temperature = pow(HOTTEST * grid->energy[end - 1], step / (TEMPERATURES - 1.0));
  for (int i = first; i < end; i++)
    values[i] = exp(-grid->energy[i] / temperature);
  const double density = array_dot(grid->weight, values, grid->size);
  for (int i = first; i < end; i++)
    values[i] /= density;
}

/* Wave k over the first nodes, under the measure. */
static void fill_wave(const Basis *basis, int nodes, int k, double *values) {
  array_zero(values, basis->spectrum->width);
  for (int i = 0; i < nodes; i++)
    values[i] = cos(M_PI * k * (i + 0.5) / nodes) * basis->measure[i];
}

static void choose_modes(Basis *basis, const Ladders *ladders) {
  const EnergyGrid *grid = &basis->spectrum->grid;
  const int valleys = grid->scattering.valleys;
  double values[MAX_ENERGIES] = {0};
  for (int k = 0; k < valleys * TEMPERATURES; k++) {
    fill_maxwellian(grid, k % valleys, k / valleys, values);
    for (int i = 0; i < grid->size; i++)
      basis->measure[i] += values[i];
  }
  for (int i = 0; i < grid->size; i++)
    basis->metric[i] = grid->weight[i] / basis->measure[i];
  array_copy(values, grid->maxwellian, grid->size);
  add_mode(basis, values);
  for (int k = 1; k < valleys * TEMPERATURES; k++) {
    fill_maxwellian(grid, k % valleys, k / valleys, values);
    add_mode(basis, values);
  }
  for (int k = 1; k < ladders->count && basis->found < basis->modes->count - 1; k++) {
    fill_wave(basis, ladders->count, k, values);
    ladders_climb(ladders, values);
    add_mode(basis, values);
  }
  for (int k = 0; k < grid->size && basis->found < basis->modes->count - 1; k++) {
    fill_wave(basis, grid->size, k, values);
    add_mode(basis, values);
  }
}

/* Leaves the density to the first mode alone. */
static void separate_density(const SlowModes *modes, const Spectrum *spectrum) {
  array_copy(modes->trial, spectrum->maxwellian, spectrum->size);
  for (ptrdiff_t i = 0; i < spectrum->size; i++)
    modes->test[OF_MEAN][i * modes->count] = spectrum->weight[i];
  for (int j = 1; j < modes->count; j++) {
    double *trial = modes->trial + j * spectrum->width;
    const double density = array_dot(spectrum->weight, trial, spectrum->size);
    for (int i = 0; i < spectrum->size; i++)
      trial[i] -= density * spectrum->maxwellian[i];
  }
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

/* Adds the value of a mode's local term at one energy. */
static void add_local(const SlowModes *modes, LocalTerm term, int mode, ptrdiff_t i, double value) {
  const ptrdiff_t count = modes->count;
  for (int k = term == COLLIDING; k < count; k++)
    modes->local[(term * count + mode) * count + k] += modes->test[OF_MEAN][i * count + k] * value;
}

static void fill_terms(const SlowModes *modes, const Spectrum *spectrum, int j) {
  const int size = spectrum->size;
  const ptrdiff_t count = modes->count, apart = count * spectrum->width;
  const double *trial = modes->trial + j * spectrum->width, *test = modes->test[OF_MEAN] + j;
  const double amplitude = j == 0 ? 1 : array_dot(spectrum->projection, trial, size);
  double *drive = modes->drive + j * spectrum->width, rest[MAX_ENERGIES];
  for (int i = 0; i < size; i++)
    rest[i] = trial[i] - amplitude * spectrum->maxwellian[i];
  for (int i = 0; i < size; i++) {
    double upwinded = 0, pushed = -2 * spectrum->bend[i] * rest[i], heating = 0;
    for (int l = i < 2 * ENERGY_NODES ? 0 : i - 2 * ENERGY_NODES;
         l < size && l < i + 2 * ENERGY_NODES; l++) {
      upwinded += climb_entry(spectrum, -1, 1, i, l) * rest[l] / 2;
      pushed += climb_entry(spectrum, 1, 1, i, l) * rest[l];
      heating -= test[l * count] * climb_entry(spectrum, 1, -1, l, i);
    }
    drive[BY_FITTING * apart + i] = spectrum->speed[i] * amplitude * spectrum->maxwellian[i];
    drive[BY_SLOPE * apart + i] = spectrum->speed[i] * rest[i];
    drive[BY_FORCE * apart + i] = pushed;
    modes->test[OF_FLUX][i * count + j] = spectrum->speed[i] * test[i * count];
    modes->test[OF_HEATING][i * count + j] = heating;
    add_local(modes, COLLIDING, j, i,
              spectrum->loss[i] * rest[i] -
                  array_dot(spectrum->grid.gain + (ptrdiff_t)i * size, rest, size));
    add_local(modes, UPWINDING, j, i, upwinded);
    add_local(modes, LEAVING, j, i, spectrum->speed[i] * trial[i]);
  }
  modes->local[(SHIFTING * count + j) * count + j] = 1;
}

void slow_modes_fill(SlowModes *modes, Pool *pool, const Ladders *ladders, int count) {
  const Spectrum *spectrum = ladders->spectrum;
  const EnergyGrid *grid = &spectrum->grid;
  const ptrdiff_t size = count * spectrum->width;
  *modes = (SlowModes){.count = count,
                       .trial = pool_array(pool, size),
                       .drive = pool_array(pool, DRIVES * size),
                       .local = pool_array(pool, (ptrdiff_t)LOCAL_TERM_COUNT * count * count),
                       .transport = pool_array(pool, spectrum->width)};
  for (Test test = 0; test < TESTS; test++)
    modes->test[test] = pool_array(pool, size);
  if (pool->failed)
    return;
  Basis basis = {.modes = modes, .spectrum = spectrum};
  choose_modes(&basis, ladders);
  separate_density(modes, spectrum);
  for (int j = 0; j < basis.found; j++)
    fill_terms(modes, spectrum, j);
  for (int j = basis.found; j < count - 1; j++) /* too few energies: these stay 0 */
    modes->local[(COLLIDING * count + j) * count + j] = 1;
  for (int i = 0; i < spectrum->size; i++) {
    const Rates rates = scattering_rates(&grid->scattering, grid->element[i / ENERGY_NODES].valley,
                                         grid->energy[i]);
    modes->transport[i] = rates.all - rates.kept[0] - rates.kept[1];
  }
}
