#include "ordinates/energy/energy_grid.h"

#include "base/machine.h"
#include "ordinates/energy/energy_collisions.h"
#include "ordinates/energy/energy_edges.h"
#include "ordinates/energy/energy_element.h"

/* All arrays are parts of one, which starts with the energies. */
static bool allocate(EnergyGrid *grid) {
  double **const by_node[] = {
      &grid->energy, &grid->wavenumber, &grid->speed,      &grid->level,      &grid->states,
      &grid->weight, &grid->maxwellian, &grid->projection, &grid->bend,       &grid->low,
      &grid->high,   &grid->from_low,   &grid->from_high,  &grid->from_above, &grid->loss};
  const ptrdiff_t count = sizeof by_node / sizeof *by_node, stride = padded(grid->size);
  double *all = array_create((count + ENERGY_NODES + grid->size) * stride);
  if (!all)
    return false;
  for (ptrdiff_t a = 0; a < count; a++)
    *by_node[a] = all + a * stride;
  grid->volume = all + count * stride;
  grid->gain = grid->volume + ENERGY_NODES * stride;
  grid->element = calloc((size_t)grid->elements, sizeof(Element));
  return grid->element != NULL;
}

static void fill_nodes(EnergyGrid *grid) {
  double density = 0, square = 0;
  for (int i = 0; i < grid->size; i++) {
    const Element element = grid->element[i / ENERGY_NODES];
    const ElementPoint at = element_node(element, i % ENERGY_NODES);
    const Valley *band = energy_band(grid, i / ENERGY_NODES);
    for (int later = element.valley + 1; later <= MAX_VALLEYS; later++)
      grid->start[later] = i + 1;
    grid->energy[i] = at.energy;
    grid->wavenumber[i] = band_wavenumber(band, at.energy);
    grid->speed[i] = band_speed(band, at.energy);
    grid->level[i] = at.energy + band->bottom;
    grid->states[i] = band_states(band, at.energy);
    grid->weight[i] = at.width * grid->states[i];
    grid->maxwellian[i] = exp(-grid->level[i]);
    density += grid->weight[i] * grid->maxwellian[i];
    square += grid->weight[i] * grid->maxwellian[i] * grid->maxwellian[i];
  }
  for (int i = 0; i < grid->size; i++) {
    grid->projection[i] = grid->weight[i] * grid->maxwellian[i] * density / square;
    grid->maxwellian[i] /= density;
  }
}

typedef double Block[ENERGY_NODES][ENERGY_NODES];

/* The integrals over an element of p[j] p[l] k dk, and of p[j]' p[l] k^2 ds, in all copies. */
static void integrate_force(const Valley *band, Element element, Block bend, Block slope) {
  enum { PANELS = 16 };
  const ElementPoint first = element_node(element, 0), last = element_node(element, 2);
  const double curvature = (last.stretch - first.stretch) / (last.s - first.s);
  for (int point = 0; point < PANELS * ENERGY_NODES; point++) {
    const int panel = point / ENERGY_NODES;
    const Element part = {(double)panel / PANELS, (panel + 1.0) / PANELS, -1, 0};
    const ElementPoint in = element_node(part, point % ENERGY_NODES);
    const double s = in.energy, stretch = first.stretch + curvature * (s - first.s);
    const double energy = first.energy + (s - first.s) * (stretch + first.stretch) / 2;
    const double k = band_wavenumber(band, energy);
    double value[ENERGY_NODES], derivative[ENERGY_NODES];
    element_values(s, value);
    element_slopes(s, derivative);
    for (int j = 0; j < ENERGY_NODES; j++) {
      for (int l = 0; l < ENERGY_NODES; l++) {
        bend[j][l] += in.width * value[j] * value[l] * stretch * band_states(band, energy) / k;
        slope[j][l] += in.width * derivative[j] * value[l] * band->copies * k * k;
      }
    }
  }
}

/* The weak form of (1 / k^2) d(k^2 r)/dk. Its symmetric part is lumped as `bend` is, so that with
 * the turning it leaves a constant alone and makes nothing grow. */
