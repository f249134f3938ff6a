#include "ordinates/solve/two_streams.h"

#include "core/large_pages.h"
#include "ordinates/solve/cell_matrix.h"

enum { LEFTWARD, RIGHTWARD, STREAMS };

static int cells_of(const TwoStreams *low) {
  return nodal_cells(&low->space.mesh);
}

static int energies_of(const TwoStreams *low) {
  return low->space.spectrum->size;
}

static ptrdiff_t stream_at(const TwoStreams *low, int node, int stream) {
  return cell_unknown(&low->space, node, stream, 0);
}

/* Of the potential at node 1 or 2. */
static ptrdiff_t point_at(const TwoStreams *low, int node) {
  return low->kinetic + node - 1;
}

static Tiled factors_of(const TwoStreams *low, int cell) {
  return (Tiled){low->factors + cell * low->order * low->order, low->order};
}

bool two_streams_create(TwoStreams *low, const Linearisation *linear) {
  const PhaseSpace *space = linear->space;
  const ptrdiff_t cells = nodal_cells(&space->mesh),
                  node = STREAMS * (ptrdiff_t)space->spectrum->size;
  const ptrdiff_t kinetic = nodal_cell_nodes(&space->mesh) * node;
  const ptrdiff_t order = padded(kinetic + CELL_POINTS);
  *low = (TwoStreams){.linear = linear,
                      .kernels = KERNEL_SELECT(tile_kernels, space->simd),
                      .space = *space,
                      .kinetic = kinetic,
                      .order = order,
                      .tail = (kinetic - node) / TILE * TILE,
                      .factors = large_pages_reserve(cells * order * order)};
  low->by_left = pool_array(&low->pool, cells * order);
  low->solution = pool_array(&low->pool, cells * order);
  low->work = pool_array(&low->pool, order);
  low->column = pool_array(&low->pool, order);
  directions_about_axis(&low->directions, 0, STREAMS);
  low->space.directions = &low->directions;
  return low->factors && !low->pool.failed;
}

void two_streams_destroy(TwoStreams *low) {
  free(low->factors);
  pool_free(&low->pool);
}

/* The two streams with the mean and the first moment of a cell's values. */
static void restrict_cell(const TwoStreams *low, const double *values, int cell,
                          double *restrict streams) {
  const PhaseSpace *space = low->linear->space;
  const Directions *directions = space->directions;
  const int nodes = nodal_cell_nodes(&space->mesh), energies = energies_of(low);
  array_zero(streams, low->order);
  for (int node = 0; node < nodes; node++) {
    const double *first = values + ((ptrdiff_t)cell * nodes + node) * phase_node_size(space);
    for (int s = 0; s < STREAMS; s++) {
      double *to = streams + stream_at(low, node, s);
      for (int a = 0; a < directions->count; a++) {
        const double share =
            directions->share[a] * (1 + directions->cosine[0][a] / low->directions.cosine[0][s]);
        for (int i = 0; i < energies; i++)
          to[i] += share * first[a * space->spectrum->width + i];
      }
    }
  }
}

/* Adds the straight line in the cosine through the two streams. */
static void prolong_cell(const TwoStreams *low, const double *restrict streams, int cell,
                         double *values) {
  const PhaseSpace *space = low->linear->space;
  const int nodes = nodal_cell_nodes(&space->mesh), energies = energies_of(low);
  for (int node = 0; node < nodes; node++) {
    const double *left = streams + stream_at(low, node, LEFTWARD), *right = left + energies;
    double *first = values + ((ptrdiff_t)cell * nodes + node) * phase_node_size(space);
    for (int a = 0; a < space->directions->count; a++) {
      const double odd = space->directions->cosine[0][a] / low->directions.cosine[0][RIGHTWARD];
      for (int i = 0; i < energies; i++)
        first[a * space->spectrum->width + i] +=
            (right[i] + left[i] + odd * (right[i] - left[i])) / 2;
    }
  }
}

static double stiffness(const TwoStreams *low, int cell, int node, int other) {
  return low->linear->equations->problem->gamma * STIFFNESS[node][other] /
         nodal_width(&low->space.mesh, 0, cell);
}

/* Of f at a node, in that node's charge. Both streams have the same share. */
static double charge_weight(const TwoStreams *low, int cell, int node, int i) {
  return NODE_WEIGHT[node] * nodal_width(&low->space.mesh, 0, cell) *
         low->space.spectrum->weight[i] / STREAMS;
}

