/* For any weight that is 1 on a contact and 0 on the others, the integral of the flux times its
 * gradient is that contact's steady current. One that falls only where the density is lowest reads
 * a small current there, and not as the difference of two thermal fluxes. In time, Ramo's weights
 * give the current with that of the displacement. */
#include "ordinates/transistor/plane_entries.h"

#include "core/slope.h"
#include "ordinates/sheet/rough_flow.h"
#include "ordinates/transport/sizes.h"

/* Of the density that holds the main current back. */
static const double FLOOR_SHARE = 0.1;

/* Of the density that would carry a current at the thermal speed, spread over the longer side. */
static const double SCARCE_SHARE = 0.03;

/* Of the main current: another that counts. */
static const double NOTABLE_SHARE = 1e-3;

static double slope_at(const Plane *plane, const double *values, int axis, int whole) {
  const Sheet *sheet = &plane->sheet;
  const int *point = sheet->point + line_start(axis, whole), step = nodal_node_step(axis);
  const double *slope = NODE_SLOPE[nodal_node_place(axis, whole % MAX_CELL_NODES)];
  const double middle = values[point[step]];
  return (slope[0] * (values[point[0]] - middle) +
          slope[LAST_NODE] * (values[point[(ptrdiff_t)LAST_NODE * step]] - middle)) /
         nodal_width(&sheet->mesh, axis, whole / MAX_CELL_NODES);
}

/* The mean of the density, where a weight falls. */
static double density_under(const Plane *plane, const double *weight, const double *density) {
  const Sheet *sheet = &plane->sheet;
  double held = 0, all = 0;
  for (int node = 0; node < sheet->nodes; node++) {
    const double fall = sheet->volume[node] * (pow(slope_at(plane, weight, 0, node), 2) +
                                               pow(slope_at(plane, weight, 1, node), 2));
    held += fall * density[sheet->point[node]];
    all += fall;
  }
  return all > FAINTEST_SHARE ? held / all : 0;
}

bool plane_find_bottlenecks(Plane *plane, Fields state) {
  PlaneEquations *equations = &plane->equations;
  double *sizes = plane->by_point[0];
  for (int node = 0; node < equations->nodes; node++)
    plane->by_node[node] = size_at(&equations->space, state, node);
  plane_average(equations, plane->by_node, sizes);
  if (array_equal(sizes, plane->weighed_at, plane->sheet.points))
    return true;
  *plane->weighed_at = NO_SIZE;
  if (!team_agrees(equations->team,
                   rough_flow_weights(&equations->statics, sizes, plane->fermi_weights))) {
    report_error(&plane->fault, ARKBOLT_CODE_NOT_FINITE, "", "the density is not finite");
    return false;
  }
  double most = 0;
  for (int k = 0; k < plane->problem.electrode_count; k++)
    most = fmax(most, density_under(
                          plane, plane->fermi_weights + (ptrdiff_t)k * plane->sheet.points, sizes));
  plane->floor = FLOOR_SHARE * (most > 0 ? most : plane->data_scale);
  array_copy(plane->weighed_at, sizes, plane->sheet.points);
  return true;
}

bool plane_recall_bottlenecks(Plane *plane, Fields state) {
  return (plane->base.steady_slack > 0 && plane->has_bias && *plane->weighed_at != NO_SIZE) ||
         plane_find_bottlenecks(plane, state);
}

void plane_weigh_sums(const Plane *plane, const double *weights, const NodeSums *sums,
                      double *currents) {
  const PlaneEquations *equations = &plane->equations;
  const int count = plane->problem.electrode_count;
  array_zero(currents, count);
  for (int node = 0; node < equations->nodes; node++) {
    const int whole = whole_node(&equations->block, node);
    for (int k = 0; k < count; k++)
      for (int axis = 0; axis < MAX_AXES_OF_SPACE; axis++)
        currents[k] += plane->sheet.volume[whole] * sums[node].flux[axis] / plane->problem.epsilon *
                       slope_at(plane, weights + (ptrdiff_t)k * plane->sheet.points, axis, whole);
  }
  team_sum(equations->team, currents, count);
}

void plane_weigh_flux(const Plane *plane, const double *weights, const double *deviation,
                      double *currents) {
  const PhaseSpace *space = &plane->equations.space;
  for (int node = 0; node < plane->equations.nodes; node++)
    plane->sums[node] = phase_sums(space, deviation + node * phase_node_size(space));
  plane_weigh_sums(plane, weights, plane->sums, currents);
}

