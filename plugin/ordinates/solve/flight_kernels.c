/* A block's unknowns are [direction][energy]. Its matrix is stored by columns. */
#include "ordinates/solve/cell_matrix.h"
#include "ordinates/solve/flight_sweep.h"
#include "ordinates/transport/boltzmann_terms.h"

enum { MAX_HALF = MAX_RINGS / 2, MAX_ORDER = MAX_HALF * ENERGY_NODES };

/* One half of the directions in one cell. */
typedef struct Flight {
  const FlightSweep *sweep;
  const PhaseSpace *space;
  const Spectrum *spectrum;
  int cell, half, nodes;
  int first, count; /* of the directions */
  double force;
} Flight;

INLINE Flight flight_of(const FlightSweep *sweep, int cell, int half) {
  const PhaseSpace *space = sweep->linear->space;
  const int count = space->directions->count / 2;
  return (Flight){sweep,        space, space->spectrum,
                  cell,         half,  nodal_cell_nodes(&space->mesh),
                  half * count, count, sweep->force[cell]};
}

INLINE double cosine_of(const Flight *in, int a) {
  return in->space->directions->cosine[0][in->first + a];
}

INLINE Way way_of(const Flight *in) {
  return in->force * cosine_of(in, 0) > 0 ? RISING : FALLING;
}

INLINE double mean_loss(const Flight *in, int i) {
  const Medium *medium = &in->sweep->linear->medium;
  double loss = in->sweep->linear->shift;
  for (int node = 0; node < in->nodes; node++) {
    const ptrdiff_t at = (ptrdiff_t)in->cell * in->nodes + node;
    loss +=
        nodal_share(&in->space->mesh, node) * (medium->rate[at] * in->spectrum->loss[i] +
                                               medium->impurities[at * in->spectrum->width + i]);
  }
  return loss;
}

/* The loss and the force, into zeros. */
INLINE void fill_block(const Flight *in, int lowest, double *matrix) {
  const ptrdiff_t height = in->sweep->height;
  for (int l = 0; l < ENERGY_NODES; l++) {
    const double loss = mean_loss(in, lowest + l), bend = in->spectrum->bend[lowest + l];
    for (int b = 0; b < in->count; b++) {
      double *column = matrix + (b * ENERGY_NODES + l) * height;
      for (int j = 0; j < ENERGY_NODES; j++)
        column[b * ENERGY_NODES + j] =
            in->force * cosine_of(in, b) *
            spectrum_climb(in->spectrum, way_of(in), lowest + j, lowest + l);
      column[b * ENERGY_NODES + l] += loss;
      for (int a = 0; a < in->count; a++)
        column[a * ENERGY_NODES + l] +=
            bend *
            directions_turning(in->space->directions, 0, in->force, in->first + a, in->first + b);
    }
  }
}

INLINE void add_streaming(const Flight *in, int lowest, ModePart part, double *matrix) {
  const double slope =
      in->nodes > 1 ? in->sweep->modes.slope[part] / nodal_width(&in->space->mesh, 0, in->cell) : 0;
  for (int a = 0; a < in->count; a++)
    for (int l = 0; l < ENERGY_NODES; l++)
      matrix[(a * ENERGY_NODES + l) * (in->sweep->height + 1)] +=
          slope * fabs(cosine_of(in, a)) * in->spectrum->speed[lowest + l];
}

