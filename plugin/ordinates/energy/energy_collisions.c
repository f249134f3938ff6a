/* Each process is a flow of electrons between energies. Its weak form, tested by each node's
 * polynomial, is summed in `gain`; the polynomials sum to 1, so no electron is lost. */
#include "ordinates/energy/energy_collisions.h"

#include "materials/impurities.h"
#include "ordinates/energy/energy_element.h"

enum { PAIR = 2 * ENERGY_NODES };

/* The flow, a sum of flow[l] f over the nodes of two elements, brings change[j] to each node j. */
static void add_flow(EnergyGrid *grid, int lower, int upper, const double change[PAIR],
                     const double flow[PAIR]) {
  for (int j = 0; j < PAIR; j++) {
    const int row = (j < ENERGY_NODES ? lower : upper) * ENERGY_NODES + j % ENERGY_NODES;
    for (int l = 0; l < PAIR; l++) {
      const int column = (l < ENERGY_NODES ? lower : upper) * ENERGY_NODES + l % ENERGY_NODES;
      grid->gain[row * grid->size + column] += change[j] * flow[l] / grid->weight[row];
    }
  }
}

/* Emission from `upper` less absorption from `lower`, at the same Gauss points of their overlap. */
static void add_optical(EnergyGrid *grid, int lower, int upper) {
  const Scattering *scattering = &grid->scattering;
  const double phonon = scattering->phonon;
  const Element below = element_of(grid, lower), above = element_of(grid, upper);
  const Element overlap = {fmax(below.from, above.from - phonon), fmin(below.to, above.to - phonon),
                           below.base};
  if (overlap.to - overlap.from < 1e-13 * above.to)
    return;
  for (int node = 0; node < ENERGY_NODES; node++) {
    const ElementPoint at = element_node(overlap, node);
    const double pairs = scattering->optical * at.width * band_states(scattering, at.energy) *
                         band_states(scattering, at.energy + phonon);
    double change[PAIR], flow[PAIR];
    element_values(element_place(below, at.energy), change);
    element_values(element_place(above, at.energy + phonon), change + ENERGY_NODES);
    for (int j = 0; j < ENERGY_NODES; j++) {
      flow[j] = -pairs * scattering->occupation * change[j];
      flow[ENERGY_NODES + j] = pairs * (scattering->occupation + 1) * change[ENERGY_NODES + j];
      change[ENERGY_NODES + j] *= -1;
    }
    add_flow(grid, lower, upper, change, flow);
  }
}

static double conductance(const Scattering *scattering, double energy) {
  return band_states(scattering, energy) * scattering_energy_diffusion(scattering, energy);
}

/* Davydov's term, by the local discontinuous Galerkin method. An element's df/dE takes in the jump
 * at its lower edge, so the flow across an edge comes from above, which is upwind. */
static void add_acoustic_loss(EnergyGrid *grid, int upper) {
  const Element element = element_of(grid, upper);
  const double across = conductance(&grid->scattering, element.from);
  double low[ENERGY_NODES], high[ENERGY_NODES];
  element_values(0, low);
  element_values(1, high);
  for (int node = 0; node < ENERGY_NODES; node++) {
    const ElementPoint at = element_node(element, node);
    const double weight = at.width * conductance(&grid->scattering, at.energy);
    const double lift = low[node] * across / weight;
    double slope[ENERGY_NODES], change[PAIR], flow[PAIR];
    element_slopes(at.s, slope);
    for (int j = 0; j < ENERGY_NODES; j++) {
      change[j] = lift * high[j];
      change[ENERGY_NODES + j] = -slope[j] / at.stretch - lift * low[j];
    }
    for (int j = 0; j < PAIR; j++)
      flow[j] = weight * ((j == ENERGY_NODES + node) - change[j]);
    add_flow(grid, upper > 0 ? upper - 1 : 0, upper, change, flow);
  }
}

/* Polynomials do not hold the Maxwellian, so Q acts on the rest of f = n M + r. */
static void keep_maxwellian(EnergyGrid *grid) {
  for (int i = 0; i < grid->size; i++) {
    double *row = grid->gain + i * grid->size, defect = 0;
    for (int l = 0; l < grid->size; l++)
      defect += row[l] * grid->maxwellian[l];
    for (int l = 0; l < grid->size; l++)
      row[l] -= defect * grid->projection[l];
  }
}

void energy_fill_collisions(EnergyGrid *grid) {
  const int size = grid->size;
  for (int i = 0; i < size; i++)
    grid->loss[i] = scattering_rate(&grid->scattering, grid->energy[i]);
  if (!grid->scattering.material) {
    for (int i = 0; i < size * size; i++)
      grid->gain[i] = grid->maxwellian[i / size] * grid->weight[i % size];
    return;
  }
  for (int upper = 0; upper < grid->elements; upper++) {
    for (int lower = 0; lower <= upper; lower++)
      add_optical(grid, lower, upper);
    if (grid->scattering.recoil > 0)
      add_acoustic_loss(grid, upper);
  }
  keep_maxwellian(grid);
  for (int i = 0; i < size; i++)
    grid->gain[i * size + i] += grid->loss[i];
}

void energy_impurity_rates(const EnergyGrid *grid, double doping, double *rate) {
  const Impurities impurities = impurities_at(&grid->scattering, doping);
  for (int i = 0; i < grid->size; i++)
    rate[i] = impurities_rate(&grid->scattering, &impurities, grid->energy[i]);
}
