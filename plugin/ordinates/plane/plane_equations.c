#include "ordinates/plane/plane_equations.h"

#include "base/function.h"
#include "base/wording.h"

static bool allocate(PlaneEquations *equations) {
  const PhaseSpace *space = &equations->space;
  Pool *pool = &equations->pool;
  equations->impurities = pool_array(pool, equations->nodes * space->spectrum->width);
  equations->cell_impurities = pool_array(pool, nodal_cells(&space->mesh) * space->spectrum->width);
  equations->charge = pool_array(pool, equations->sheet->points);
  equations->potential = pool_array(pool, equations->sheet->points);
  for (int axis = 0; axis < MAX_AXES_OF_SPACE; axis++)
    equations->drift[axis] = pool_array(pool, nodal_cells(&space->mesh));
  equations->medium = medium_in(pool, &space->mesh, equations->impurities);
  equations->growth = pool_array(pool, equations->nodes);
  if (!function_is_zero(&equations->problem->source)) {
    equations->source = pool_array(pool, equations->nodes);
    equations->when_empty = pool_array(pool, equations->nodes);
  }
  const ptrdiff_t size = phase_node_size(space) + 1;
  for (arkbolt_side side = 0; side <= ARKBOLT_SIDE_BOTTOM; side++)
    equations->ghost[side] = pool_array(pool, wall_length(&space->mesh, side) * size);
  equations->outgoing =
      pool_reserve(pool, (space->mesh.along[0] + space->mesh.along[1]) * size * LINE_NODES);
  return !pool->failed;
}

static void fill_impurities(PlaneEquations *equations) {
  const Spectrum *spectrum = equations->space.spectrum;
  double last = NAN;
  for (int node = 0; node < equations->nodes; node++) {
    const double doping = equations->sheet->doping[whole_node(&equations->block, node)];
    double *rates = equations->impurities + node * spectrum->width;
    if (doping == last) {
      array_copy(rates, rates - spectrum->width, spectrum->width);
      continue;
    }
    last = doping;
    energy_impurity_rates(&spectrum->grid, scattering_donors(equations->problem, doping), rates);
    for (int i = 0; i < spectrum->size; i++)
      rates[i] /= equations->problem->epsilon;
  }
  for (int node = 0; node < equations->nodes; node++)
    for (int i = 0; i < spectrum->size; i++)
      equations->cell_impurities[node / MAX_CELL_NODES * spectrum->width + i] +=
          nodal_share(&equations->space.mesh, node % MAX_CELL_NODES) *
          equations->impurities[node * spectrum->width + i];
}

arkbolt_status plane_equations_create(PlaneEquations *equations, const Sheet *sheet,
                                      const CellBlock *block, const Sphere *sphere,
                                      const PhaseSpace *space, const arkbolt_team *team,
                                      arkbolt_error *fault) {
  *equations = (PlaneEquations){.problem = sheet->problem,
                                .team = team,
                                .fault = fault,
                                .sheet = sheet,
                                .block = *block,
                                .nodes = (int)nodal_nodes(&block->mesh),
                                .sphere = sphere,
                                .space = *space,
                                .bias_share = 1,
                                .source_time = NAN};
  equations->turned = sphere->directions;
  array_copy(equations->turned.cosine[0], sphere->directions.cosine[1], MAX_DIRECTIONS);
  if (!team_agrees(team, allocate(equations) && electrostatics_create(&equations->statics, sheet)))
    return NO_MEMORY(fault);
  fill_impurities(equations);
  return ARKBOLT_OK;
}

void plane_equations_destroy(PlaneEquations *equations) {
  electrostatics_destroy(&equations->statics);
  pool_free(&equations->pool);
}

bool plane_read_voltages(PlaneEquations *equations, double t) {
  const arkbolt_problem *problem = equations->problem;
  equations->voltages.t = t;
  for (int k = 0; k < problem->electrode_count; k++) {
    const double voltage = function_at(&problem->electrodes[k].voltage, &(arkbolt_point){.t = t});
    equations->voltages.of[k] = equations->bias_share * voltage;
    if (isfinite(voltage))
      continue;
    report_error(equations->fault, ARKBOLT_CODE_NOT_FINITE, ELECTRODE_KEY(problem, k, "voltage"),
                 "the voltage is not finite at t = %s", T_TEXT(problem, t));
    report_where(equations->fault, problem, NAN, t);
    return false;
  }
  return true;
}

void plane_gather(const PlaneEquations *equations, const double *values, double *points) {
  array_zero(points, equations->sheet->points);
  for (int node = 0; node < equations->nodes; node++)
    points[point_of(equations, node)] += volume_of(equations, node) * values[node];
  team_sum(equations->team, points, equations->sheet->points);
}

