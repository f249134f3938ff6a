#include "ordinates/transport/charge_balance.h"

#include "base/lapack.h"

enum { SIDE_BANDS = LAST_NODE, BAND_HEIGHT = 3 * SIDE_BANDS + 1, MAX_ITERATIONS = 100 };

/* Of the potential: Newton's next step would be lost in round-off. */
static const double SETTLED = 1e-9;

typedef struct Balance {
  const Equations *equations;
  const NodalMesh *mesh;
  Fields state;
  double *band, *change, *moved, *factor;
  int *pivots;
  Ramp *ramps;
} Balance;

/* The last point is a contact, and has no equation. */
static void fill_band(const Balance *balance, int order) {
  const NodalMesh *mesh = balance->mesh;
  array_zero(balance->band, (ptrdiff_t)order * BAND_HEIGHT);
  for (int cell = 0; cell < nodal_cells(mesh); cell++) {
    const double width = nodal_width(mesh, 0, cell);
    for (int node = 0; node < LINE_NODES; node++) {
      const double density = fmax(balance->state.density[cell * LINE_NODES + node], 0);
      for (int other = 0; other < LINE_NODES; other++) {
        const ptrdiff_t row = charge_point(cell, node), column = charge_point(cell, other);
        if (row >= 0 && row < order && column >= 0 && column < order)
          balance->band[column * BAND_HEIGHT + 2 * SIDE_BANDS + row - column] +=
              balance->equations->problem->gamma * STIFFNESS[node][other] / width +
              (node == other ? 2 * NODE_WEIGHT[node] * width * density : 0);
      }
    }
  }
}

/* A rise goes by its logarithm, since the density follows it. Returns the largest. */
static double take_step(const Balance *balance, int order) {
  const NodalMesh *mesh = balance->mesh;
  double largest = 0;
  for (int point = 0; point < order; point++) {
    const double change = balance->change[point];
    balance->change[point] = change > 0 ? log1p(2 * change) / 2 : change;
    largest = fmax(largest, fabs(change));
  }
  for (ptrdiff_t node = 0; node < nodal_nodes(mesh); node++) {
    const ptrdiff_t point = charge_point((int)(node / LINE_NODES), (int)(node % LINE_NODES));
    const double factor =
        point >= 0 && balance->state.density[node] > 0 ? exp(2 * balance->change[point]) : 1;
    balance->state.density[node] *= factor;
    balance->factor[node] *= factor;
  }
  ramps_from_points(mesh, balance->change, balance->ramps);
  charge_from_ramps(mesh, balance->equations->problem->gamma, balance->ramps, balance->moved);
  for (int point = 0; point < order; point++)
    balance->state.charge[point] += balance->moved[point];
  return largest;
}

static void iterate(const Balance *balance) {
  const PhaseSpace *space = &balance->equations->space;
  const int order = (int)charge_points(balance->mesh) - 1;
  const int bands = SIDE_BANDS, height = BAND_HEIGHT, one = 1;
  for (ptrdiff_t node = 0; node < nodal_nodes(balance->mesh); node++)
    balance->factor[node] = 1;
  for (int count = 0, info = 0; count < MAX_ITERATIONS; count++) {
    array_copy(balance->change, balance->state.charge, order);
    equations_add_charge(balance->equations, -1, balance->state.density, balance->change);
    fill_band(balance, order);
    dgbsv_(&order, &bands, &bands, &one, balance->band, &height, balance->pivots, balance->change,
           &order, &info);
    if (info != 0 || !(take_step(balance, order) > SETTLED))
      break;
  }
  const ptrdiff_t size = phase_node_size(space);
  for (ptrdiff_t node = 0; node < nodal_nodes(balance->mesh); node++)
    for (ptrdiff_t k = node * size; k < (node + 1) * size; k++)
      balance->state.deviation[k] *= balance->factor[node];
}

bool charge_balance(const Equations *equations, Fields state) {
  const NodalMesh *mesh = &equations->space.mesh;
  const ptrdiff_t points = charge_points(mesh);
  if (points == 0)
    return true;
  Balance balance = {.equations = equations,
                     .mesh = mesh,
                     .state = state,
                     .band = array_create((BAND_HEIGHT + 2) * points + nodal_nodes(mesh)),
                     .pivots = calloc((size_t)points, sizeof(int)),
                     .ramps = calloc((size_t)nodal_cells(mesh), sizeof(Ramp))};
  const bool created = balance.band && balance.pivots && balance.ramps;
  if (created) {
    balance.change = balance.band + BAND_HEIGHT * points;
    balance.moved = balance.change + points;
    balance.factor = balance.moved + points;
    iterate(&balance);
  }
  free(balance.band);
  free(balance.pivots);
  free(balance.ramps);
  return created;
}