static void fill_force(EnergyGrid *grid, int e) {
  const Element element = grid->element[e];
  const Valley *band = energy_band(grid, e);
  const double inner = band_wavenumber(band, element.from);
  const double outer = band_wavenumber(band, element.to);
  const int first = e * ENERGY_NODES;
  Block bend = {{0}}, slope = {{0}};
  integrate_force(band, element, bend, slope);
  element_values(0, grid->low + first);
  element_values(1, grid->high + first);
  for (int j = 0; j < ENERGY_NODES; j++) {
    const int i = first + j;
    for (int l = 0; l < ENERGY_NODES; l++) {
      grid->bend[i] += bend[j][l] / grid->weight[i];
      grid->volume[i * ENERGY_NODES + l] = -(slope[j][l] + bend[j][l]) / grid->weight[i];
    }
    grid->volume[i * ENERGY_NODES + j] += grid->bend[i];
    grid->from_low[i] = grid->low[i] * band->copies * inner * inner / grid->weight[i];
    grid->from_high[i] = grid->high[i] * band->copies * outer * outer / grid->weight[i];
    grid->from_above[i] = first == energy_top_node(grid, element.valley) ? 0 : grid->from_high[i];
  }
}

bool energy_grid_create(EnergyGrid *grid, const Scattering *scattering, EnergyPlan plan) {
  const int elements = energy_edges(scattering, plan, NULL);
  *grid = (EnergyGrid){
      .scattering = *scattering, .elements = elements, .size = elements * ENERGY_NODES};
  if (!allocate(grid))
    return false;
  energy_edges(scattering, plan, grid->element);
  fill_nodes(grid);
  for (int e = 0; e < elements; e++)
    fill_force(grid, e);
  energy_fill_collisions(grid);
  return true;
}

void energy_grid_destroy(EnergyGrid *grid) {
  free(grid->energy);
  free(grid->element);
  *grid = (EnergyGrid){0};
}

/* Interpolates r of f = n M + r, and gives M the electrons that are then missing. */
void energy_transfer(const EnergyGrid *from, const EnergyGrid *to, double *matrix) {
  const int width = from->size;
  array_zero(matrix, (ptrdiff_t)to->size * width);
  for (int i = 0; i < to->size; i++) {
    double value[ENERGY_NODES], *row = matrix + i * width;
    const int valley = to->element[i / ENERGY_NODES].valley;
    const int element = energy_basis(from, valley, to->energy[i], value);
    if (element >= 0)
      array_copy(row + element * ENERGY_NODES, value, ENERGY_NODES);
    const double maxwellian = array_dot(row, from->maxwellian, width);
    for (int l = 0; l < width; l++)
      row[l] -= maxwellian * from->projection[l];
  }
  for (int l = 0; l < width; l++) {
    double missing = from->weight[l];
    for (int i = 0; i < to->size; i++)
      missing -= to->weight[i] * matrix[i * width + l];
    for (int i = 0; i < to->size; i++)
      matrix[i * width + l] += missing * to->maxwellian[i];
  }
}

/* Its polynomials at the first valley's nodes, each with its share of the electrons they miss. */
static void add_valley(const EnergyGrid *grid, int valley, const double *f, double *values) {
  const int first = grid->start[valley], count = grid->start[valley + 1] - first;
  double missing = array_dot(grid->weight + first, f + first, count), size = 0;
  for (int pass = 0; pass < 2; pass++) {
    for (int i = 0; i < grid->start[1]; i++) {
      double basis[ENERGY_NODES];
      const ptrdiff_t element = energy_basis(grid, valley, grid->energy[i], basis);
      const double width = grid->weight[i] / grid->states[i];
      const double own = element < 0
                             ? 0
                             : band_states(&grid->scattering.band[valley], grid->energy[i]) *
                                   array_dot(basis, f + element * ENERGY_NODES, ENERGY_NODES);
      if (pass == 0) {
        missing -= width * own;
        size += width * fabs(own);
      } else if (size > 0) {
        values[i] += own + missing * (fabs(own) / size);
      }
    }
  }
}

void energy_distribution(const EnergyGrid *grid, const double *f, double *values) {
  for (int i = 0; i < grid->start[1]; i++)
    values[i] = grid->states[i] * f[i];
  for (int valley = 1; valley < grid->scattering.valleys; valley++)
    add_valley(grid, valley, f, values);
}
