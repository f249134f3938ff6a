#include "ordinates/plane/slow_modes.h"

#include "ordinates/solve/mode_basis.h"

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

/* The temperatures go up from the lattice's by equal ratios, through the valleys in turn. */
static void fill_maxwellian(const EnergyGrid *grid, int k, double *values) {
  const int valley = k % grid->scattering.valleys, step = k / grid->scattering.valleys;
  basis_maxwellian(grid, valley, HOTTEST * valley_top(grid, valley), step / (TEMPERATURES - 1.0),
                   values);
}

/* Returns how many it finds. */
static int choose_modes(const SlowModes *modes, const Ladders *ladders) {
  const EnergyGrid *grid = &ladders->spectrum->grid;
  const int heated = grid->scattering.valleys * TEMPERATURES;
  ModeBasis basis = {ladders->spectrum,        modes->trial,
                     modes->test[OF_MEAN],     modes->count,
                     .room = modes->count - 1, .dependent = 1e-16};
  double values[MAX_ENERGIES] = {0};
  for (int k = 0; k < heated; k++) {
    fill_maxwellian(grid, k, values);
    for (int i = 0; i < grid->size; i++)
      basis.measure[i] += values[i];
  }
  basis_add(&basis, grid->maxwellian);
  for (int k = 1; k < heated; k++) {
    fill_maxwellian(grid, k, values);
    basis_add(&basis, values);
  }
  basis_complete(&basis, ladders, 0);
  return basis.found;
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
  const int found = choose_modes(modes, ladders);
  for (int j = 0; j < found; j++)
    fill_terms(modes, spectrum, j);
  for (int j = found; j < count - 1; j++) /* too few energies: these stay 0 */
    modes->local[(COLLIDING * count + j) * count + j] = 1;
  for (int i = 0; i < spectrum->size; i++) {
    const Rates rates = scattering_rates(&grid->scattering, grid->element[i / ENERGY_NODES].valley,
                                         grid->energy[i]);
    modes->transport[i] = rates.all - rates.kept[0] - rates.kept[1];
  }
}