/* Gauss and Jordan's elimination in place. Upwind transport is dissipative, and needs no pivots. */
INLINE void invert_block(ptrdiff_t order, ptrdiff_t height, bool is_complex, double *real,
                         double *imaginary) {
  for (ptrdiff_t k = 0; k < order; k++) {
    double x[MAX_ORDER], y[MAX_ORDER];
    for (ptrdiff_t j = 0; j < order; j++) {
      x[j] = real[j * height + k];
      y[j] = is_complex ? imaginary[j * height + k] : 0;
      real[j * height + k] = j == k;
      if (is_complex)
        imaginary[j * height + k] = 0;
    }
    const double per_square = 1 / (x[k] * x[k] + y[k] * y[k]);
    const double p = x[k] * per_square, q = -y[k] * per_square;
    for (ptrdiff_t i = 0; i < height; i += LANES) {
      const Lanes a = load(real + k * height + i);
      const Lanes b = is_complex ? load(imaginary + k * height + i) : splat(0);
      const Lanes u = p * a - q * b, v = p * b + q * a;
      for (ptrdiff_t j = 0; j < order; j++) {
        accumulate(real + j * height + i, is_complex ? y[j] * v - x[j] * u : -x[j] * u);
        if (is_complex)
          accumulate(imaginary + j * height + i, -x[j] * v - y[j] * u);
      }
      store(real + k * height + i, u);
      if (is_complex)
        store(imaginary + k * height + i, v);
    }
  }
}

static void invert(const FlightSweep *sweep, int cell, int half) {
  const Flight in = flight_of(sweep, cell, half);
  const ptrdiff_t size = sweep->order * sweep->height;
  _Alignas(64) double parts[MODE_PARTS * MAX_ORDER * MAX_ORDER];
  for (int element = 0; element < in.spectrum->grid.elements; element++) {
    array_zero(parts, MODE_PARTS * size);
    fill_block(&in, element * ENERGY_NODES, parts);
    array_copy(parts + size, parts, size);
    for (ModePart part = 0; part < MODE_PARTS; part++)
      add_streaming(&in, element * ENERGY_NODES, part, parts + part * size);
    invert_block(sweep->order, sweep->height, false, parts, NULL);
    invert_block(sweep->order, sweep->height, true, parts + size, parts + 2 * size);
    float *inverse = flight_inverse(sweep, cell, half, element);
    for (ptrdiff_t k = 0; k < MODE_PARTS * size; k += LANES)
      store_floats(inverse + k, load(parts + k));
  }
}

/* Of a direction's row at a node, which is counted downwind. */
INLINE ptrdiff_t row_at(const Flight *in, int place, int direction) {
  const int node = in->half ? place : in->nodes - 1 - place;
  return (((ptrdiff_t)in->cell * in->nodes + node) * in->space->directions->count + direction) *
         in->spectrum->width;
}

typedef double ModeRows[MAX_HALF][MODE_PARTS][MAX_ENERGIES];

/* The source, with what enters through the upwind face and from the half that is solved. */
INLINE void gather_side(const Flight *in, int a, const double *source, const double *f,
                        double side[MODE_PARTS][MAX_ENERGIES]) {
  const Spectrum *spectrum = in->spectrum;
  const int own = in->first + a, other = in->count - in->first;
  const bool turned_into = in->half != in->sweep->first_half && way_of(in) == RISING;
  const bool has_upwind = in->cell != wall_cell(in->space, !in->half);
  const double lift = has_upwind ? cell_lift(in->space, in->cell, own) : 0;
  double turns[MAX_HALF];
  for (int b = 0; b < in->count; b++)
    turns[b] = directions_turning(in->space->directions, 0, in->force, own, other + b);
  FOR_ENERGIES(i, spectrum) {
    Lanes sum[MODE_PARTS] = {0};
    for (int place = 0; place < in->nodes; place++) {
      Lanes value = load(source + row_at(in, place, own) + i);
      if (place == 0 && has_upwind)
        value += lift * load(spectrum->speed + i) * load(f + row_at(in, -1, own) + i);
      if (turned_into)
        value -= load(spectrum->bend + i) *
                 rows_times(f + row_at(in, place, other) + i, spectrum->width, turns, in->count);
      for (int part = 0; part < MODE_PARTS; part++)
        sum[part] += in->sweep->modes.of_node[part][place] * value;
    }
    for (int part = 0; part < MODE_PARTS; part++)
      store(side[part] + i, sum[part]);
  }
}

