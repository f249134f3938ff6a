#include "ordinates/solve/mode_streams.h"

#include "ordinates/solve/cell_matrix.h"

static int cells_of(const ModeStreams *low) {
  return nodal_cells(&low->space->mesh);
}

static ptrdiff_t stream_at(const ModeStreams *low, int node, int stream) {
  return ((ptrdiff_t)node * STREAMS + stream) * low->modes.count;
}

/* Of the potential at node 1 or 2. */
static ptrdiff_t point_at(const ModeStreams *low, int node) {
  return low->kinetic + node - 1;
}

static Tiled factors_of(const ModeStreams *low, int cell) {
  return (Tiled){low->factors + cell * low->order * low->order, low->order};
}

bool mode_streams_create(ModeStreams *low, const Linearisation *linear, int modes) {
  const PhaseSpace *space = linear->space;
  const ptrdiff_t cells = nodal_cells(&space->mesh), node = STREAMS * (ptrdiff_t)modes;
  const ptrdiff_t kinetic = nodal_cell_nodes(&space->mesh) * node;
  const ptrdiff_t order = padded(kinetic + CELL_POINTS);
  *low = (ModeStreams){.linear = linear,
                       .kernels = KERNEL_SELECT(tile_kernels, space->simd),
                       .space = space,
                       .kinetic = kinetic,
                       .order = order,
                       .tail = kinetic - node,
                       .factors = array_reserve(cells * order * order)};
  low->by_left = pool_array(&low->pool, cells * order);
  low->solution = pool_array(&low->pool, cells * order);
  low->work = pool_array(&low->pool, order);
  low->column = pool_array(&low->pool, order);
  return modes_create(&low->modes, space->spectrum, modes, space->simd) && low->factors &&
         !low->pool.failed;
}

void mode_streams_destroy(ModeStreams *low) {
  modes_destroy(&low->modes);
  free(low->factors);
  pool_free(&low->pool);
}

static void restrict_cell(const ModeStreams *low, const double *values, int cell, double *streams) {
  const ptrdiff_t rows = low->kinetic / low->modes.count;
  array_zero(streams + low->kinetic, low->order - low->kinetic);
  for (ptrdiff_t row = 0; row < rows; row++)
    modes_restrict(&low->modes, values + (cell * rows + row) * low->space->spectrum->width,
                   streams + row * low->modes.count);
}

static void prolong_cell(const ModeStreams *low, const double *streams, int cell, double *values) {
  const ptrdiff_t rows = low->kinetic / low->modes.count, width = low->space->spectrum->width;
  for (ptrdiff_t row = 0; row < rows; row++) {
    _Alignas(64) double found[MAX_ENERGIES];
    modes_prolong(&low->modes, streams + row * low->modes.count, found);
    for (ptrdiff_t i = 0; i < width; i++)
      values[(cell * rows + row) * width + i] += found[i];
  }
}

static double stiffness(const ModeStreams *low, int cell, int node, int other) {
  return low->linear->equations->problem->gamma * STIFFNESS[node][other] /
         nodal_width(&low->space->mesh, 0, cell);
}

/* Of f at a node, in that node's charge. Both streams have the same share. */
static double charge_weight(const ModeStreams *low, int cell, int node, int i) {
  return NODE_WEIGHT[node] * nodal_width(&low->space->mesh, 0, cell) * low->modes.density[i] /
         STREAMS;
}

/* The columns of the potential at the cell's three nodes, in the rows of f. */
static void add_responses(const ModeStreams *low, int cell) {
  const Linearisation *linear = low->linear;
  const double width = nodal_width(&low->space->mesh, 0, cell);
  double *by_left = low->by_left + cell * low->order;
  restrict_cell(low, linear->response, cell, by_left);
  for (ptrdiff_t stream = 0, row = 0; row < low->kinetic; stream++) {
    const ptrdiff_t node = (ptrdiff_t)cell * LINE_NODES + stream / STREAMS;
    for (int k = 0; k < low->modes.count; k++, row++) {
      const double flow = low->space->directions->cosine[0][stream % STREAMS] * low->modes.flow[k];
      const double by_rise = by_left[row] / width + flow * linear->by_rise[node];
      const double by_bulge = flow * linear->by_bulge[node];
      by_left[row] = -by_rise - by_bulge / 2;
      *tiled_at(factors_of(low, cell), row, point_at(low, 1)) = by_bulge;
      *tiled_at(factors_of(low, cell), row, point_at(low, LAST_NODE)) = by_rise - by_bulge / 2;
    }
  }
}

