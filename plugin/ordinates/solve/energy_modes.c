#include "ordinates/solve/energy_modes.h"

#include "ordinates/solve/ladders.h"

int modes_first_count(const Spectrum *spectrum) {
  return (int)fmin(FIRST_MODES, (double)spectrum->width);
}

static double *mode_at(const EnergyModes *modes, int k) {
  return modes->trial + k * modes->spectrum->width;
}

/* The modes are orthonormal under the weight over a measure, which is one of them: so they keep the
 * density. It is M with a hot tail, since collisions are symmetric under 1 / M. */
typedef struct Basis {
  EnergyModes *modes;
  int found;
  double metric[MAX_ENERGIES];
} Basis;

/* Gram and Schmidt's process, twice over. */
static void add_mode(Basis *basis, const double *values) {
  static const double DEPENDENT = 1e-18;
  const int size = basis->modes->spectrum->size;
  if (basis->found == basis->modes->count)
    return;
  double *mode = mode_at(basis->modes, basis->found), dual[MAX_ENERGIES], first = 0, square = 0;
  array_copy(mode, values, size);
  for (int pass = 0; pass <= 2; pass++) {
    for (int i = 0; i < size; i++)
      dual[i] = basis->metric[i] * mode[i];
    square = array_dot(dual, mode, size);
    first = pass == 0 ? square : first;
    for (int k = 0; k < basis->found && pass < 2; k++) {
      const double *other = mode_at(basis->modes, k), overlap = array_dot(dual, other, size);
      for (int i = 0; i < size; i++)
        mode[i] -= overlap * other[i];
    }
  }
  if (!(square > DEPENDENT * first))
    return;
  const double scale = 1 / sqrt(square);
  for (int i = 0; i < size; i++) {
    mode[i] *= scale;
    basis->modes->test[i * basis->modes->count + basis->found] = scale * dual[i];
  }
  basis->found++;
}

/* In one valley, of density 1. The temperatures go by equal ratios, from the lattice's to a share
 * of the top energy. */
static void fill_maxwellian(const EnergyGrid *grid, int valley, int k, int count, double *values) {
  static const double HOTTEST = 0.3;
  const int first = grid->start[valley], end = grid->start[valley + 1];
  array_zero(values, grid->size);
  if (end == first)
    return;
  const double temperature = pow(fmax(HOTTEST * grid->energy[end - 1], 2), k / (count - 1.0));
  for (int i = first; i < end; i++)
    values[i] = exp(-grid->energy[i] / temperature);
  const double density = array_dot(grid->weight, values, grid->size);
  for (int i = first; i < end; i++)
    values[i] /= density;
}

static void add_maxwellians(Basis *basis, int count) {
  const EnergyGrid *grid = &basis->modes->spectrum->grid;
  const int valleys = (int)fmax(grid->scattering.valleys, 1),
            each = count / valleys; /* at least 2 */
  double measure[MAX_ENERGIES], values[MAX_ENERGIES];
  array_copy(measure, grid->maxwellian, grid->size);
  for (int k = 0; k < each * valleys; k++) {
    fill_maxwellian(grid, k % valleys, k / valleys, each, values);
    for (int i = 0; i < grid->size; i++)
      measure[i] += values[i];
  }
  for (int i = 0; i < grid->size; i++)
    basis->metric[i] = grid->weight[i] / measure[i];
  add_mode(basis, grid->maxwellian);
  add_mode(basis, measure);
  for (int k = 1; k < each * valleys - 1; k++) {
    fill_maxwellian(grid, k % valleys, k / valleys, each, values);
    add_mode(basis, values);
  }
}

/* Ever faster waves over the first nodes, under the measure. */
static void fill_wave(const Basis *basis, int nodes, int k, double *values) {
  const EnergyGrid *grid = &basis->modes->spectrum->grid;
  array_zero(values, basis->modes->spectrum->width);
  for (int i = 0; i < nodes; i++)
    values[i] = cos(M_PI * k * (i + 0.5) / nodes) * grid->weight[i] / basis->metric[i];
}

static bool add_ladders(Basis *basis) {
  Ladders ladders;
  if (!ladders_create(&ladders, basis->modes->spectrum, basis->modes->kernels))
    return false;
  for (int k = 1; k < ladders.count && basis->found < basis->modes->count; k++) {
    double values[MAX_ENERGIES];
    fill_wave(basis, ladders.count, k, values);
    ladders_climb(&ladders, values);
    add_mode(basis, values);
  }
  ladders_destroy(&ladders);
  return true;
}

/* Within the same spans: the first mode becomes M, and its amplitude the density. */
static void single_out_density(const EnergyModes *modes) {
  const Spectrum *spectrum = modes->spectrum;
  array_copy(modes->trial, spectrum->maxwellian, spectrum->size);
  for (int k = 1; k < modes->count; k++) {
    const double density = array_dot(spectrum->weight, mode_at(modes, k), spectrum->size);
    for (int i = 0; i < spectrum->size; i++)
      mode_at(modes, k)[i] -= density * spectrum->maxwellian[i];
  }
  for (ptrdiff_t i = 0; i < spectrum->size; i++)
    modes->test[i * modes->count] = spectrum->weight[i];
}

static bool choose_modes(EnergyModes *modes) {
  const Spectrum *spectrum = modes->spectrum;
  if (modes->count == spectrum->width) {
    for (int i = 0; i < spectrum->size; i++)
      mode_at(modes, i)[i] = modes->test[i * modes->count + i] = 1;
    return true;
  }
  Basis basis = {.modes = modes};
  add_maxwellians(&basis, modes->count / 2);
  if (!add_ladders(&basis))
    return false;
  for (int k = 1; k < spectrum->size && basis.found < modes->count; k++) {
    double values[MAX_ENERGIES];
    fill_wave(&basis, spectrum->size, k, values);
    add_mode(&basis, values);
  }
  single_out_density(modes);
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
