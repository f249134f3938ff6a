/* Poisson's equation by finite volumes, which are block tridiagonal. */
#include "ensemble.h"

#include <string.h>

/* The stiffness of a metal, and at its end the one that puts a square mesh's edge on the node. */
#define METAL 1e8
#define METAL_EDGE 2.2071

static int place_on(const Ensemble *ensemble, int node, int axis) {
  return axis ? node % ensemble->rows : node / ensemble->rows;
}

double field_share(const Ensemble *ensemble, int node, int axis) {
  const int k = place_on(ensemble, node, axis), cells = ensemble->cells[axis];
  return cells && (k == 0 || k == cells) ? 0.5 : 1;
}

static double link_along(const Ensemble *ensemble, int node, int axis) {
  return field_share(ensemble, node, 1 - axis) * ensemble->width[1 - axis] / ensemble->width[axis];
}

static void attach(Ensemble *ensemble, const Contact *c) {
  const double oxide = c->capacitance * ensemble->width[c->axis] / ensemble->permittivity;
  const int wall = c->side * ensemble->cells[c->axis], rows = ensemble->rows;
  for (int k = c->first; k <= c->last; k++) {
    const int node = c->axis ? k * rows + wall : wall * rows + k;
    const bool edge = (k == c->first || k == c->last) &&
                      field_share(ensemble, node, 1 - c->axis) == 1 && rows > 1;
    const double stiffness = oxide > 0 ? (edge ? oxide / 2 : oxide) : (edge ? METAL_EDGE : METAL);
    ensemble->stiffness[node][c->axis] = stiffness;
    ensemble->applied[node] = c->potential / ensemble->volt;
    ensemble->bond[node] += stiffness * link_along(ensemble, node, c->axis);
  }
}

/* Gauss and Jordan's method, in place. */
static void invert(double *matrix, int size) {
  for (int k = 0; k < size; k++) {
    double *pivot = matrix + k * size;
    const double inverse = 1 / pivot[k];
    for (int j = 0; j < size; j++)
      pivot[j] = j == k ? inverse : pivot[j] * inverse;
    for (int i = 0; i < size; i++) {
      double *row = matrix + i * size;
      const double factor = row[k];
      for (int j = 0; j < size && i != k; j++)
        row[j] = (j == k ? 0 : row[j]) - factor * pivot[j];
    }
  }
}

/* Keeps the inverse Schur complement of each column of the mesh. */
void field_factor(Ensemble *ensemble) {
  const int rows = ensemble->rows;
  for (int c = 0; c < ensemble->contacts; c++)
    attach(ensemble, ensemble->contact + c);
  ensemble->inverses = calloc((size_t)ensemble->nodes * (size_t)rows, sizeof(double));
  require(ensemble->inverses, "out of memory");
  for (int node = 0; node < ensemble->nodes; node++) {
    const int j = node % rows;
    double *row = ensemble->inverses + node * rows;
    row[j] +=
        ensemble->bond[node] + 2 * field_share(ensemble, node, 0) * link_along(ensemble, node, 0);
    for (int k = 0; k < rows; k++) {
      if (abs(k - j) == 1) {
        row[j] += link_along(ensemble, node, 1);
        row[k] -= link_along(ensemble, node, 1);
      }
      if (node >= rows)
        row[k] -= link_along(ensemble, j, 0) * row[k - rows * rows] * link_along(ensemble, k, 0);
    }
    if (j == rows - 1)
      invert(row - j * rows, rows);
  }
}

static void add_response(Ensemble *ensemble, int node, double source) {
  const int rows = ensemble->rows, column = node - node % rows;
  for (int k = 0; k < rows; k++)
    ensemble->potential[column + k] += source * ensemble->inverses[node * rows + k];
}

/* The potential's rise in a cell along an axis. */
static double rise(const Ensemble *ensemble, int node, int axis) {
  const double *potential = ensemble->potential + node;
  const int k = place_on(ensemble, node, axis), next = axis ? 1 : ensemble->rows;
  if (k > 0 && k < ensemble->cells[axis])
    return (potential[next] - potential[-next]) / 2;
  return ensemble->stiffness[node][axis] * (k ? 1 : -1) * (ensemble->applied[node] - *potential);
}

void field_solve(Ensemble *ensemble) {
  const double coupling = CHARGE * ensemble->weight / (ensemble->permittivity * ensemble->volt);
  const int rows = ensemble->rows, nodes = ensemble->nodes;
  double *potential = ensemble->potential;
  memset(potential, 0, (size_t)nodes * sizeof *potential);
  for (int node = 0; node < nodes; node++) {
    const double source = coupling * (ensemble->donors[node] - ensemble->charge[node]) +
                          ensemble->bond[node] * ensemble->applied[node];
    const double before = node >= rows ? link_along(ensemble, node, 0) * potential[node - rows] : 0;
    add_response(ensemble, node, source + before);
  }
  for (int node = nodes - rows - 1; node >= 0; node--)
    add_response(ensemble, node, link_along(ensemble, node, 0) * potential[node + rows]);
  for (int node = 0; node < nodes; node++)
    for (int axis = 0; axis < 2; axis++)
      ensemble->force[node][axis] = (float)(ensemble->speed[axis] * rise(ensemble, node, axis));
}
