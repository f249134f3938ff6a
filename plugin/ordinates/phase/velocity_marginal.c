#include "ordinates/phase/velocity_marginal.h"

#include "base/machine.h"
#include "ordinates/energy/energy_element.h"

enum { HALF = MARGINAL_BINS / 2, PANELS = 12 };

/* Even up to about twice the thermal speed, and then wider and wider up to the top one. */
static void lay_bins(const EnergyGrid *energies, double edge[MARGINAL_BINS + 1]) {
  double top = 0;
  for (int e = 0; e < energies->elements; e++)
    top = fmax(top, band_speed(energy_band(energies, e), energies->element[e].to));
  for (int b = 0; b <= MARGINAL_BINS; b++)
    edge[b] = 2 * sinh(asinh(top / 2) * (b - HALF) / HALF);
}

void marginal_nodes(const EnergyGrid *energies, double *v, double *v_weight) {
  double edge[MARGINAL_BINS + 1];
  lay_bins(energies, edge);
  for (int b = 0; b < MARGINAL_BINS; b++) {
    v[b] = (edge[b] + edge[b + 1]) / 2;
    v_weight[b] = edge[b + 1] - edge[b];
  }
}

typedef struct Tally {
  const EnergyGrid *energies;
  const Directions *directions;
  double edge[MARGINAL_BINS + 1];
  double maxwellian[MARGINAL_BINS]; /* the electrons of exp(-E) in each bin */
} Tally;

/* Adds the electrons of a shell of energy to the bins that it reaches. */
static void add_shell(Tally *tally, int valley, ElementPoint shell, double *matrix) {
  const Valley *band = &tally->energies->scattering.band[valley];
  const int size = tally->energies->size, count = tally->directions->count;
  const double speed = band_speed(band, shell.energy);
  double by_energy[ENERGY_NODES], by_direction[MAX_DIRECTIONS];
  const int first = ENERGY_NODES * energy_basis(tally->energies, valley, shell.energy, by_energy);
  for (int b = 0; b < MARGINAL_BINS; b++) {
    const double from = fmax(tally->edge[b] / speed, -1), to = fmin(tally->edge[b + 1] / speed, 1);
    if (from >= to)
      continue;
    const double states = shell.width * band_states(band, shell.energy) * (to - from) / 2;
    tally->maxwellian[b] += states * exp(-shell.energy - band->bottom);
    directions_basis(tally->directions, (from + to) / 2, by_direction);
    for (int a = 0; a < count; a++)
      for (int j = 0; j < ENERGY_NODES; j++)
        matrix[(b * count + a) * size + first + j] += states * by_direction[a] * by_energy[j];
  }
}

static void add_element(Tally *tally, Element whole, double *matrix) {
  for (int panel = 0; panel < PANELS; panel++) {
    const double width = (whole.to - whole.from) / PANELS;
    const Element part = {whole.from + panel * width, whole.from + (panel + 1) * width, whole.base,
                          whole.valley};
    for (int node = 0; node < ENERGY_NODES; node++)
      add_shell(tally, whole.valley, element_node(part, node), matrix);
  }
}

/* The polynomials are those of r in f = n M + r, so a row must give nothing for M. */
static void leave_out_maxwellian(const Tally *tally, double *row) {
  const int size = tally->energies->size, count = tally->directions->count;
  double held = 0;
  for (int a = 0; a < count; a++)
    held += array_dot(row + a * size, tally->energies->maxwellian, size);
  for (int i = 0; i < count * size; i++)
    row[i] -= held * tally->directions->share[i / size] * tally->energies->projection[i % size];
}

void marginal_matrix(const EnergyGrid *energies, const Directions *directions, double *matrix) {
  const int size = energies->size, width = directions->count * size;
  Tally tally = {.energies = energies, .directions = directions};
  lay_bins(energies, tally.edge);
  array_zero(matrix, (ptrdiff_t)MARGINAL_BINS * width);
  for (int e = 0; e < energies->elements; e++)
    add_element(&tally, energies->element[e], matrix);
  double thermal = 0;
  for (int b = 0; b < MARGINAL_BINS; b++) {
    leave_out_maxwellian(&tally, matrix + b * width);
    thermal += tally.maxwellian[b];
  }
  /* The electrons that r does not hold are Maxwellian. */
  for (int i = 0; i < width; i++) {
    double missing = directions->share[i / size] * energies->weight[i % size];
    for (int b = 0; b < MARGINAL_BINS; b++)
      missing -= matrix[b * width + i];
    for (int b = 0; b < MARGINAL_BINS; b++)
      matrix[b * width + i] = (matrix[b * width + i] + missing * tally.maxwellian[b] / thermal) /
                              (tally.edge[b + 1] - tally.edge[b]);
  }
}