/* The columns of the potential at the cell's three nodes, in the rows of f. */
static void add_responses(const TwoStreams *low, int cell) {
  const Linearisation *linear = low->linear;
  const Spectrum *spectrum = low->space.spectrum;
  const double width = nodal_width(&low->space.mesh, 0, cell);
  double *by_left = low->by_left + cell * low->order;
  restrict_cell(low, linear->response, cell, by_left);
  for (ptrdiff_t row = 0; row < low->kinetic; row++) {
    const ptrdiff_t i = row % spectrum->size, stream = row / spectrum->size;
    const ptrdiff_t node = (ptrdiff_t)cell * LINE_NODES + stream / STREAMS;
    const double flow =
        low->directions.cosine[0][stream % STREAMS] * spectrum->speed[i] * spectrum->maxwellian[i];
    const double by_rise = by_left[row] / width + flow * linear->by_rise[node];
    const double by_bulge = flow * linear->by_bulge[node];
    by_left[row] = -by_rise - by_bulge / 2;
    *tiled_at(factors_of(low, cell), row, point_at(low, 1)) = by_bulge;
    *tiled_at(factors_of(low, cell), row, point_at(low, LAST_NODE)) = by_rise - by_bulge / 2;
  }
}

/* The last point is a contact, whose row stays that of the identity. */
static void add_poisson(const TwoStreams *low, int cell) {
  const Tiled matrix = factors_of(low, cell);
  const bool is_last = cell == cells_of(low) - 1;
  for (int node = 1; node < (is_last ? LAST_NODE : LINE_NODES); node++) {
    const ptrdiff_t row = point_at(low, node);
    low->by_left[cell * low->order + row] = stiffness(low, cell, node, 0);
    for (int other = 1; other < LINE_NODES; other++)
      *tiled_at(matrix, row, point_at(low, other)) = stiffness(low, cell, node, other);
    for (int k = 0; k < STREAMS * energies_of(low); k++)
      *tiled_at(matrix, row, stream_at(low, node, 0) + k) =
          charge_weight(low, cell, node, k % energies_of(low));
  }
  if (!is_last)
    *tiled_at(matrix, point_at(low, LAST_NODE), point_at(low, LAST_NODE)) +=
        stiffness(low, cell + 1, 0, 0);
}

static void add_emission(const TwoStreams *low, int end) {
  const Spectrum *spectrum = low->space.spectrum;
  const int cell = wall_cell(&low->space, end), node = end * LAST_NODE;
  const int emitted = end ? LEFTWARD : RIGHTWARD;
  double of_excess[STREAMS * MAX_ENERGIES], of_flux[STREAMS * MAX_ENERGIES];
  emitter_slopes(&(Emitter){&low->space, end, true}, low->linear->arrival[end], of_excess, of_flux);
  for (int i = 0; i < spectrum->size; i++) {
    const double lift = cell_lift(&low->space, cell, emitted) * spectrum->speed[i];
    const double by_excess = of_excess[emitted * spectrum->width + i];
    const double by_flux = of_flux[emitted * spectrum->width + i];
    for (int s = 0; s < STREAMS; s++)
      for (int l = 0; l < spectrum->size; l++)
        *tiled_at(factors_of(low, cell), stream_at(low, node, emitted) + i,
                  stream_at(low, node, s) + l) -=
            lift * spectrum->weight[l] / STREAMS *
            ((s != emitted) * by_excess +
             low->directions.cosine[0][s] * spectrum->speed[l] * by_flux);
  }
}

static void assemble(const TwoStreams *low, int cell) {
  const Linearisation *linear = low->linear;
  const Tiled matrix = factors_of(low, cell);
  const double *growth = linear->growth + (ptrdiff_t)cell * nodal_cell_nodes(&low->space.mesh);
  cell_fill_matrix(&(CellOperator){&low->space, &linear->medium, cell, linear->shift, growth},
                   matrix);
  if (!has_ends(&low->space))
    return;
  add_responses(low, cell);
  add_poisson(low, cell);
}

/* Adds to a cell's right side what the unknowns of the cell before give it. */
static void take_from_left(const TwoStreams *low, int cell, const double *before, double *side) {
  const double lift = cell_lift(&low->space, cell, RIGHTWARD);
  const double potential = before[point_at(low, LAST_NODE)], *speed = low->space.spectrum->speed;
  const double *arriving = before + stream_at(low, LAST_NODE, RIGHTWARD);
  const double *by_left = low->by_left + cell * low->order;
  double *entering = side + stream_at(low, 0, RIGHTWARD);
  for (int i = 0; i < energies_of(low); i++)
    entering[i] += lift * speed[i] * arriving[i];
  for (ptrdiff_t row = 0; row < low->order; row++)
    side[row] -= by_left[row] * potential;
}

/* The cell before answers a unit right side in one row of its tail. This leaves in `column` what
 * the answer gives this cell's right side. */
