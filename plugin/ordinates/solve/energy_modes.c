#include "ordinates/solve/energy_modes.h"

#include "ordinates/solve/mode_basis.h"

int modes_first_count(const Spectrum *spectrum) {
  return (int)fmin(FIRST_MODES, (double)spectrum->width);
}

static double *mode_at(const EnergyModes *modes, int k) {
  return modes->trial + k * modes->spectrum->width;
}

/* The temperatures go by equal ratios, from the lattice's to a share of the top energy. */
static void fill_maxwellian(const EnergyGrid *grid, int valley, int k, int count, double *values) {
  static const double HOTTEST = 0.3;
  basis_maxwellian(grid, valley, fmax(HOTTEST * valley_top(grid, valley), 2), k / (count - 1.0),
                   values);
}

static void add_maxwellians(ModeBasis *basis, int count) {
  const EnergyGrid *grid = &basis->spectrum->grid;
  const int valleys = (int)fmax(grid->scattering.valleys, 1),
            each = count / valleys; /* at least 2 */
  double values[MAX_ENERGIES];
  array_copy(basis->measure, grid->maxwellian, grid->size);
  for (int k = 0; k < each * valleys; k++) {
    fill_maxwellian(grid, k % valleys, k / valleys, each, values);
    for (int i = 0; i < grid->size; i++)
      basis->measure[i] += values[i];
  }
  basis_add(basis, grid->maxwellian);
  basis_add(basis, basis->measure);
  for (int k = 1; k < each * valleys - 1; k++) {
    fill_maxwellian(grid, k % valleys, k / valleys, each, values);
    basis_add(basis, values);
  }
}

static bool choose_modes(EnergyModes *modes) {
  const Spectrum *spectrum = modes->spectrum;
  if (modes->count == spectrum->width) {
    for (int i = 0; i < spectrum->size; i++)
      mode_at(modes, i)[i] = modes->test[i * modes->count + i] = 1;
    return true;
  }
  Ladders ladders;
  if (!ladders_create(&ladders, spectrum, modes->kernels))
    return false;
  ModeBasis basis = {spectrum,     modes->trial,         modes->test,
                     modes->count, .room = modes->count, .dependent = 1e-18};
  add_maxwellians(&basis, modes->count / 2);
  basis_complete(&basis, &ladders, 1);
  ladders_destroy(&ladders);
  return true;
}

static void climb(const Spectrum *spectrum, Way way, const double *f, double *rate) {
  for (int i = 0; i < spectrum->size; i++)
    for (int l = i + climb_offset(way); l < i + climb_offset(way) + CLIMB_DIAGONALS; l++)
      if (l >= 0 && l < spectrum->size)
        rate[i] += spectrum_climb(spectrum, way, i, l) * f[l];
}

/* Writes it into zeros. */
static void apply_term(const EnergyModes *modes, ModeTerm term, const double *f, double *rate) {
  const Spectrum *spectrum = modes->spectrum;
  const EnergyGrid *grid = &spectrum->grid;
  const double *const diagonals[MODE_TERMS] = {[BY_SPEED] = spectrum->speed,
                                               [BY_BEND] = spectrum->bend,
                                               [BY_LOSS] = spectrum->loss,
                                               [BY_IMPURITIES] = modes->impurities};
  const double density = term == BY_DENSITY ? array_dot(grid->weight, f, grid->size) : 0;
  if (diagonals[term]) {
    for (int i = 0; i < grid->size; i++)
      rate[i] = diagonals[term][i] * f[i];
  } else if (term == BY_FALLING || term == BY_RISING) {
    climb(spectrum, term == BY_RISING ? RISING : FALLING, f, rate);
  } else if (term == BY_REBOUND) {
    for (int i = 0; i < grid->size; i++)
      rate[i] = (grid->from_high[i] - grid->from_above[i]) *
                array_dot(grid->high, f + i - i % ENERGY_NODES, ENERGY_NODES);
  } else if (term == BY_GAIN) {
    modes->kernels->multiply(spectrum->gain, spectrum->width, grid->size, f, rate);
  } else if (term == BY_DENSITY) {
    for (int i = 0; i < grid->size; i++)
      rate[i] = density * grid->maxwellian[i];
  } else if (spectrum->polar_width > 0) {
    modes->kernels->multiply(spectrum_polar_gain(spectrum, 1 + (int)term - BY_POLAR_GAIN),
                             spectrum->polar_width, spectrum->polar_width, f, rate);
  }
}

