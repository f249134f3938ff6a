/* Each process is a flow of electrons between energies. Its weak form, tested by each node's
 * polynomial, is summed in `gain`; the polynomials sum to 1, so no electron is lost. */
#include "ordinates/energy/energy_collisions.h"

#include "materials/impurities.h"
#include "ordinates/energy/energy_element.h"

enum { PAIR = 2 * ENERGY_NODES };

static int node_of_pair(int lower, int upper, int j) {
  return (j < ENERGY_NODES ? lower : upper) * ENERGY_NODES + j % ENERGY_NODES;
}

/* The flow, a sum of flow[l] f over the nodes of two elements, brings change[j] to each node j. Of
 * what passes from one element to the other, the share `kept` counts. */
static void add_flow(const EnergyGrid *grid, int lower, int upper, const double change[PAIR],
                     const double flow[PAIR], double kept, double *gain) {
  for (int j = 0; j < PAIR; j++) {
    const int row = node_of_pair(lower, upper, j);
    for (int l = 0; l < PAIR; l++)
      gain[row * grid->size + node_of_pair(lower, upper, l)] +=
          (j / ENERGY_NODES == l / ENERGY_NODES ? 1 : kept) * change[j] * flow[l] /
          grid->weight[row];
  }
}

/* Emission from `upper` less absorption from `lower`, at the same Gauss points of their overlap.
 * These follow the root that starts there last. */
static void add_overlap(const EnergyGrid *grid, const Transition *transition, int degree, int lower,
                        int upper, double *gain) {
  const Scattering *scattering = &grid->scattering;
  const double rise = transition->rise;
  const Element below = grid->element[lower], above = grid->element[upper];
  const Element overlap = {fmax(below.from, above.from - rise), fmin(below.to, above.to - rise),
                           above.base < 0 ? below.base : fmax(below.base, above.base - rise), 0};
  if (overlap.to - overlap.from < 1e-12 * (above.to + below.to))
    return;
  for (int node = 0; node < ENERGY_NODES; node++) {
    const ElementPoint at = element_node(overlap, node);
    const double pairs = transition_strength(scattering, transition, at.energy) * at.width *
                         band_states(energy_band(grid, lower), at.energy) *
                         band_states(energy_band(grid, upper), at.energy + rise);
    double change[PAIR], flow[PAIR];
    element_values(element_place(below, at.energy), change);
    element_values(element_place(above, at.energy + rise), change + ENERGY_NODES);
    for (int j = 0; j < ENERGY_NODES; j++) {
      flow[j] = -pairs * transition->occupation * change[j];
      flow[ENERGY_NODES + j] = pairs * (transition->occupation + 1) * change[ENERGY_NODES + j];
      change[ENERGY_NODES + j] *= -1;
    }
    const double kept =
        degree > 0 ? transition_persistence(scattering, transition, at.energy, degree) : 1;
    add_flow(grid, lower, upper, change, flow, kept, gain);
  }
}

static void add_transition(const EnergyGrid *grid, const Transition *transition, int degree,
                           double *gain) {
  const int *from = grid->start + transition->from, *to = grid->start + transition->to;
  for (int upper = to[0]; upper < to[1]; upper += ENERGY_NODES)
    for (int lower = from[0]; lower < from[1]; lower += ENERGY_NODES)
      add_overlap(grid, transition, degree, lower / ENERGY_NODES, upper / ENERGY_NODES, gain);
}

static double conductance(const Valley *band, double energy) {
  return band_states(band, energy) * band_energy_diffusion(band, energy);
}

/* Davydov's term, by the local discontinuous Galerkin method. An element's df/dE takes in the jump
 * at its lower edge, so the flow across an edge comes from above, which is upwind. */
static void add_acoustic_loss(const EnergyGrid *grid, int upper, double *gain) {
  const Element element = grid->element[upper];
  const Valley *band = energy_band(grid, upper);
  const double across = conductance(band, element.from);
  double low[ENERGY_NODES], high[ENERGY_NODES];
  element_values(0, low);
  element_values(1, high);
  for (int node = 0; node < ENERGY_NODES; node++) {
    const ElementPoint at = element_node(element, node);
    const double weight = at.width * conductance(band, at.energy);
    const double lift = low[node] * across / weight;
    double slope[ENERGY_NODES], change[PAIR], flow[PAIR];
    element_slopes(at.s, slope);
    for (int j = 0; j < ENERGY_NODES; j++) {
      change[j] = lift * high[j];
      change[ENERGY_NODES + j] = -slope[j] / at.stretch - lift * low[j];
    }
    for (int j = 0; j < PAIR; j++)
      flow[j] = weight * ((j == ENERGY_NODES + node) - change[j]);
    add_flow(grid, upper > 0 ? upper - 1 : 0, upper, change, flow, 1, gain);
  }
}

void energy_add_acoustic_loss(const EnergyGrid *grid, double *gain) {
  for (int upper = 0; upper < grid->elements; upper++)
    if (energy_band(grid, upper)->recoil > 0)
      add_acoustic_loss(grid, upper, gain);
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

static Rates rates_at(const EnergyGrid *grid, int i) {
  return scattering_rates(&grid->scattering, grid->element[i / ENERGY_NODES].valley,
                          grid->energy[i]);
}

void energy_fill_collisions(EnergyGrid *grid) {
  const int size = grid->size;
  for (int i = 0; i < size; i++)
    grid->loss[i] = rates_at(grid, i).all;
  if (!grid->scattering.material) {
    for (int i = 0; i < size * size; i++)
      grid->gain[i] = grid->maxwellian[i / size] * grid->weight[i % size];
    return;
  }
  for (int t = 0; t < grid->scattering.transitions; t++)
    add_transition(grid, &grid->scattering.transition[t], 0, grid->gain);
  energy_add_acoustic_loss(grid, grid->gain);
  keep_maxwellian(grid);
  for (int i = 0; i < size; i++)
    grid->gain[i * size + i] += grid->loss[i];
}

/* Gain and loss nearly cancel for a fast electron, so both are taken in the weak form. */
void energy_add_polar_gain(const EnergyGrid *grid, int degree, double *gain) {
  for (int t = 0; t < grid->scattering.transitions; t++)
    if (grid->scattering.transition[t].polar)
      add_transition(grid, &grid->scattering.transition[t], degree, gain);
  for (int i = 0; i < grid->size; i++)
    gain[i * grid->size + i] += rates_at(grid, i).polar;
}

void energy_impurity_rates(const EnergyGrid *grid, double doping, double *rate) {
  const Impurities impurities = impurities_at(&grid->scattering, doping);
  for (int i = 0; i < grid->size; i++)
    rate[i] = impurities_rate(energy_band(grid, i / ENERGY_NODES), &impurities, grid->energy[i]);
}
