#include "ordinates/transport/boltzmann_terms.h"

typedef struct Cell {
  const PhaseSpace *space;
  const Medium *medium;
  const Application *application;
  int index;
  ptrdiff_t first;                  /* its first node */
  double excess[MAX_CELL_NODES];    /* n - density */
  double amplitude[MAX_CELL_NODES]; /* n */
  double turns[MAX_DIRECTIONS][MAX_DIRECTIONS];
} Cell;

INLINE void add_multiple(const Spectrum *spectrum, double factor, const double *from, double *to) {
  FOR_ENERGIES(i, spectrum) {
    accumulate(to + i, factor * load(from + i));
  }
}

INLINE void mean_over_directions(const PhaseSpace *space, const double *values, double *mean) {
  FOR_ENERGIES(i, space->spectrum) {
    store(mean + i, rows_times(values + i, space->spectrum->width, space->directions->share,
                               space->directions->count));
  }
}

/* The sum over the energies of a weight times the mean over directions. */
INLINE double weighted_mean(const PhaseSpace *space, const double *weight, const double *values) {
  Lanes sum = splat(0);
  FOR_ENERGIES(i, space->spectrum) {
    sum += load(weight + i) * rows_times(values + i, space->spectrum->width,
                                         space->directions->share, space->directions->count);
  }
  return total(sum);
}

INLINE void prepare_cell(Cell *cell) {
  const PhaseSpace *space = cell->space;
  const Directions *directions = space->directions;
  for (int j = 0; j < nodal_cell_nodes(&space->mesh); j++) {
    const Distribution f = phase_at(space, cell->application->f, cell->first + j);
    cell->excess[j] = weighted_mean(space, space->spectrum->projection, f.deviation);
    cell->amplitude[j] = *f.density + cell->excess[j];
  }
  for (int a = 0; a < directions->count; a++) {
    for (int b = 0; b < directions->count; b++) {
      cell->turns[a][b] = 0;
      for (int axis = 0; axis < MAX_AXES_OF_SPACE; axis++)
        cell->turns[a][b] +=
            directions_turning(directions, axis, cell->medium->force[axis][cell->index], a, b);
    }
  }
}

/* Across the face at node j, which is at an end of its line. */
INLINE Distribution neighbour_of(const Cell *cell, int axis, int j) {
  const PhaseSpace *space = cell->space;
  const NodalMesh *mesh = &space->mesh;
  const int end = nodal_node_place(axis, j) > 0, other = 1 - axis;
  if (nodal_cell_place(mesh, axis, cell->index) == end * (mesh->along[axis] - 1))
    return phase_at(space, cell->application->ghost[axis][end],
                    nodal_cell_place(mesh, other, cell->index) * LINE_NODES +
                        nodal_node_place(other, j));
  const ptrdiff_t apart = (ptrdiff_t)nodal_cell_step(mesh, axis) * nodal_cell_nodes(mesh) -
                          LAST_NODE * nodal_node_step(axis);
  return phase_at(space, cell->application->f, cell->first + j + (end ? apart : -apart));
}

INLINE Line line_through(const Cell *cell, int axis, int j) {
  const PhaseSpace *space = cell->space;
  const int place = nodal_node_place(axis, j), step = nodal_node_step(axis);
  const int start = j - place * step;
  const Fitting *fitting =
      cell->medium->fitting[axis] + cell->first / LINE_NODES + nodal_node_place(1 - axis, j);
  Line line = {.place = place,
               .per_width = 1 / nodal_width(&space->mesh, axis, cell->index),
               .first = phase_at(space, cell->application->f, cell->first + start).deviation,
               .step = step * phase_node_size(space),
               .drive = fitting_at(fitting, place, cell->amplitude + start, step)};
  for (int m = 0; m < LINE_NODES; m++)
    line.drive -= line.per_width * NODE_SLOPE[place][m] * cell->excess[start + m * step];
  if (cell->application->drive[axis])
    line.drive += cell->application->drive[axis][cell->first + j];
  if (place == 0 || place == LAST_NODE)
    line.neighbour = neighbour_of(cell, axis, j);
  return line;
}

INLINE void fill_rest(const Node *node, double excess, double *rest) {
  const Spectrum *spectrum = node->spectrum;
  for (int a = 0; a < node->directions->count; a++) {
    const ptrdiff_t row = a * spectrum->width;
    FOR_ENERGIES(i, spectrum) {
      store(rest + row + i,
            load(node->f.deviation + row + i) - excess * load(spectrum->maxwellian + i));
    }
  }
  array_zero(rest - WIDEST_LANES, WIDEST_LANES);
  array_zero(rest + node->directions->count * spectrum->width, WIDEST_LANES);
}