void plane_weigh_currents(const Plane *plane, const double *weights, Fields state,
                          double *currents) {
  const PlaneEquations *equations = &plane->equations;
  const int count = plane->problem.electrode_count;
  plane_weigh_flux(plane, weights, state.deviation, currents);
  if (!equations->source)
    return;
  double generated[ARKBOLT_MOST_ELECTRODES] = {0};
  for (int k = 0; k < count; k++, weights += plane->sheet.points)
    for (int node = 0; node < equations->nodes; node++)
      generated[k] +=
          volume_of(equations, node) * equations->source[node] * weights[point_of(equations, node)];
  team_sum(equations->team, generated, count);
  for (int k = 0; k < count; k++)
    currents[k] += generated[k] / plane->problem.epsilon;
}

/* The currents' sum is what is generated, which has to flow too. */
double plane_scarcity(const Plane *plane, Fields state) {
  const arkbolt_problem *problem = &plane->problem;
  const int count = problem->electrode_count;
  double currents[ARKBOLT_MOST_ELECTRODES + 1] = {0}, largest = 0;
  plane_weigh_currents(plane, plane->fermi_weights, state, currents);
  for (int k = 0; k < count; k++) {
    largest = fmax(largest, fabs(currents[k]));
    currents[count] += currents[k];
  }
  double least = largest;
  for (int k = 0; k <= count; k++)
    if (fabs(currents[k]) > NOTABLE_SHARE * largest)
      least = fmin(least, fabs(currents[k]));
  return fmin(plane->floor, SCARCE_SHARE * least * problem->epsilon / longer_side(problem));
}

bool plane_currents(Plane *plane, double t, Fields state, double *currents) {
  const Electrostatics *statics = &plane->equations.statics;
  if (settings_are_steady(plane->base.settings)) {
    if (!plane_recall_bottlenecks(plane, state))
      return false;
    plane_weigh_currents(plane, plane->fermi_weights, state, currents);
    barring_recognise(&plane->barring, INFINITY, state);
    barring_add_currents(&plane->barring, state, plane->fermi_weights, currents);
    return plane->equations.source || plane_find_leakage(plane, state, currents);
  }
  plane_weigh_currents(plane, statics->weighting, state, currents);
  const double transit = plane->base.ops->time_scales(&plane->base).transit;
  for (int k = 0; k < plane->problem.electrode_count; k++) {
    const double slope = function_slope(&plane->problem.electrodes[k].voltage, t, transit);
    for (int l = 0; l < plane->problem.electrode_count; l++)
      currents[l] += statics->capacitance[k][l] * slope;
  }
  return true;
}

static int count_terminals(const Discretisation *self) {
  return self->problem->electrode_count;
}

static arkbolt_function *voltage_of(Discretisation *self, int terminal) {
  return &plane_of(self)->problem.electrodes[terminal].voltage;
}

/* The charge that lies under a contact's weight counts as on its side of the surface. */
static bool read_terminals(Discretisation *self, double t, N_Vector about, N_Vector state,
                           Reading *readings) {
  Plane *plane = plane_of(self);
  const PlaneEquations *equations = &plane->equations;
  const int points = plane->sheet.points, count = plane->problem.electrode_count;
  if (!about)
    *plane->weighed_at = NO_SIZE;
  for (ptrdiff_t k = 0; k < (ptrdiff_t)count * points && !about; k++)
    plane->fermi_weights[k] = plane->sheet.conductor[k % points] == k / points;
  if ((about && !plane_find_bottlenecks(plane, plane_state(self, about))) ||
      !plane_look(self, t, state))
    return false;
  double currents[ARKBOLT_MOST_ELECTRODES], charges[ARKBOLT_MOST_ELECTRODES];
  plane_weigh_currents(plane, plane->fermi_weights, plane_state(self, state), currents);
  electrostatics_charges(&equations->statics, &equations->voltages, equations->potential,
                         equations->charge, charges);
  for (int k = 0; k < count; k++)
    readings[k] =
        (Reading){currents[k], charges[k] - array_dot(plane->fermi_weights + (ptrdiff_t)k * points,
                                                      equations->charge, points)};
  return true;
}

const TerminalOperations plane_terminal_operations = {
    .count = count_terminals, .voltage = voltage_of, .read = read_terminals};
