#include "ordinates/sheet/rough_flow.h"

#include "base/function.h"

enum { CELL_LINKS = 2 * LAST_NODE * LINE_NODES, MAX_ROUNDS = 80 };

/* Of the potential: a round's last move, Poisson's error in a round, and at the end. */
static const double SETTLED = 0.25, ROUGH = 0.5, EXACT = 1e-7;

/* In thermal speeds: the fastest drift, and what crosses a contact for a unit excess. */
static const double TOP_SPEED = 1.5, ESCAPE = 0.5;

/* Of the largest density: a lower one would be lost in the round-off of the factors. */
static const double FAINTEST = 1e-12;

/* Between two neighbouring nodes of a cell. */
typedef struct Link {
  int node, from, to;
  double length, area;
} Link;

static Link link_of(const Sheet *sheet, int index) {
  const int cell = index / CELL_LINKS, axis = index % 2, span = index / 2 % LAST_NODE;
  const int line = index / (2 * LAST_NODE) % LINE_NODES;
  const int node =
      cell * MAX_CELL_NODES + span * nodal_node_step(axis) + line * nodal_node_step(1 - axis);
  return (Link){node, sheet->point[node], sheet->point[node + nodal_node_step(axis)],
                nodal_width(&sheet->mesh, axis, cell) / 2,
                NODE_WEIGHT[line] * nodal_width(&sheet->mesh, 1 - axis, cell)};
}

static int links_of(const Sheet *sheet) {
  return CELL_LINKS * nodal_cells(&sheet->mesh);
}

/* To a point's equation: the flow to another point, less the flow back. */
static void add_flows(const PointMatrix *matrix, int point, int other, double going,
                      double coming) {
  *point_matrix_at(matrix, point, point) += going;
  *point_matrix_at(matrix, point, other) -= coming;
}

static double bernoulli(double x) {
  return x == 0 ? 1 : x / expm1(x);
}

/* The source is the line through its values at no density and at the unit, where that keeps the
 * density positive. */
static void add_source(const Electrostatics *statics, double t, double *side) {
  const Sheet *sheet = statics->sheet;
  const arkbolt_problem *problem = sheet->problem;
  for (int node = 0; node < sheet->nodes && !function_is_zero(&problem->source); node++) {
    const int point = sheet->point[node];
    arkbolt_point at = sheet_place(&sheet->mesh, node);
    at.t = t;
    const double volume = problem->epsilon * sheet->volume[node];
    const double when_empty = function_at(&problem->source, &at);
    at.density = 1;
    side[point] += volume * fmax(when_empty, 0);
    *point_matrix_at(&statics->spare, point, point) +=
        volume * fmax(when_empty - function_at(&problem->source, &at), 0);
  }
}

/* The steady density in a potential. */
static bool find_density(Electrostatics *statics, const arkbolt_function *rate, double t,
                         const double *potential, double *density) {
  const Sheet *sheet = statics->sheet;
  PointMatrix *matrix = &statics->spare;
  point_matrix_clear(matrix);
  array_zero(density, sheet->points);
  for (int index = 0; index < links_of(sheet); index++) {
    const Link link = link_of(sheet, index);
    const double rise = potential[link.to] - potential[link.from];
    arkbolt_point at = sheet_place(&sheet->mesh, link.node);
    at.field = fabs(rise) / link.length;
    const double path = sheet->problem->epsilon / function_at(rate, &at);
    const double conductance =
        path / 2 / hypot(1, path * at.field / TOP_SPEED) * link.area / link.length;
    const double forth = conductance * bernoulli(-2 * rise),
                 back = conductance * bernoulli(2 * rise);
    add_flows(matrix, link.from, link.to, forth, back);
    add_flows(matrix, link.to, link.from, back, forth);
  }
  add_source(statics, t, density);
  for (int k = 0; k < sheet->covered_count; k++) {
    const Covered *covered = &sheet->covered[k];
    const int point = sheet->point[covered->node];
    if (sheet->conductor[point] != covered->electrode)
      continue;
    *point_matrix_at(matrix, point, point) += ESCAPE * covered->area;
    density[point] += ESCAPE * covered->area * sheet->emitted[point];
  }
  if (!point_matrix_factor(matrix))
    return false;
  point_matrix_solve(matrix, density);
  return true;
}

