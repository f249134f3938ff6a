#include "ordinates/energy/energy_grid.h"

#include "base/machine.h"
#include "ordinates/energy/energy_collisions.h"
#include "ordinates/energy/energy_edges.h"
#include "ordinates/energy/energy_element.h"

/* All arrays are parts of one, which starts with the edges. */
static bool allocate(EnergyGrid *grid) {
  double **const by_node[] = {&grid->edge,   &grid->base,       &grid->energy,     &grid->speed,
                              &grid->weight, &grid->maxwellian, &grid->projection, &grid->bend,
                              &grid->low,    &grid->high,       &grid->from_low,   &grid->from_high,
                              &grid->loss};
  const ptrdiff_t count = sizeof by_node / sizeof *by_node, stride = padded(grid->size);
  double *all = array_create((count + ENERGY_NODES + grid->size) * stride);
  if (!all)
    return false;
  for (ptrdiff_t a = 0; a < count; a++)
    *by_node[a] = all + a * stride;
  grid->volume = all + count * stride;
  grid->gain = grid->volume + ENERGY_NODES * stride;
  return true;
}

static void fill_nodes(EnergyGrid *grid) {
  double density = 0, square = 0;
  for (int i = 0; i < grid->size; i++) {
    const ElementPoint at = element_node(element_of(grid, i / ENERGY_NODES), i % ENERGY_NODES);
    grid->energy[i] = at.energy;
    grid->speed[i] = band_speed(&grid->scattering, at.energy);
    grid->weight[i] = at.width * band_states(&grid->scattering, at.energy);
    grid->maxwellian[i] = exp(-at.energy);
    density += grid->weight[i] * grid->maxwellian[i];
    square += grid->weight[i] * grid->maxwellian[i] * grid->maxwellian[i];
  }
  for (int i = 0; i < grid->size; i++) {
    grid->projection[i] = grid->weight[i] * grid->maxwellian[i] * density / square;
    grid->maxwellian[i] /= density;
  }
}

typedef double Block[ENERGY_NODES][ENERGY_NODES];

/* The integrals over an element of p[j] p[l] k dk, and of p[j]' p[l] k^2 ds. */
static void integrate_force(const Scattering *scattering, Element element, Block bend,
                            Block slope) {
  enum { PANELS = 16 };
  const ElementPoint first = element_node(element, 0), last = element_node(element, 2);
  const double curvature = (last.stretch - first.stretch) / (last.s - first.s);
  for (int point = 0; point < PANELS * ENERGY_NODES; point++) {
    const int panel = point / ENERGY_NODES;
    const Element part = {(double)panel / PANELS, (panel + 1.0) / PANELS, -1};
    const ElementPoint in = element_node(part, point % ENERGY_NODES);
    const double s = in.energy, stretch = first.stretch + curvature * (s - first.s);
    const double energy = first.energy + (s - first.s) * (stretch + first.stretch) / 2;
    const double k = band_wavenumber(scattering, energy);
    double value[ENERGY_NODES], derivative[ENERGY_NODES];
    element_values(s, value);
    element_slopes(s, derivative);
    for (int j = 0; j < ENERGY_NODES; j++) {
      for (int l = 0; l < ENERGY_NODES; l++) {
        bend[j][l] +=
            in.width * value[j] * value[l] * stretch * band_states(scattering, energy) / k;
        slope[j][l] += in.width * derivative[j] * value[l] * k * k;
      }
    }
  }
}

/* The weak form of (1 / k^2) d(k^2 r)/dk. Its symmetric part is lumped as `bend` is, so that with
 * the turning it leaves a constant alone and makes nothing grow. */
static void fill_force(EnergyGrid *grid, int e) {
  const Element element = element_of(grid, e);
  const double inner = band_wavenumber(&grid->scattering, element.from);
  const double outer = band_wavenumber(&grid->scattering, element.to);
  const int first = e * ENERGY_NODES;
  Block bend = {{0}}, slope = {{0}};
  integrate_force(&grid->scattering, element, bend, slope);
  element_values(0, grid->low + first);
  element_values(1, grid->high + first);
  for (int j = 0; j < ENERGY_NODES; j++) {
    const int i = first + j;
    for (int l = 0; l < ENERGY_NODES; l++) {
      grid->bend[i] += bend[j][l] / grid->weight[i];
      grid->volume[i * ENERGY_NODES + l] = -(slope[j][l] + bend[j][l]) / grid->weight[i];
    }
    grid->volume[i * ENERGY_NODES + j] += grid->bend[i];
    grid->from_low[i] = grid->low[i] * inner * inner / grid->weight[i];
    grid->from_high[i] = grid->high[i] * outer * outer / grid->weight[i];
  }
}

bool energy_grid_create(EnergyGrid *grid, const Scattering *scattering, EnergyPlan plan) {
  const int elements = energy_edges(scattering, plan, NULL, NULL);
  *grid = (EnergyGrid){
      .scattering = *scattering, .elements = elements, .size = elements * ENERGY_NODES};
  if (!allocate(grid))
    return false;
  energy_edges(scattering, plan, grid->edge, grid->base);
  fill_nodes(grid);
  for (int e = 0; e < elements; e++)
    fill_force(grid, e);
  energy_fill_collisions(grid);
  return true;
}

void energy_grid_destroy(EnergyGrid *grid) {
  free(grid->edge);
  *grid = (EnergyGrid){0};
}

/* Interpolates r of f = n M + r, and gives M the electrons that are then missing. */
void energy_transfer(const EnergyGrid *from, const EnergyGrid *to, double *matrix) {
  const int width = from->size;
  array_zero(matrix, (ptrdiff_t)to->size * width);
  for (int i = 0; i < to->size; i++) {
    double value[ENERGY_NODES], *row = matrix + i * width;
    const int element = energy_basis(from, to->energy[i], value);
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