// NOLINTBEGIN(clang-analyzer-core.*): it supposes a cell without directions

/* An element's right side, with what crosses its edge from the element that is solved. */
INLINE void enter_element(const Flight *in, int lowest, int upwind, ModeRows rows,
                          double side[MODE_PARTS][MAX_ORDER]) {
  const EnergyGrid *grid = &in->spectrum->grid;
  const bool is_first = upwind < 0 || upwind >= grid->size;
  const double *trace = upwind < lowest ? grid->high : grid->low;
  const double *lift = (upwind < lowest ? grid->from_low : grid->from_above) + lowest;
  for (int a = 0; a < in->count; a++) {
    const double along = is_first ? 0 : fabs(in->force * cosine_of(in, a));
    for (int part = 0; part < MODE_PARTS; part++) {
      const double *f = rows[a][part] + (is_first ? lowest : upwind);
      const double flux = along * (trace[0] * f[0] + trace[1] * f[1] + trace[2] * f[2]);
      for (int l = 0; l < ENERGY_NODES; l++)
        side[part][a * ENERGY_NODES + l] = rows[a][part][lowest + l] + lift[l] * flux;
    }
  }
}

INLINE void solve_element(const Flight *in, int element, int upwind, ModeRows rows) {
  const ptrdiff_t order = in->sweep->order, height = in->sweep->height, size = order * height;
  const float *inverse = flight_inverse(in->sweep, in->cell, in->half, element);
  _Alignas(64) double side[MODE_PARTS][MAX_ORDER], found[MODE_PARTS][MAX_ORDER];
  enter_element(in, element * ENERGY_NODES, upwind * ENERGY_NODES, rows, side);
  for (ptrdiff_t i = 0; i < height; i += LANES) {
    Lanes sum[5] = {0};
    for (ptrdiff_t j = 0; j < order; j++) {
      const float *column = inverse + j * height + i;
      const Lanes real = load_floats(column + size), imaginary = load_floats(column + 2 * size);
      sum[0] += load_floats(column) * side[REAL_MODE][j];
      sum[1] += real * side[COMPLEX_REAL][j];
      sum[2] += imaginary * side[COMPLEX_IMAGINARY][j];
      sum[3] += real * side[COMPLEX_IMAGINARY][j];
      sum[4] += imaginary * side[COMPLEX_REAL][j];
    }
    store(found[REAL_MODE] + i, sum[0]);
    store(found[COMPLEX_REAL] + i, sum[1] - sum[2]);
    store(found[COMPLEX_IMAGINARY] + i, sum[3] + sum[4]);
  }
  for (int a = 0; a < in->count; a++)
    for (int part = 0; part < MODE_PARTS; part++)
      array_copy(rows[a][part] + element * ENERGY_NODES, found[part] + a * ENERGY_NODES,
                 ENERGY_NODES);
}

// NOLINTEND(clang-analyzer-core.*)

static void solve(const FlightSweep *sweep, int cell, int half, const double *source, double *f) {
  const Flight in = flight_of(sweep, cell, half);
  const int elements = in.spectrum->grid.elements, step = way_of(&in) == RISING ? 1 : -1;
  _Alignas(64) ModeRows rows;
  for (int a = 0; a < in.count; a++)
    gather_side(&in, a, source, f, rows[a]);
  for (int element = step > 0 ? 0 : elements - 1; element >= 0 && element < elements;
       element += step)
    solve_element(&in, element, element - step, rows);
  for (int a = 0; a < in.count; a++) {
    for (int place = 0; place < in.nodes; place++) {
      double *row = f + row_at(&in, place, in.first + a);
      FOR_ENERGIES(i, in.spectrum) {
        store(row + i,
              rows_times(rows[a][0] + i, MAX_ENERGIES, sweep->modes.at_node[place], MODE_PARTS));
      }
    }
  }
}

const FlightKernels KERNEL_NAME(flight_kernels) = {invert, solve};
