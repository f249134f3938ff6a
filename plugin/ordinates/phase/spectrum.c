#include "ordinates/phase/spectrum.h"

#include "ordinates/energy/energy_collisions.h"

/* All arrays are parts of one, which starts with the speeds. */
static bool allocate(Spectrum *spectrum) {
  double **const rows[] = {&spectrum->speed,      &spectrum->weight, &spectrum->maxwellian,
                           &spectrum->projection, &spectrum->bend,   &spectrum->loss,
                           &spectrum->target};
  const ptrdiff_t count = sizeof rows / sizeof *rows, width = spectrum->width;
  double *all = array_create((count + WAYS * CLIMB_DIAGONALS + spectrum->size) * width);
  if (!all)
    return false;
  for (ptrdiff_t row = 0; row < count; row++)
    *rows[row] = all + row * width;
  spectrum->climb[FALLING] = all + count * width;
  spectrum->climb[RISING] = spectrum->climb[FALLING] + CLIMB_DIAGONALS * width;
  spectrum->gain = spectrum->climb[RISING] + CLIMB_DIAGONALS * width;
  return true;
}

static void add_climb(Spectrum *spectrum, Way way, int i, int from, double value) {
  if (from >= 0 && from < spectrum->size)
    spectrum->climb[way][(from - i - climb_offset(way)) * spectrum->width + i] += value;
}

/* Each edge of an element takes its value from the side that the electrons come from. */
static void fill_climb(Spectrum *spectrum, int i) {
  const EnergyGrid *grid = &spectrum->grid;
  for (int l = 0; l < ENERGY_NODES; l++) {
    const int own = i / ENERGY_NODES * ENERGY_NODES + l;
    const double volume = grid->volume[i * ENERGY_NODES + l];
    add_climb(spectrum, RISING, i, own, volume + grid->from_high[i] * grid->high[own]);
    add_climb(spectrum, RISING, i, own - ENERGY_NODES, -grid->from_low[i] * grid->high[own]);
    add_climb(spectrum, FALLING, i, own, volume - grid->from_low[i] * grid->low[own]);
    add_climb(spectrum, FALLING, i, own + ENERGY_NODES, grid->from_above[i] * grid->low[own]);
  }
}

/* The fastest mode of the collisions in units of the loss, by the power method. */
static double fastest_mode(const Spectrum *spectrum) {
  enum { POWERS = 60 };
  const EnergyGrid *grid = &spectrum->grid;
  double mode[MAX_ENERGIES], next[MAX_ENERGIES], growth = 1;
  for (int i = 0; i < grid->size; i++)
    mode[i] = i % 2 ? 1 : -1;
  for (int power = 0; power < POWERS; power++) {
    for (int i = 0; i < grid->size; i++)
      next[i] = mode[i] -
                array_dot(grid->gain + (ptrdiff_t)i * grid->size, mode, grid->size) / grid->loss[i];
    growth = sqrt(array_dot(next, next, grid->size));
    for (int i = 0; i < grid->size; i++)
      mode[i] = next[i] / growth;
  }
  return growth;
}

static void fill_penalty(Spectrum *spectrum) {
  for (int i = 0; i < spectrum->size; i++)
    spectrum->target[i] = spectrum->weight[i] * spectrum->loss[i];
  const double collisions = array_dot(spectrum->target, spectrum->maxwellian, spectrum->size);
  for (int i = 0; i < spectrum->size; i++)
    spectrum->target[i] /= collisions;
  spectrum->penalty = spectrum->grid.scattering.material ? fmax(1, fastest_mode(spectrum)) : 1;
}

static void keep_polar_gain(Spectrum *spectrum, int degree, int nodes, const double *gain) {
  double *by_columns = spectrum_polar_gain(spectrum, degree);
  for (int l = 0; l < nodes; l++) {
    for (int i = 0; i < nodes; i++) {
      if (gain[i * spectrum->size + l] == 0)
        continue;
      Columns *needed = &spectrum->polar_columns[i / WIDEST_LANES];
      by_columns[l * spectrum->polar_width + i] = gain[i * spectrum->size + l];
      needed->first = needed->end == 0 || l < needed->first ? l : needed->first;
      needed->end = l < needed->end ? needed->end : l + 1;
    }
  }
}

static bool fill_polar_gains(Spectrum *spectrum) {
  const EnergyGrid *grid = &spectrum->grid;
  int nodes = 0;
  for (int valley = 0; valley < grid->scattering.valleys; valley++)
    nodes = grid->scattering.band[valley].polar ? grid->start[valley + 1] : nodes;
  if (nodes == 0)
    return true;
  const ptrdiff_t entries = (ptrdiff_t)grid->size * grid->size;
  double *gain = array_create(entries);
  spectrum->polar_width = padded(nodes);
  spectrum->polar_gain =
      array_create(POLAR_DEGREES * spectrum->polar_width * spectrum->polar_width);
  const bool created = gain && spectrum->polar_gain;
  for (int degree = 1; degree <= POLAR_DEGREES && created; degree++) {
    array_zero(gain, entries);
    energy_add_polar_gain(grid, degree, gain);
    keep_polar_gain(spectrum, degree, nodes, gain);
  }
  free(gain);
  return created;
}

bool spectrum_create(Spectrum *spectrum, const Scattering *scattering, EnergyPlan plan) {
  *spectrum = (Spectrum){0};
  const EnergyGrid *grid = &spectrum->grid;
  if (!energy_grid_create(&spectrum->grid, scattering, plan))
    return false;
  spectrum->size = grid->size;
  spectrum->width = padded(grid->size);
  if (!allocate(spectrum))
    return false;
  for (int i = 0; i < grid->size; i++) {
    spectrum->speed[i] = grid->speed[i];
    spectrum->top_speed = fmax(spectrum->top_speed, grid->speed[i]);
    spectrum->weight[i] = grid->weight[i];
    spectrum->maxwellian[i] = grid->maxwellian[i];
    spectrum->projection[i] = grid->projection[i];
    spectrum->bend[i] = grid->bend[i];
    spectrum->loss[i] = grid->loss[i];
    for (int l = 0; l < grid->size; l++)
      spectrum->gain[l * spectrum->width + i] = grid->gain[i * grid->size + l];
    fill_climb(spectrum, i);
  }
  fill_penalty(spectrum);
  return fill_polar_gains(spectrum);
}

void spectrum_destroy(Spectrum *spectrum) {
  energy_grid_destroy(&spectrum->grid);
  free(spectrum->speed);
  free(spectrum->polar_gain);
  *spectrum = (Spectrum){0};
}

double spectrum_free_path(const Spectrum *spectrum, double rate, const double *impurities) {
  double sum = 0;
  for (int i = 0; i < spectrum->size; i++)
    sum += spectrum->weight[i] * spectrum->maxwellian[i] * spectrum->speed[i] * spectrum->speed[i] /
           (rate * spectrum->loss[i] + impurities[i]);
  return 2 * sum / 3;
}