/* The last point is a contact, whose row stays that of the identity. */
static void add_poisson(const ModeStreams *low, int cell) {
  const Tiled matrix = factors_of(low, cell);
  const bool is_last = cell == cells_of(low) - 1;
  for (int node = 1; node < (is_last ? LAST_NODE : LINE_NODES); node++) {
    const ptrdiff_t row = point_at(low, node);
    low->by_left[cell * low->order + row] = stiffness(low, cell, node, 0);
    for (int other = 1; other < LINE_NODES; other++)
      *tiled_at(matrix, row, point_at(low, other)) = stiffness(low, cell, node, other);
    for (int k = 0; k < STREAMS * low->modes.count; k++)
      *tiled_at(matrix, row, stream_at(low, node, 0) + k) =
          charge_weight(low, cell, node, k % low->modes.count);
  }
  if (!is_last)
    *tiled_at(matrix, point_at(low, LAST_NODE), point_at(low, LAST_NODE)) +=
        stiffness(low, cell + 1, 0, 0);
}

static void add_emission(const ModeStreams *low, int end) {
  const Spectrum *spectrum = low->space->spectrum;
  const int cell = wall_cell(low->space, end), node = end * LAST_NODE;
  const int emitted = end ? LEFTWARD : RIGHTWARD;
  double of_excess[MAX_ENERGIES], of_flux[MAX_ENERGIES];
  for (int i = 0; i < spectrum->size; i++) {
    of_excess[i] = spectrum->speed[i] * low->linear->by_excess[end][emitted * spectrum->width + i];
    of_flux[i] = spectrum->speed[i] * low->linear->by_flux[end][emitted * spectrum->width + i];
  }
  double by_excess[MAX_ENERGIES], by_flux[MAX_ENERGIES];
  modes_restrict(&low->modes, of_excess, by_excess);
  modes_restrict(&low->modes, of_flux, by_flux);
  const double lift = cell_lift(low->space, cell, emitted) / STREAMS;
  for (int s = 0; s < STREAMS; s++)
    for (int l = 0; l < low->modes.count; l++)
      for (int k = 0; k < low->modes.count; k++)
        *tiled_at(factors_of(low, cell), stream_at(low, node, emitted) + k,
                  stream_at(low, node, s) + l) -=
            lift * ((s != emitted) * by_excess[k] * low->modes.density[l] +
                    (s == emitted ? low->linear->leaving[end] : 1) *
                        low->space->directions->cosine[0][s] * by_flux[k] * low->modes.flux[l]);
}

static void keep_to_maxwellian(const ModeStreams *low, int cell) {
  static const double PINNED = 1e100;
  for (ptrdiff_t k = 0; k < low->kinetic; k++)
    if (k % low->modes.count > 0)
      *tiled_at(factors_of(low, cell), k, k) = PINNED;
}

static void assemble(const ModeStreams *low, int cell) {
  const Linearisation *linear = low->linear;
  const Tiled matrix = factors_of(low, cell);
  const double *growth = linear->growth + (ptrdiff_t)cell * nodal_cell_nodes(&low->space->mesh);
  cell_fill_matrix(
      &(CellOperator){low->space, &low->modes, &linear->medium, cell, linear->shift, growth},
      matrix);
  if (!has_ends(low->space))
    return;
  add_responses(low, cell);
  add_poisson(low, cell);
  if (low->modes.count < low->space->spectrum->width && linear->is_at_rest[cell])
    keep_to_maxwellian(low, cell);
}

/* Adds to a cell's right side what the unknowns of the cell before give it. */
static void take_from_left(const ModeStreams *low, int cell, const double *before, double *side) {
  const double potential = before[point_at(low, LAST_NODE)];
  const double *by_left = low->by_left + cell * low->order;
  low->kernels->add_product(low->modes.term[BY_SPEED], cell_lift(low->space, cell, RIGHTWARD),
                            before + stream_at(low, LAST_NODE, RIGHTWARD),
                            side + stream_at(low, 0, RIGHTWARD));
  for (ptrdiff_t row = 0; row < low->order; row++)
    side[row] -= by_left[row] * potential;
}

/* The cell before answers the right side in `work`, which lies in its tail. This leaves in `column`
 * what the answer gives this cell's right side. */
static void find_echo(const ModeStreams *low, int cell) {
  low->kernels->forward(factors_of(low, cell - 1), low->tail, low->work);
  low->kernels->backward(factors_of(low, cell - 1), stream_at(low, LAST_NODE, RIGHTWARD),
                         low->work);
  array_zero(low->column, low->order);
  take_from_left(low, cell, low->work, low->column);
}

