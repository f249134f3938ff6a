#include "ordinates/sheet/electrostatics.h"

#include "base/function.h"
#include "ordinates/transport/space_charge.h"

enum { MAX_ITERATIONS = 100 };

/* Of the potential in one of them, so that no density underflows on the way. */
static const double LONGEST_FALL = 20;

double lowest_voltage(const Sheet *sheet, const Voltages *voltages) {
  double lowest = INFINITY;
  for (int k = 0; k < sheet->problem->electrode_count; k++)
    if (electrode_conducts(&sheet->problem->electrodes[k]))
      lowest = fmin(lowest, voltages->of[k]);
  return lowest;
}

bool sheet_is_at_rest(const Sheet *sheet, const Voltages *voltages) {
  const double lowest = lowest_voltage(sheet, voltages);
  for (int k = 0; k < sheet->problem->electrode_count; k++)
    if (electrode_conducts(&sheet->problem->electrodes[k]) && voltages->of[k] != lowest)
      return false;
  return function_is_zero(&sheet->problem->source);
}

/* Between a node and node m of its line along an axis. */
static double stiffness(const Sheet *sheet, int axis, int node, int m) {
  const int place = nodal_node_place(axis, node % MAX_CELL_NODES);
  const double width = nodal_width(&sheet->mesh, axis, node / MAX_CELL_NODES);
  return sheet->problem->gamma * STIFFNESS[place][m] * sheet->volume[node] /
         (NODE_WEIGHT[place] * width * width);
}

static int point_on_line(const Sheet *sheet, int axis, int node, int m) {
  return sheet->point[line_start(axis, node) + m * nodal_node_step(axis)];
}

/* 0 under a contact that conducts. */
static double oxide_capacitance(const Sheet *sheet, const Covered *covered) {
  const arkbolt_electrode *electrode = &sheet->problem->electrodes[covered->electrode];
  return electrode_conducts(electrode) ? 0
                                       : sheet->problem->gamma * covered->area / electrode->oxide;
}

static double gate_potential(const Sheet *sheet, const Voltages *voltages, int gate) {
  const arkbolt_electrode *electrode = &sheet->problem->electrodes[gate];
  return voltages && !electrode_conducts(electrode)
             ? voltages->of[gate] + built_in_potential(sheet, electrode->density)
             : 0;
}

/* The equation's left side, with the oxides and the contacts. */
static void add_laplacian(const Sheet *sheet, const PointMatrix *matrix) {
  for (int node = 0; node < sheet->nodes; node++) {
    const int row = sheet->point[node];
    if (sheet->conductor[row] != NO_ELECTRODE) {
      *point_matrix_at(matrix, row, row) = 1;
      continue;
    }
    for (int axis = 0; axis < MAX_AXES_OF_SPACE; axis++)
      for (int m = 0; m < LINE_NODES; m++)
        *point_matrix_at(matrix, row, point_on_line(sheet, axis, node, m)) +=
            stiffness(sheet, axis, node, m);
  }
  for (int k = 0; k < sheet->covered_count; k++) {
    const int row = sheet->point[sheet->covered[k].node];
    if (sheet->conductor[row] == NO_ELECTRODE)
      *point_matrix_at(matrix, row, row) += oxide_capacitance(sheet, &sheet->covered[k]);
  }
}

/* Turns the charges into the right side. */
static void fill_side(const Sheet *sheet, const Voltages *voltages, double *values) {
  for (int k = 0; k < sheet->covered_count; k++) {
    const Covered *covered = &sheet->covered[k];
    values[sheet->point[covered->node]] -=
        oxide_capacitance(sheet, covered) * gate_potential(sheet, voltages, covered->electrode);
  }
  for (int point = 0; point < sheet->points; point++) {
    const int contact = sheet->conductor[point];
    if (contact == NO_ELECTRODE)
      values[point] *= -1;
    else
      values[point] =
          voltages ? voltages->of[contact] + built_in_potential(sheet, sheet->emitted[point]) : 0;
  }
}

void electrostatics_solve(const Electrostatics *statics, const Voltages *voltages, double *values) {
  fill_side(statics->sheet, voltages, values);
  point_matrix_solve(&statics->laplace, values);
}

void electrostatics_charges(const Electrostatics *statics, const Voltages *voltages,
                            const double *potential, const double *charge, double *on_contact) {
  const Sheet *sheet = statics->sheet;
  array_zero(on_contact, sheet->problem->electrode_count);
  for (int node = 0; node < sheet->nodes; node++) {
    const int point = sheet->point[node], contact = sheet->conductor[point];
    if (contact == NO_ELECTRODE)
      continue;
    on_contact[contact] += charge[point] * sheet->volume[node] / sheet->point_volume[point];
    for (int axis = 0; axis < MAX_AXES_OF_SPACE; axis++)
      for (int m = 0; m < LINE_NODES; m++)
        on_contact[contact] += stiffness(sheet, axis, node, m) *
                               (potential[point_on_line(sheet, axis, node, m)] - potential[point]);
  }
  for (int k = 0; k < sheet->covered_count; k++) {
    const Covered *covered = &sheet->covered[k];
    const int point = sheet->point[covered->node];
    const double drawn = oxide_capacitance(sheet, covered) *
                         (gate_potential(sheet, voltages, covered->electrode) - potential[point]);
    on_contact[covered->electrode] += drawn;
    if (sheet->conductor[point] != NO_ELECTRODE)
      on_contact[sheet->conductor[point]] -= drawn;
  }
}