void plane_average(const PlaneEquations *equations, const double *values, double *points) {
  plane_gather(equations, values, points);
  for (int point = 0; point < equations->sheet->points; point++)
    points[point] /= equations->sheet->point_volume[point];
}

static void update_potential(PlaneEquations *equations, const double *density) {
  const Sheet *sheet = equations->sheet;
  array_zero(equations->charge, sheet->points);
  for (int node = 0; node < equations->nodes; node++) {
    const int whole = whole_node(&equations->block, node);
    equations->charge[sheet->point[whole]] +=
        sheet->volume[whole] * (density[node] - sheet->doping[whole]);
  }
  team_sum(equations->team, equations->charge, sheet->points);
  array_copy(equations->potential, equations->charge, sheet->points);
  electrostatics_solve(&equations->statics, &equations->voltages, equations->potential);
}

Ramp plane_ramp(const PlaneEquations *equations, int axis, int node) {
  const int *point =
      equations->sheet->point + line_start(axis, whole_node(&equations->block, node));
  const ptrdiff_t step = nodal_node_step(axis);
  const double *potential = equations->potential;
  const double first = potential[point[0]], middle = potential[point[step]];
  const double last = potential[point[LAST_NODE * step]];
  return (Ramp){last - first, ((middle - first) - (last - middle)) / 2};
}

static void update_field(PlaneEquations *equations, int axis) {
  const NodalMesh *mesh = &equations->space.mesh;
  Medium *medium = &equations->medium;
  for (int cell = 0; cell < nodal_cells(mesh); cell++) {
    const double width = nodal_width(mesh, axis, cell);
    medium->force[axis][cell] = 0;
    for (int line = 0; line < LINE_NODES; line++) {
      const Ramp ramp =
          plane_ramp(equations, axis, cell * MAX_CELL_NODES + line * nodal_node_step(1 - axis));
      medium->force[axis][cell] += NODE_WEIGHT[line] * ramp.rise / width;
      medium->fitting[axis][cell * LINE_NODES + line] = fitting_of(ramp, width);
    }
  }
}

/* Over the size of f, which is the density unless the cell is all but empty. */
static void update_drift(PlaneEquations *equations, Fields state) {
  const PhaseSpace *space = &equations->space;
  for (int cell = 0; cell < nodal_cells(&space->mesh); cell++) {
    const double density = nodal_mean(&space->mesh, state.density, cell);
    const double along = phase_cell_flux(space, 0, state.deviation, cell);
    const double down = phase_cell_flux(space, 1, state.deviation, cell);
    equations->drift[0][cell] = density > 0 ? along / density : 0;
    equations->drift[1][cell] = density > 0 ? down / density : 0;
  }
}

bool plane_fill_rates(const PlaneEquations *equations, Medium *medium) {
  const arkbolt_problem *problem = equations->problem;
  double failed = -1;
  for (int node = 0; node < equations->nodes; node++) {
    double rate = 1;
    if (problem->scattering == ARKBOLT_SCATTERING_RELAXATION) {
      const int cell = node / MAX_CELL_NODES;
      const double along = medium->force[0][cell], down = medium->force[1][cell];
      const double power = along * equations->drift[0][cell] + down * equations->drift[1][cell];
      rate = relaxation_rate(problem, sheet_place(&equations->space.mesh, node), hypot(along, down),
                             power);
    }
    medium->rate[node] = rate / problem->epsilon;
    failed = rate > 0 && isfinite(rate) ? failed : whole_node(&equations->block, node);
  }
  failed = team_largest(equations->team, failed);
  if (failed < 0)
    return true;
  const arkbolt_point at = sheet_place(&equations->sheet->mesh, (int)failed);
  report_error(equations->fault, ARKBOLT_CODE_NOT_FINITE, key_text(problem, "collision.rate"),
               "%s is not positive and finite at x = %s, y = %s",
               key_text(problem, "collision.rate"), X_TEXT(problem, at.x), X_TEXT(problem, at.y));
  report_place(equations->fault, problem, at);
  return false;
}

bool plane_update(PlaneEquations *equations, Fields state) {
  update_potential(equations, state.density);
  for (int axis = 0; axis < MAX_AXES_OF_SPACE; axis++)
    update_field(equations, axis);
  if (equations->problem->heating_field)
    update_drift(equations, state);
  return plane_fill_rates(equations, &equations->medium) &&
         (!equations->source || plane_update_source(equations, state.density));
}

void plane_apply(const PlaneEquations *equations, double scale, Fields state, double *values,
                 double *density) {
  Application application = {
      .terms = ALL_TERMS, .scale = scale, .f = distribution_of(state), .source = equations->source};
  plane_lay_ghosts(equations, false, &application);
  boltzmann_apply(&equations->space, &equations->medium, &application, values, density);
}