static void find_echo(const TwoStreams *low, int cell, ptrdiff_t row) {
  array_zero(low->work, low->order);
  low->work[row] = 1;
  low->kernels->forward(factors_of(low, cell - 1), row / TILE * TILE, low->work);
  low->kernels->backward(factors_of(low, cell - 1),
                         stream_at(low, LAST_NODE, RIGHTWARD) / TILE * TILE, low->work);
  array_zero(low->column, low->order);
  take_from_left(low, cell, low->work, low->column);
}

static void add_echo(const TwoStreams *low, int cell, ptrdiff_t column, double factor) {
  for (ptrdiff_t row = 0; row < low->order; row += TILE) {
    double *restrict to = tiled_at(factors_of(low, cell), row, column);
    for (int k = 0; k < TILE; k++)
      to[k] += factor * low->column[row + k];
  }
}

/* The cell before feels this one by the stream that leaves, and in Poisson's equation. */
static void eliminate_left(const TwoStreams *low, int cell) {
  const double lift = cell_lift(&low->space, cell - 1, LEFTWARD);
  for (int i = 0; i < energies_of(low); i++) {
    find_echo(low, cell, stream_at(low, LAST_NODE, LEFTWARD) + i);
    add_echo(low, cell, stream_at(low, 0, LEFTWARD) + i, -lift * low->space.spectrum->speed[i]);
  }
  find_echo(low, cell, point_at(low, LAST_NODE));
  for (int k = 0; k < STREAMS * energies_of(low); k++)
    add_echo(low, cell, k, charge_weight(low, cell, 0, k % energies_of(low)));
  for (int node = 1; node < LINE_NODES; node++)
    add_echo(low, cell, point_at(low, node), stiffness(low, cell, 0, node));
}

/* Writes the tail of the right side that the unknowns of the next cell give a cell. */
static void take_from_right(const TwoStreams *low, int cell, const double *after, double *side) {
  const double lift = cell_lift(&low->space, cell, LEFTWARD), *speed = low->space.spectrum->speed;
  const double *left = after + stream_at(low, 0, LEFTWARD), *right = left + energies_of(low);
  double *entering = side + stream_at(low, LAST_NODE, LEFTWARD), charge = 0;
  array_zero(side + low->tail, low->order - low->tail);
  for (int i = 0; i < energies_of(low); i++) {
    entering[i] = lift * speed[i] * left[i];
    charge += charge_weight(low, cell + 1, 0, i) * (left[i] + right[i]);
  }
  for (int node = 1; node < LINE_NODES; node++)
    charge += stiffness(low, cell + 1, 0, node) * after[point_at(low, node)];
  side[point_at(low, LAST_NODE)] = -charge;
}

void two_streams_factor(TwoStreams *low) {
  for (int cell = 0; cell < cells_of(low); cell++) {
    assemble(low, cell);
    for (int end = 0; end < ENDS; end++)
      if (low->linear->equations->emitter[end].neutral && cell == wall_cell(&low->space, end))
        add_emission(low, end);
    if (cell > 0)
      eliminate_left(low, cell);
    low->kernels->factor(factors_of(low, cell));
  }
}

static void substitute_forward(const TwoStreams *low, int cell, Fields residual) {
  double *side = low->solution + cell * low->order;
  restrict_cell(low, residual.deviation, cell, side);
  if (has_ends(&low->space))
    array_copy(side + low->kinetic, residual.charge + charge_point(cell, 1), CELL_POINTS);
  if (cell > 0)
    take_from_left(low, cell, low->work, side);
  low->kernels->forward(factors_of(low, cell), 0, side);
  array_copy(low->work + low->tail, side + low->tail, low->order - low->tail);
  low->kernels->backward(
      factors_of(low, cell),
      stream_at(low, nodal_cell_nodes(&low->space.mesh) - 1, RIGHTWARD) / TILE * TILE, low->work);
}

static void substitute_backward(const TwoStreams *low, int cell, Fields change) {
  double *solution = low->solution + cell * low->order;
  if (cell < cells_of(low) - 1) {
    take_from_right(low, cell, solution + low->order, low->work);
    low->kernels->forward(factors_of(low, cell), low->tail, low->work);
    for (ptrdiff_t row = low->tail; row < low->order; row++)
      solution[row] += low->work[row];
  }
  low->kernels->backward(factors_of(low, cell), 0, solution);
  prolong_cell(low, solution, cell, change.deviation);
  for (int node = 1; node < nodal_cell_nodes(&low->space.mesh); node++)
    change.charge[charge_point(cell, node)] += solution[point_at(low, node)];
}

void two_streams_correct(const TwoStreams *low, Fields residual, Fields change) {
  for (int cell = 0; cell < cells_of(low); cell++)
    substitute_forward(low, cell, residual);
  for (int cell = cells_of(low) - 1; cell >= 0; cell--)
    substitute_backward(low, cell, change);
}