static void add_echo(const ModeStreams *low, int cell, ptrdiff_t column, double factor) {
  for (ptrdiff_t row = 0; row < low->order; row += TILE) {
    double *restrict to = tiled_at(factors_of(low, cell), row, column);
    for (int k = 0; k < TILE; k++)
      to[k] += factor * low->column[row + k];
  }
}

/* The cell before feels this one by the stream that leaves, and in Poisson's equation. */
static void eliminate_left(const ModeStreams *low, int cell) {
  const double lift = cell_lift(low->space, cell - 1, LEFTWARD);
  for (int l = 0; l < low->modes.count; l++) {
    array_zero(low->work + low->tail, low->order - low->tail);
    for (ptrdiff_t k = 0; k < low->modes.count; k += TILE)
      array_copy(low->work + low->tail + k, tiled_at(low->modes.term[BY_SPEED], k, l), TILE);
    find_echo(low, cell);
    add_echo(low, cell, stream_at(low, 0, LEFTWARD) + l, -lift);
  }
  array_zero(low->work + low->tail, low->order - low->tail);
  low->work[point_at(low, LAST_NODE)] = 1;
  find_echo(low, cell);
  for (int k = 0; k < STREAMS * low->modes.count; k++)
    add_echo(low, cell, k, charge_weight(low, cell, 0, k % low->modes.count));
  for (int node = 1; node < LINE_NODES; node++)
    add_echo(low, cell, point_at(low, node), stiffness(low, cell, 0, node));
}

/* Writes the tail of the right side that the unknowns of the next cell give a cell. */
static void take_from_right(const ModeStreams *low, int cell, const double *after, double *side) {
  const double *left = after + stream_at(low, 0, LEFTWARD), *right = left + low->modes.count;
  double charge = 0;
  array_zero(side + low->tail, low->order - low->tail);
  low->kernels->add_product(low->modes.term[BY_SPEED], cell_lift(low->space, cell, LEFTWARD), left,
                            side + stream_at(low, LAST_NODE, LEFTWARD));
  for (int k = 0; k < low->modes.count; k++)
    charge += charge_weight(low, cell + 1, 0, k) * (left[k] + right[k]);
  for (int node = 1; node < LINE_NODES; node++)
    charge += stiffness(low, cell + 1, 0, node) * after[point_at(low, node)];
  side[point_at(low, LAST_NODE)] = -charge;
}

void mode_streams_factor(ModeStreams *low) {
  for (int cell = 0; cell < cells_of(low); cell++) {
    assemble(low, cell);
    for (int end = 0; end < ENDS; end++)
      if (low->linear->equations->emitter[end].neutral && cell == wall_cell(low->space, end))
        add_emission(low, end);
    if (cell > 0)
      eliminate_left(low, cell);
    low->kernels->factor(factors_of(low, cell));
  }
}

static void substitute_forward(const ModeStreams *low, int cell, Fields residual) {
  double *side = low->solution + cell * low->order;
  restrict_cell(low, residual.deviation, cell, side);
  if (has_ends(low->space))
    array_copy(side + low->kinetic, residual.charge + charge_point(cell, 1), CELL_POINTS);
  if (cell > 0)
    take_from_left(low, cell, low->work, side);
  low->kernels->forward(factors_of(low, cell), 0, side);
  array_copy(low->work + low->tail, side + low->tail, low->order - low->tail);
  low->kernels->backward(factors_of(low, cell),
                         stream_at(low, nodal_cell_nodes(&low->space->mesh) - 1, RIGHTWARD),
                         low->work);
}

static void substitute_backward(const ModeStreams *low, int cell, Fields change) {
  double *solution = low->solution + cell * low->order;
  if (cell < cells_of(low) - 1) {
    take_from_right(low, cell, solution + low->order, low->work);
    low->kernels->forward(factors_of(low, cell), low->tail, low->work);
    for (ptrdiff_t row = low->tail; row < low->order; row++)
      solution[row] += low->work[row];
  }
  low->kernels->backward(factors_of(low, cell), 0, solution);
  prolong_cell(low, solution, cell, change.deviation);
  for (int node = 1; node < nodal_cell_nodes(&low->space->mesh); node++)
    change.charge[charge_point(cell, node)] += solution[point_at(low, node)];
}

void mode_streams_correct(const ModeStreams *low, Fields residual, Fields change) {
  for (int cell = 0; cell < cells_of(low); cell++)
    substitute_forward(low, cell, residual);
  for (int cell = cells_of(low) - 1; cell >= 0; cell--)
    substitute_backward(low, cell, change);
}
