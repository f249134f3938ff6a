#include "base/lanes.h"
#include "ordinates/solve/cell_matrix.h"
#include "ordinates/solve/element_streams.h"

enum { ORDER = ELEMENT_ORDER, SPEED = 0, BEND, LOSS };

/* The first unknowns of the streams at a cell's faces. */
enum {
  LEAVES_LEFT = LEFTWARD * ENERGY_NODES,
  ENTERS_LEFT = RIGHTWARD * ENERGY_NODES,
  ENTERS_RIGHT = LAST_NODE * STREAMS * ENERGY_NODES + LEAVES_LEFT,
  LEAVES_RIGHT = LAST_NODE * STREAMS * ENERGY_NODES + ENTERS_LEFT
};

/* LANES elements in one cell. */
typedef struct Place {
  const ElementStreams *streams;
  const PhaseSpace *space;
  int cell;
  ptrdiff_t element;
} Place;

typedef Lanes Matrix[ORDER][ORDER]; /* [column][row] */

INLINE Lanes term_at(Place at, ElementTerm term, int row, int column) {
  return load(element_term(at.streams, term, row, column) + at.element);
}

/* Of the inflow through a face of a cell, at one of the element's energies. */
INLINE Lanes lift_at(Place at, int cell, int l) {
  return cell_lift(at.space, cell, RIGHTWARD) * term_at(at, OWN_DIAGONALS, SPEED, l);
}

INLINE float *inverse_at(Place at, int cell, int row, int column) {
  return at.streams->inverses + (cell * at.streams->elements + at.element) * ORDER * ORDER +
         (column * ORDER + row) * LANES;
}

INLINE double *solution_at(Place at, int cell, int unknown) {
  return at.streams->solution + (cell * ORDER + unknown) * at.streams->elements + at.element;
}

INLINE Lanes impurities_at(Place at, int node, int l) {
  const Spectrum *spectrum = at.space->spectrum;
  const double *rates = at.streams->linear->medium.impurities +
                        ((ptrdiff_t)at.cell * LINE_NODES + node) * spectrum->width;
  double lanes[LANES];
  for (ptrdiff_t k = 0; k < LANES; k++)
    lanes[k] =
        at.element + k < spectrum->grid.elements ? rates[(at.element + k) * ENERGY_NODES + l] : 0;
  return load(lanes);
}

/* The force and the collisions at a node. */
INLINE void add_local_terms(Place at, int node, Matrix matrix) {
  const Linearisation *linear = at.streams->linear;
  const Directions *directions = at.space->directions;
  const double force = linear->medium.force[0][at.cell];
  const double rate = linear->medium.rate[at.cell * LINE_NODES + node];
  for (int l = 0; l < ENERGY_NODES; l++) {
    const Lanes impurities = impurities_at(at, node, l) / 2;
    for (int k = 0; k < STREAMS * STREAMS; k++) {
      const int a = k / STREAMS, b = k % STREAMS, sign = a == b ? 1 : -1;
      const double along = a == b ? force * directions->cosine[0][a] : 0;
      Lanes *rows =
          matrix[(node * STREAMS + b) * ENERGY_NODES + l] + (node * STREAMS + a) * ENERGY_NODES;
      for (int j = 0; j < ENERGY_NODES; j++)
        rows[j] +=
            along * term_at(at, along > 0 ? OWN_RISING : OWN_FALLING, j, l) -
            rate / 2 *
                (term_at(at, OWN_GAIN, j, l) + (double)sign * term_at(at, OWN_POLAR_GAIN, j, l));
      rows[l] += (double)sign * impurities + directions_turning(directions, 0, force, a, b) *
                                                 term_at(at, OWN_DIAGONALS, BEND, l);
      if (a == b)
        rows[l] += linear->shift + rate * term_at(at, OWN_DIAGONALS, LOSS, l);
    }
  }
}

INLINE void add_streaming(Place at, Matrix matrix) {
  const double per_width = 1 / nodal_width(&at.space->mesh, 0, at.cell);
  for (int k = 0; k < STREAMS * ENERGY_NODES; k++) {
    const Lanes velocity = per_width * at.space->directions->cosine[0][k / ENERGY_NODES] *
                           term_at(at, OWN_DIAGONALS, SPEED, k % ENERGY_NODES);
    for (int node = 0; node < LINE_NODES; node++)
      for (int m = 0; m < LINE_NODES; m++)
        matrix[m * STREAMS * ENERGY_NODES + k][node * STREAMS * ENERGY_NODES + k] +=
            NODE_SLOPE[node][m] * velocity;
  }
  for (int l = 0; l < ENERGY_NODES; l++) {
    matrix[ENTERS_LEFT + l][ENTERS_LEFT + l] += lift_at(at, at.cell, l);
    matrix[ENTERS_RIGHT + l][ENTERS_RIGHT + l] += lift_at(at, at.cell, l);
  }
}

/* Gauss and Jordan's elimination in place, without pivots. */
INLINE void invert(Matrix matrix) {
  for (int k = 0; k < ORDER; k++) {
    const Lanes per_pivot = 1 / matrix[k][k];
    Lanes column[ORDER];
#pragma GCC unroll 18
    for (int i = 0; i < ORDER; i++)
      column[i] = -per_pivot * matrix[k][i];
    for (int j = 0; j < ORDER; j++) {
      const Lanes factor = matrix[j][k];
#pragma GCC unroll 18
      for (int i = 0; i < ORDER; i++)
        matrix[j][i] += factor * column[i];
      matrix[j][k] = factor * per_pivot;
    }
#pragma GCC unroll 18
    for (int i = 0; i < ORDER; i++)
      matrix[k][i] = column[i];
    matrix[k][k] = per_pivot;
  }
}