/* Both the weighting potentials and their charges are differences from those at no voltage. */
static void fill_weighting(Electrostatics *statics) {
  const Sheet *sheet = statics->sheet;
  const int count = sheet->problem->electrode_count;
  double resting[ARKBOLT_MOST_ELECTRODES];
  array_zero(statics->start, sheet->points);
  array_zero(statics->work, sheet->points);
  electrostatics_solve(statics, &(Voltages){0}, statics->start);
  electrostatics_charges(statics, &(Voltages){0}, statics->start, statics->work, resting);
  for (int k = 0; k < count; k++) {
    Voltages unit = {0};
    unit.of[k] = 1;
    double *weighting = statics->weighting + (ptrdiff_t)k * sheet->points;
    electrostatics_solve(statics, &unit, weighting);
    electrostatics_charges(statics, &unit, weighting, statics->work, statics->capacitance[k]);
    for (int point = 0; point < sheet->points; point++)
      weighting[point] -= statics->start[point];
    for (int l = 0; l < count; l++)
      statics->capacitance[k][l] -= resting[l];
  }
}

bool electrostatics_create(Electrostatics *statics, const Sheet *sheet) {
  *statics = (Electrostatics){.sheet = sheet};
  if (!point_matrix_create(&statics->laplace, &sheet->mesh, 1, NULL) ||
      !point_matrix_create(&statics->spare, &sheet->mesh, 1, NULL))
    return false;
  Pool *pool = &statics->laplace.pool;
  statics->weighting = pool_array(pool, (ptrdiff_t)sheet->problem->electrode_count * sheet->points);
  statics->work = pool_array(pool, sheet->points);
  statics->start = pool_array(pool, sheet->points);
  add_laplacian(sheet, &statics->laplace);
  if (pool->failed || !point_matrix_factor(&statics->laplace))
    return false;
  fill_weighting(statics);
  return true;
}

void electrostatics_destroy(Electrostatics *statics) {
  point_matrix_destroy(&statics->laplace);
  point_matrix_destroy(&statics->spare);
}

/* Leaves Newton's next potential in `work`. */
static bool screen(Electrostatics *statics, const Voltages *voltages, const double *potential,
                   const double *density) {
  const Sheet *sheet = statics->sheet;
  point_matrix_clear(&statics->spare);
  add_laplacian(sheet, &statics->spare);
  for (int point = 0; point < sheet->points; point++) {
    const double slope = 2 * sheet->point_volume[point] * fmax(density[point], 0);
    statics->work[point] = sheet->point_volume[point] * density[point] - slope * potential[point];
    if (sheet->conductor[point] == NO_ELECTRODE)
      *point_matrix_at(&statics->spare, point, point) += slope;
  }
  for (int node = 0; node < sheet->nodes; node++)
    statics->work[sheet->point[node]] -= sheet->volume[node] * sheet->doping[node];
  fill_side(sheet, voltages, statics->work);
  if (!point_matrix_factor(&statics->spare))
    return false;
  point_matrix_solve(&statics->spare, statics->work);
  return true;
}

/* A rise goes by its logarithm, since the density follows it; a fall never overshoots. In the last
 * step the density is linear in the potential, so that Poisson's equation holds exactly. */
bool electrostatics_balance(Electrostatics *statics, const Voltages *voltages, double tolerance,
                            double *potential, double *density) {
  const Sheet *sheet = statics->sheet;
  for (int count = 0; count < MAX_ITERATIONS; count++) {
    if (!screen(statics, voltages, potential, density))
      return false;
    double largest = 0;
    for (int point = 0; point < sheet->points; point++)
      largest = fmax(largest, fabs(statics->work[point] - potential[point]));
    const bool is_last = largest <= tolerance;
    for (int point = 0; point < sheet->points; point++) {
      double step = statics->work[point] - potential[point];
      if (sheet->conductor[point] == NO_ELECTRODE && density[point] > 0) {
        step = step > 0 && !is_last ? log1p(2 * step) / 2 : fmax(step, -LONGEST_FALL);
        density[point] *= is_last ? 1 + 2 * step : exp(2 * step);
      }
      potential[point] += step;
    }
    if (is_last)
      return true;
  }
  return false;
}