/* Returns the factor on the loss that goes with it. */
INLINE double fill_gain(const Cell *cell, const Node *node, int j, double *gain) {
  const Application *application = cell->application;
  const unsigned terms = application->terms;
  const double penalty =
      node->rate * node->spectrum->penalty * (!!(terms & PENALTY) - !!(terms & COUNTER_PENALTY));
  array_zero(gain, node->spectrum->width);
  if (terms & COLLISIONS)
    collision_gain(node, gain);
  if (penalty != 0)
    penalty_gain(node, penalty, gain);
  if (application->source)
    generation(node, application->source[cell->first + j], gain);
  return penalty + (terms & COLLISIONS ? node->rate : 0);
}

INLINE void add_terms(const Cell *cell, const Node *node, const Line *lines, int a, double *row) {
  const unsigned terms = cell->application->terms;
  for (int axis = 0; axis < cell->space->mesh.axes && (terms & STREAMING); axis++) {
    streaming(node, axis, &lines[axis], a, row);
    inflow(node, axis, &lines[axis], a, row);
  }
  if (terms & ACCELERATION && cell->space->mesh.axes == 0)
    uniform_drive(node, *cell->amplitude, a, row);
  if (terms & ACCELERATION) {
    climbing(node, a, row);
    turning(node, cell->turns[a], row);
  }
  colliding(node, a, row);
  if (terms & COLLISIONS)
    forward_scattering(node, a, row);
  if (terms & IMPURITIES)
    impurity_scattering(node, a, row);
  if (terms & ACCELERATION)
    rebound(node, a, row);
}

INLINE void apply_at_node(const Cell *cell, int j, double *values) {
  const PhaseSpace *space = cell->space;
  const Spectrum *spectrum = space->spectrum;
  const Application *application = cell->application;
  const ptrdiff_t at = cell->first + j;
  _Alignas(64) double room[MAX_DIRECTIONS * MAX_ENERGIES + 2 * WIDEST_LANES];
  _Alignas(64) double mean[MAX_ENERGIES], gain[MAX_ENERGIES],
      forward[MAX_DIRECTIONS * MAX_ENERGIES];
  Node node = {.spectrum = spectrum,
               .directions = space->directions,
               .f = phase_at(space, application->f, at),
               .force = {cell->medium->force[0][cell->index], cell->medium->force[1][cell->index]},
               .rate = cell->medium->rate[at],
               .impurities = cell->medium->impurities + at * spectrum->width,
               .rest = room + WIDEST_LANES,
               .mean = mean,
               .gain = gain,
               .forward = forward};
  fill_rest(&node, cell->excess[j], room + WIDEST_LANES);
  mean_over_directions(space, node.rest, mean);
  node.loss = fill_gain(cell, &node, j, gain);
  if (spectrum->polar_width > 0 && application->terms & COLLISIONS)
    fill_forward(&node, forward);
  Line lines[MAX_AXES_OF_SPACE] = {{0}};
  for (int axis = 0; axis < space->mesh.axes && (application->terms & STREAMING); axis++)
    lines[axis] = line_through(cell, axis, j);
  for (int a = 0; a < space->directions->count; a++) {
    const ptrdiff_t offset = at * phase_node_size(space) + a * spectrum->width;
    double *row = values + offset;
    FOR_ENERGIES(i, spectrum) {
      store(row + i, application->shift * load(application->f.deviation + offset + i));
    }
    add_terms(cell, &node, lines, a, row);
    for (int axis = 0; axis < MAX_AXES_OF_SPACE; axis++)
      if (application->push[axis])
        add_multiple(spectrum, application->push[axis][cell->index],
                     application->response[axis] + offset, row);
    FOR_ENERGIES(i, spectrum) {
      store(row + i, application->scale * load(row + i));
    }
  }
}

INLINE double split_off_density(const PhaseSpace *space, double *values) {
  const Spectrum *spectrum = space->spectrum;
  const double density = weighted_mean(space, spectrum->weight, values);
  for (int a = 0; a < space->directions->count; a++)
    add_multiple(spectrum, -density, spectrum->maxwellian, values + a * spectrum->width);
  return density;
}

static void apply(const PhaseSpace *space, const Medium *medium, const Application *application,
                  int index, double *values, double *density) {
  const int nodes = nodal_cell_nodes(&space->mesh);
  Cell cell;
  cell.space = space;
  cell.medium = medium;
  cell.application = application;
  cell.index = index;
  cell.first = (ptrdiff_t)index * nodes;
  prepare_cell(&cell);
  for (int j = 0; j < nodes; j++) {
    apply_at_node(&cell, j, values);
    if (density)
      density[cell.first + j] =
          split_off_density(space, values + (cell.first + j) * phase_node_size(space));
  }
}

const BoltzmannKernels KERNEL_NAME(boltzmann_kernels) = {apply};