/* The cells before send back a share of what leaves to the left: their albedo. */
static void factor(const ElementStreams *streams) {
  const PhaseSpace *space = streams->linear->space;
  for (Place at = {streams, space, 0, 0}; at.element < space->spectrum->grid.elements;
       at.element += LANES) {
    Lanes albedo[ENERGY_NODES][ENERGY_NODES] = {0};
    for (at.cell = 0; at.cell < nodal_cells(&space->mesh); at.cell++) {
      _Alignas(64) Matrix matrix = {0};
      for (int node = 0; node < LINE_NODES; node++)
        add_local_terms(at, node, matrix);
      add_streaming(at, matrix);
      for (int l = 0; l < ENERGY_NODES; l++)
        for (int j = 0; j < ENERGY_NODES; j++)
          matrix[LEAVES_LEFT + l][ENTERS_LEFT + j] -= lift_at(at, at.cell, j) * albedo[l][j];
      invert(matrix);
      for (int l = 0; l < ENERGY_NODES; l++)
        for (int j = 0; j < ENERGY_NODES; j++)
          albedo[l][j] = matrix[ENTERS_RIGHT + l][LEAVES_RIGHT + j] * lift_at(at, at.cell, l);
      float *inverse = inverse_at(at, at.cell, 0, 0);
      for (ptrdiff_t k = 0; k < ORDER * ORDER; k++)
        store_floats(inverse + k * LANES, matrix[k / ORDER][k % ORDER]);
    }
  }
}

/* Adds some columns of the cell's inverse, times their right sides, in two halves of the rows. */
INLINE void add_columns(Place at, int first, int count, const Lanes *side, bool is_new) {
  enum { HALF = ORDER / 2 };
  for (int row = 0; row < ORDER; row += HALF) {
    Lanes sum[HALF];
#pragma GCC unroll 9
    for (int i = 0; i < HALF; i++)
      sum[i] = is_new ? splat(0) : load(solution_at(at, at.cell, row + i));
    for (int j = 0; j < count; j++) {
      const float *column = inverse_at(at, at.cell, row, first + j);
#pragma GCC unroll 9
      for (ptrdiff_t i = 0; i < HALF; i++)
        sum[i] += load_floats(column + i * LANES) * side[j];
    }
#pragma GCC unroll 9
    for (int i = 0; i < HALF; i++)
      store(solution_at(at, at.cell, row + i), sum[i]);
  }
}

/* Between a cell's rows of energies and its rows of elements. */
INLINE void exchange(Place at, double *rows, bool to_elements) {
  const Spectrum *spectrum = at.space->spectrum;
  const ptrdiff_t stride = at.streams->elements, count = spectrum->grid.elements;
  for (int k = 0; k < LINE_NODES * STREAMS; k++) {
    double *row = rows + (at.cell * LINE_NODES * STREAMS + k) * spectrum->width;
    double *own = solution_at(at, at.cell, k * ENERGY_NODES);
    for (ptrdiff_t e = 0; e < count; e++) {
#pragma GCC unroll 3
      for (int l = 0; l < ENERGY_NODES; l++) {
        if (to_elements)
          own[l * stride + e] = row[e * ENERGY_NODES + l];
        else
          row[e * ENERGY_NODES + l] = own[l * stride + e];
      }
    }
  }
}

static void solve(const ElementStreams *streams, const double *side, double *f) {
  const PhaseSpace *space = streams->linear->space;
  const int cells = nodal_cells(&space->mesh), elements = space->spectrum->grid.elements;
  for (int cell = 0; cell < cells; cell++)
    exchange((Place){streams, space, cell, 0}, (double *)side, true);
  for (int cell = 0; cell < cells; cell++) {
    for (Place at = {streams, space, cell, 0}; at.element < elements; at.element += LANES) {
      Lanes own[ORDER];
      for (int k = 0; k < ORDER; k++)
        own[k] = load(solution_at(at, cell, k));
      for (int l = 0; l < ENERGY_NODES && cell > 0; l++)
        own[ENTERS_LEFT + l] +=
            lift_at(at, cell, l) * load(solution_at(at, cell - 1, LEAVES_RIGHT + l));
      add_columns(at, 0, ORDER, own, true);
    }
  }
  for (int cell = cells - 2; cell >= 0; cell--) {
    for (Place at = {streams, space, cell, 0}; at.element < elements; at.element += LANES) {
      Lanes entering[ENERGY_NODES];
      for (int l = 0; l < ENERGY_NODES; l++)
        entering[l] = lift_at(at, cell, l) * load(solution_at(at, cell + 1, LEAVES_LEFT + l));
      add_columns(at, ENTERS_RIGHT, ENERGY_NODES, entering, false);
    }
  }
  for (int cell = 0; cell < cells; cell++)
    exchange((Place){streams, space, cell, 0}, f, false);
}

const ElementKernels KERNEL_NAME(element_kernels) = {factor, solve};