static void reduce_term(const EnergyModes *modes, ModeTerm term, const double *f, double *column) {
  double rate[MAX_ENERGIES];
  array_zero(rate, modes->spectrum->width);
  apply_term(modes, term, f, rate);
  modes_restrict(modes, rate, column);
}

static void fill_term(const EnergyModes *modes, ModeTerm term) {
  for (int k = 0; k < modes->count; k++) {
    double column[MAX_ENERGIES];
    reduce_term(modes, term, mode_at(modes, k), column);
    tiled_set_column(modes->term[term], k, 1, column);
  }
}

static void fill_term_of_maxwellian(const EnergyModes *modes, ModeTerm term) {
  const Spectrum *spectrum = modes->spectrum;
  double column[MAX_ENERGIES];
  reduce_term(modes, term, spectrum->maxwellian, column);
  for (int k = 0; k < modes->count; k++)
    tiled_set_column(modes->term[term + OF_MAXWELLIAN], k,
                     array_dot(spectrum->projection, mode_at(modes, k), spectrum->size), column);
}

static void fill_terms(const EnergyModes *modes) {
  const Spectrum *spectrum = modes->spectrum;
  for (ModeTerm term = 0; term < TERMS_OF_REST; term++) {
    fill_term(modes, term);
    fill_term_of_maxwellian(modes, term);
  }
  for (ModeTerm term = BY_LOSS; term < BY_IMPURITIES; term++)
    fill_term(modes, term);
  reduce_term(modes, BY_SPEED, spectrum->maxwellian, modes->flow);
  for (int k = 0; k < modes->count; k++) {
    const double *mode = mode_at(modes, k);
    *tiled_at(modes->term[BY_ITSELF], k, k) = 1;
    if (k >= spectrum->size) /* padding */
      *tiled_at(modes->term[BY_LOSS], k, k) = 1;
    for (int i = 0; i < spectrum->size; i++) {
      modes->density[k] += spectrum->weight[i] * mode[i];
      modes->flux[k] += spectrum->weight[i] * spectrum->speed[i] * mode[i];
    }
  }
}

bool modes_create(EnergyModes *modes, const Spectrum *spectrum, int count, arkbolt_simd simd) {
  *modes = (EnergyModes){
      .spectrum = spectrum, .kernels = KERNEL_SELECT(tile_kernels, simd), .count = count};
  Pool *pool = &modes->pool;
  modes->trial = pool_array(pool, count * spectrum->width);
  modes->test = pool_array(pool, count * spectrum->width);
  modes->density = pool_array(pool, count);
  modes->flux = pool_array(pool, count);
  modes->flow = pool_array(pool, count);
  modes->impurities = pool_array(pool, spectrum->width);
  for (ModeTerm term = 0; term < MODE_TERMS; term++)
    modes->term[term] = (Tiled){pool_array(pool, (ptrdiff_t)count * count), count};
  if (pool->failed || !choose_modes(modes))
    return false;
  fill_terms(modes);
  return true;
}

void modes_destroy(EnergyModes *modes) {
  pool_free(&modes->pool);
}

void modes_take_impurities(const EnergyModes *modes, const double *rates) {
  if (array_equal(rates, modes->impurities, modes->spectrum->size))
    return;
  array_copy(modes->impurities, rates, modes->spectrum->size);
  fill_term(modes, BY_IMPURITIES);
}
