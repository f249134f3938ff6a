#include "ordinates/transport/boltzmann_terms.h"

/* A direction in a cell. */
typedef struct Heading {
  ptrdiff_t row;
  double along, cosine[MAX_AXES_OF_SPACE];
} Heading;

typedef struct Cell {
  const PhaseSpace *space;
  const Medium *medium;
  const Application *application;
  int index;
  ptrdiff_t first;                  /* its first node */
  double excess[MAX_CELL_NODES];    /* n - density */
  double amplitude[MAX_CELL_NODES]; /* n */
  double along[MAX_DIRECTIONS];     /* the force */
  Heading headings[WAYS][MAX_DIRECTIONS];
  int heading_count[WAYS];
  Turns turns;
  double analysis[MAX_DIRECTIONS][MAX_DIRECTIONS];        /* [harmonic][direction] */
  _Alignas(64) double mean[MAX_CELL_NODES][MAX_ENERGIES]; /* of r over the directions */
} Cell;

INLINE void split_off_rest(Cell *cell, int j) {
  const PhaseSpace *space = cell->space;
  const Spectrum *spectrum = space->spectrum;
  const Distribution f = phase_at(space, cell->application->f, cell->first + j);
  Lanes excess = splat(0);
  FOR_ENERGIES(i, spectrum) {
    const Lanes mean = mean_over_directions(space, f.deviation + i);
    store(cell->mean[j] + i, mean);
    excess += load(spectrum->projection + i) * mean;
  }
  cell->excess[j] = total(excess);
  cell->amplitude[j] = *f.density + cell->excess[j];
  FOR_ENERGIES(i, spectrum) {
    accumulate(cell->mean[j] + i, -cell->excess[j] * load(spectrum->maxwellian + i));
  }
}

