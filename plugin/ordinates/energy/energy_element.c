#include "ordinates/energy/energy_element.h"

#define OFFSET 0.3872983346207417 /* sqrt(3/20) */

static double variable(Element element, double energy) {
  return element.base < 0 ? energy : sqrt(fmax(energy - element.base, 0));
}

ElementPoint element_node(Element element, int node) {
  const double s = 0.5 + (node - 1) * OFFSET, weight = node == 1 ? 8.0 / 18 : 5.0 / 18;
  const double from = variable(element, element.from);
  const double span = variable(element, element.to) - from, u = from + s * span;
  if (element.base < 0)
    return (ElementPoint){s, u, span, weight * span};
  return (ElementPoint){s, element.base + u * u, 2 * u * span, weight * 2 * u * span};
}

double element_place(Element element, double energy) {
  const double from = variable(element, element.from);
  return (variable(element, energy) - from) / (variable(element, element.to) - from);
}

void element_values(double s, double value[ENERGY_NODES]) {
  const double u = (s - 0.5) / OFFSET;
  value[0] = u * (u - 1) / 2;
  value[1] = 1 - u * u;
  value[2] = u * (u + 1) / 2;
}

void element_slopes(double s, double slope[ENERGY_NODES]) {
  const double u = (s - 0.5) / OFFSET;
  slope[0] = (u - 0.5) / OFFSET;
  slope[1] = -2 * u / OFFSET;
  slope[2] = (u + 0.5) / OFFSET;
}

int energy_basis(const EnergyGrid *grid, int valley, double energy, double value[ENERGY_NODES]) {
  for (int e = grid->start[valley] / ENERGY_NODES; e * ENERGY_NODES < grid->start[valley + 1];
       e++) {
    if (energy <= grid->element[e].to) {
      element_values(element_place(grid->element[e], energy), value);
      return e;
    }
  }
  return -1;
}