/* Neutral, with a Fermi level that the doping conducts from contact to contact. */
static bool start_neutral(Electrostatics *statics, const Voltages *voltages, double *potential,
                          double *density) {
  const Sheet *sheet = statics->sheet;
  const int count = sheet->problem->electrode_count;
  double *weights = array_create((ptrdiff_t)count * sheet->points), most = 0;
  array_zero(density, sheet->points);
  for (int node = 0; node < sheet->nodes; node++) {
    const int point = sheet->point[node];
    density[point] += sheet->doping[node] * sheet->volume[node] / sheet->point_volume[point];
    most = fmax(most, fmax(sheet->doping[node], sheet->emitted[point]));
  }
  for (int point = 0; point < sheet->points; point++)
    density[point] = sheet->conductor[point] != NO_ELECTRODE ? sheet->emitted[point]
                                                             : fmax(density[point], 1e-6 * most);
  const bool found = weights && rough_flow_weights(statics, density, weights);
  for (int point = 0; point < sheet->points && found; point++) {
    const int first = sheet->conductor[sheet->point[sheet->covered[0].node]];
    const double level = first == NO_ELECTRODE ? 0 : voltages->of[first];
    potential[point] = built_in_potential(sheet, density[point]) + level;
    for (int k = 0; k < count; k++)
      potential[point] += (voltages->of[k] - level) * weights[(ptrdiff_t)k * sheet->points + point];
  }
  free(weights);
  return found;
}

bool rough_flow_solve(Electrostatics *statics, const arkbolt_function *rate,
                      const Voltages *voltages, double *potential, double *density) {
  const Sheet *sheet = statics->sheet;
  if (!start_neutral(statics, voltages, potential, density))
    return false;
  for (int round = 0; round < MAX_ROUNDS && !sheet_is_at_rest(sheet, voltages); round++) {
    array_copy(statics->start, potential, sheet->points);
    if (!electrostatics_balance(statics, voltages, ROUGH, potential, density))
      return false;
    if (!find_density(statics, rate, voltages->t, potential, density))
      return false;
    double moved = 0;
    for (int point = 0; point < sheet->points; point++)
      moved = fmax(moved, fabs(potential[point] - statics->start[point]));
    if (round > 0 && moved < SETTLED)
      break;
  }
  return electrostatics_balance(statics, voltages, EXACT, potential, density);
}

bool rough_flow_weights(Electrostatics *statics, const double *density, double *weights) {
  const Sheet *sheet = statics->sheet;
  PointMatrix *matrix = &statics->spare;
  double floor = 0;
  point_matrix_clear(matrix);
  for (int point = 0; point < sheet->points; point++) {
    floor = fmax(floor, FAINTEST * density[point]);
    *point_matrix_at(matrix, point, point) = sheet->conductor[point] != NO_ELECTRODE;
  }
  for (int index = 0; index < links_of(sheet); index++) {
    const Link link = link_of(sheet, index);
    const double conductance =
        fmax(fmin(density[link.from], density[link.to]), floor) * link.area / link.length;
    if (sheet->conductor[link.from] == NO_ELECTRODE)
      add_flows(matrix, link.from, link.to, conductance, conductance);
    if (sheet->conductor[link.to] == NO_ELECTRODE)
      add_flows(matrix, link.to, link.from, conductance, conductance);
  }
  if (!point_matrix_factor(matrix))
    return false;
  for (int k = 0; k < sheet->problem->electrode_count; k++, weights += sheet->points) {
    for (int point = 0; point < sheet->points; point++)
      weights[point] = sheet->conductor[point] == k;
    point_matrix_solve(matrix, weights);
  }
  return true;
}