INLINE void prepare_directions(Cell *cell) {
  const Directions *directions = cell->space->directions;
  double force[MAX_AXES_OF_SPACE] = {0};
  for (int axis = 0; axis < MAX_AXES_OF_SPACE && cell->application->terms & ACCELERATION; axis++)
    force[axis] = cell->medium->force[axis][cell->index];
  find_turns(directions, force, &cell->turns);
  cell->heading_count[FALLING] = cell->heading_count[RISING] = 0;
  for (int a = 0; a < directions->count; a++) {
    cell->along[a] = force[0] * directions->cosine[0][a] + force[1] * directions->cosine[1][a];
    const Way way = cell->along[a] > 0 ? RISING : FALLING;
    cell->headings[way][cell->heading_count[way]++] =
        (Heading){a * cell->space->spectrum->width,
                  cell->along[a],
                  {directions->cosine[0][a], directions->cosine[1][a]}};
    for (int m = 0; m < directions->count && cell->space->spectrum->polar_width > 0; m++)
      cell->analysis[m][a] = directions->share[a] * directions->harmonic[a][m];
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
  const double per_width = 1 / nodal_width(&space->mesh, axis, cell->index);
  Line line = {.drive = fitting_at(fitting, place, cell->amplitude + start, step),
               .inward = (1 - place) * LIFT * per_width};
  UNROLLED(k, LINE_NODES) {
    const ptrdiff_t m = (place + k) % LINE_NODES, other = start + m * step;
    line.slope[k] = per_width * NODE_SLOPE[place][m];
    line.drive -= line.slope[k] * cell->excess[other];
    if (k > 0)
      line.others[k - 1] = phase_at(space, cell->application->f, cell->first + other).deviation;
  }
  if (cell->application->drive[axis])
    line.drive += cell->application->drive[axis][cell->first + j];
  if (place == 0 || place == LAST_NODE) {
    const Distribution neighbour = neighbour_of(cell, axis, j);
    const double density = cell->application->f.density[cell->first + j];
    line.jump = beyond_noise(density - *neighbour.density, fabs(density));
    line.beyond = neighbour.deviation;
  }
  return line;
}

INLINE void fill_rest(const PhaseSpace *space, const double *deviation, double excess,
                      double *rest) {
  const ptrdiff_t width = space->spectrum->width, size = phase_node_size(space);
  FOR_ENERGIES(i, space->spectrum) {
    const Lanes thermal = excess * load(space->spectrum->maxwellian + i);
    for (ptrdiff_t at = i; at < size; at += width)
      store(rest + at, load(deviation + at) - thermal);
  }
  array_zero(rest - WIDEST_LANES, WIDEST_LANES);
  array_zero(rest + size, WIDEST_LANES);
}

INLINE void fill_scattering(const Cell *cell, const Node *node, int j, double *loss, double *gain) {
  const Application *application = cell->application;
  const Spectrum *spectrum = node->spectrum;
  const unsigned terms = application->terms;
  const double penalty =
      node->rate * spectrum->penalty * (!!(terms & PENALTY) - !!(terms & COUNTER_PENALTY));
  const double rate = penalty + (terms & COLLISIONS ? node->rate : 0);
  const double *impurities = cell->medium->impurities + (cell->first + j) * spectrum->width;
  FOR_ENERGIES(i, spectrum) {
    const Lanes elastic = terms & IMPURITIES ? load(impurities + i) : splat(0);
    store(loss + i, rate * load(spectrum->loss + i) + elastic);
    store(gain + i, elastic * load(node->mean + i));
  }
  if (terms & COLLISIONS)
    collision_gain(node, gain);
  if (penalty != 0)
    penalty_gain(node, penalty, gain);
  if (application->source)
    generation(node, application->source[cell->first + j], gain);
}

/* Adds the other terms of one pass to the turning, with streaming along so many axes. */
INLINE void write_shell(const Cell *cell, const Node *node, const Line *lines, int axes, Way way,
                        ptrdiff_t i, double *values) {
  const Application *application = cell->application;
  const double scale = application->scale, shift = application->shift;
  const ptrdiff_t ahead = phase_node_size(cell->space) * nodal_cell_nodes(&cell->space->mesh);
  const bool climbs = application->terms & ACCELERATION;
  /* Where nothing depends on the place, G n is the force's part alone. */
  const double drive = axes == 0 && cell->space->mesh.axes == 0 ? -2 * *cell->amplitude : 0;
  const Shell shell = shell_at(node, way, i);
  const Heading *heading = cell->headings[way], *end = heading + cell->heading_count[way];
  for (; heading < end; heading++) {
    const ptrdiff_t at = heading->row + i;
    const Lanes own = load_ahead(node->deviation + at, ahead);
    Lanes flow = axes == 0 ? drive * heading->along * shell.maxwellian
                           : streaming(&shell, lines, heading->cosine[0], own, at, ahead);
    if (axes > 1)
      flow += streaming(&shell, lines + 1, heading->cosine[1], own, at, ahead);
    Lanes sum = shell.loss * load(node->rest + at) - shell.gain + shift * own +
                shell.bend * load_ahead(values + at, ahead);
    if (climbs)
      sum += heading->along * climbing(&shell, node->rest + at + climb_offset(way));
    store(values + at, scale * (sum + shell.speed * flow));
  }
}

INLINE void write_rows(const Cell *cell, const Node *node, int j, int axes,
                       double *restrict values) {
  const Line lines[] = {axes > 0 ? line_through(cell, 0, j) : (Line){.drive = 0},
                        axes > 1 ? line_through(cell, 1, j) : (Line){.drive = 0}};
  turning(node, &cell->turns, values);
  FOR_ENERGIES(i, node->spectrum) {
    write_shell(cell, node, lines, axes, FALLING, i, values);
    write_shell(cell, node, lines, axes, RISING, i, values);
  }
}

INLINE void add_multiple(const Node *node, double factor, const double *from, double *to) {
  for (int a = 0; a < node->directions->count; a++) {
    const ptrdiff_t row = a * node->spectrum->width;
    FOR_ENERGIES(i, node->spectrum) {
      accumulate(to + row + i, factor * load(from + row + i));
    }
  }
}

static void apply_at_node(const Cell *cell, int j, double *values) {
  const PhaseSpace *space = cell->space;
  const Application *application = cell->application;
  const ptrdiff_t first = (cell->first + j) * phase_node_size(space);
  _Alignas(64) double room[MAX_DIRECTIONS * MAX_ENERGIES + 2 * WIDEST_LANES];
  _Alignas(64) double loss[MAX_ENERGIES], gain[MAX_ENERGIES];
  const Node node = {.spectrum = space->spectrum,
                     .directions = space->directions,
                     .deviation = application->f.deviation + first,
                     .rest = room + WIDEST_LANES,
                     .mean = cell->mean[j],
                     .along = cell->along,
                     .rate = cell->medium->rate[cell->first + j],
                     .loss = loss,
                     .gain = gain};
  fill_scattering(cell, &node, j, loss, gain);
  fill_rest(space, node.deviation, cell->excess[j], room + WIDEST_LANES);
  const int axes = application->terms & STREAMING ? space->mesh.axes : 0;
  if (axes == 0)
    write_rows(cell, &node, j, 0, values);
  else if (axes == 1)
    write_rows(cell, &node, j, 1, values);
  else
    write_rows(cell, &node, j, 2, values);
  rebound(&node, application->scale, values);
  if (space->spectrum->polar_width > 0 && application->terms & COLLISIONS)
    forward_scattering(&node, application->scale, cell->analysis, values);
  for (int axis = 0; axis < MAX_AXES_OF_SPACE; axis++)
    if (application->push[axis])
      add_multiple(&node, application->scale * application->push[axis][cell->index],
                   application->response[axis] + first, values);
}

static void apply(const PhaseSpace *space, const Medium *medium, const Application *application,
                  int index, double *values, double *density) {
  const PhaseKernels *kernels = &KERNEL_NAME(phase_kernels);
  const int nodes = nodal_cell_nodes(&space->mesh);
  Cell cell;
  cell.space = space;
  cell.medium = medium;
  cell.application = application;
  cell.index = index;
  cell.first = (ptrdiff_t)index * nodes;
  prepare_directions(&cell);
  for (int j = 0; j < nodes; j++)
    split_off_rest(&cell, j);
  for (int j = 0; j < nodes; j++) {
    const ptrdiff_t node = cell.first + j;
    double *own = values + node * phase_node_size(space);
    apply_at_node(&cell, j, own);
    if (density) {
      density[node] = kernels->density(space, own);
      kernels->add_maxwellian(space, -density[node], own);
    }
  }
}

const BoltzmannKernels KERNEL_NAME(boltzmann_kernels) = {apply};
