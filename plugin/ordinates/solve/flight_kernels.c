/* A block's unknowns are [direction][energy]. Each of its columns holds every mode part. */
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

/* The element that is solved k-th, and its inverses. */
INLINE int element_at(const Flight *in, int k) {
  return way_of(in) == RISING ? k : in->spectrum->grid.elements - 1 - k;
}

INLINE float *inverses_at(const Flight *in, int k) {
  const FlightSweep *sweep = in->sweep;
  const ptrdiff_t cells = nodal_cells(&in->space->mesh);
  const ptrdiff_t step = in->half * cells + (in->half ? in->cell : cells - 1 - in->cell);
  return sweep->inverses +
         (step * in->spectrum->grid.elements + k) * MODE_PARTS * sweep->order * sweep->order;
}

/* What the blocks of all its elements are made of. */
typedef struct Coefficients {
  double loss[MAX_ENERGIES];
  double turns[MAX_HALF][MAX_HALF]; /* [from][to] */
  double slope[MODE_PARTS];
} Coefficients;

INLINE void fill_coefficients(const Flight *in, Coefficients *of) {
  const Medium *medium = &in->sweep->linear->medium;
  FOR_ENERGIES(i, in->spectrum) {
    store(of->loss + i, splat(in->sweep->linear->shift));
  }
  for (int node = 0; node < in->nodes; node++) {
    const ptrdiff_t at = (ptrdiff_t)in->cell * in->nodes + node;
    const double share = nodal_share(&in->space->mesh, node);
    FOR_ENERGIES(i, in->spectrum) {
      accumulate(of->loss + i, share * (medium->rate[at] * load(in->spectrum->loss + i) +
                                        load(medium->impurities + at * in->spectrum->width + i)));
    }
  }
  for (int b = 0; b < in->count; b++)
    for (int a = 0; a < in->count; a++)
      of->turns[b][a] =
          directions_turning(in->space->directions, 0, in->force, in->first + a, in->first + b);
  for (ModePart part = 0; part < MODE_PARTS; part++)
    of->slope[part] =
        in->nodes > 1 ? in->sweep->modes.slope[part] / nodal_width(&in->space->mesh, 0, in->cell)
                      : 0;
}

/* The loss, the force and the streaming, into zeros. */
INLINE void fill_block(const Flight *in, const Coefficients *of, int lowest, double *block) {
  const ptrdiff_t height = in->sweep->height;
  for (int l = 0; l < ENERGY_NODES; l++) {
    const int i = lowest + l;
    double climb[ENERGY_NODES];
    for (int j = 0; j < ENERGY_NODES; j++)
      climb[j] = in->force * spectrum_climb(in->spectrum, way_of(in), lowest + j, i);
    for (int b = 0; b < in->count; b++) {
      const int own = b * ENERGY_NODES + l;
      const double cosine = cosine_of(in, b);
      double *column = block + own * MODE_PARTS * height, *twin = column + height;
      for (int a = 0; a < in->count; a++)
        column[a * ENERGY_NODES + l] = twin[a * ENERGY_NODES + l] =
            in->spectrum->bend[i] * of->turns[b][a];
      const double diagonal = column[own] + cosine * climb[l] + of->loss[i];
      for (int j = 0; j < ENERGY_NODES; j++)
        column[b * ENERGY_NODES + j] = twin[b * ENERGY_NODES + j] = cosine * climb[j];
      for (ModePart part = 0; part < MODE_PARTS; part++)
        column[part * height + own] = (part == COMPLEX_IMAGINARY ? 0 : diagonal) +
                                      of->slope[part] * fabs(cosine) * in->spectrum->speed[i];
    }
  }
}

/* One step of Gauss and Jordan's elimination in place, on the real matrix and the complex one.
 * Upwind transport is dissipative, and needs no pivots. */
INLINE void eliminate(ptrdiff_t order, ptrdiff_t height, ptrdiff_t k, double *block) {
  static const double UNIT[2 * MAX_ORDER] = {[MAX_ORDER] = 1};
  const ptrdiff_t stride = MODE_PARTS * height;
  double *pivot = block + k * stride;
  const double p = pivot[height + k], q = pivot[2 * height + k];
  const double per_real = 1 / pivot[k], per_square = 1 / (p * p + q * q);
  /* The pivot's row changes last, since all others read it. */
  for (ptrdiff_t pass = 1, last = k / LANES * LANES; pass <= height / LANES; pass++) {
    const ptrdiff_t next = last + pass * LANES, i = next < height ? next : next - height;
    const Lanes unit = load(UNIT + MAX_ORDER - k + i), rest = 1 - unit;
    const Lanes a = unit - rest * load(pivot + height + i),
                b = -rest * load(pivot + 2 * height + i);
    const Lanes r = (unit - rest * load(pivot + i)) * per_real;
    const Lanes u = (p * a + q * b) * per_square, v = (p * b - q * a) * per_square;
    for (double *column = block; column < block + order * stride; column += stride) {
      const double x = column[k], y = column[height + k], z = column[2 * height + k];
      store(column + i, rest * load(column + i) + x * r);
      store(column + height + i, rest * load(column + height + i) + y * u - z * v);
      store(column + 2 * height + i, rest * load(column + 2 * height + i) + y * v + z * u);
    }
    store(pivot + i, r);
    store(pivot + height + i, u);
    store(pivot + 2 * height + i, v);
  }
}

/* Without their padding: each column's last vector is overwritten by the next column. */
INLINE void pack(ptrdiff_t order, ptrdiff_t height, const double *block, float *inverses) {
  float packed[MODE_PARTS * MAX_ORDER * MAX_ORDER + LANES];
  for (ptrdiff_t column = 0; column < MODE_PARTS * order; column++)
    for (ptrdiff_t i = 0; i < order; i += LANES)
      store_floats(packed + column * order + i, load(block + column * height + i));
  memcpy(inverses, packed, (size_t)(MODE_PARTS * order * order) * sizeof(float));
}

static void invert(const FlightSweep *sweep, int cell, int half) {
  const Flight in = flight_of(sweep, cell, half);
  const ptrdiff_t size = MODE_PARTS * sweep->height * sweep->order;
  _Alignas(64) double block[MODE_PARTS * MAX_ORDER * MAX_ORDER];
  Coefficients coefficients;
  fill_coefficients(&in, &coefficients);
  for (int k = 0; k < in.spectrum->grid.elements; k++) {
    array_zero(block, size);
    fill_block(&in, &coefficients, element_at(&in, k) * ENERGY_NODES, block);
    for (ptrdiff_t pivot = 0; pivot < sweep->order; pivot++)
      eliminate(sweep->order, sweep->height, pivot, block);
    pack(sweep->order, sweep->height, block, inverses_at(&in, k));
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

/* An element's right side, with what crosses its edge from the element that was found last. */
INLINE void enter_element(const Flight *in, int lowest, ModeRows rows,
                          double found[MODE_PARTS][MAX_ORDER], double side[MAX_ORDER][MODE_PARTS]) {
  const EnergyGrid *grid = &in->spectrum->grid;
  const bool rises = way_of(in) == RISING;
  const double *trace = rises ? grid->high : grid->low;
  const double *lift = (rises ? grid->from_low : grid->from_above) + lowest;
  for (ptrdiff_t a = 0; a < in->count; a++) {
    const double along = fabs(in->force * cosine_of(in, (int)a));
    for (int part = 0; part < MODE_PARTS; part++) {
      const double *f = found[part] + a * ENERGY_NODES;
      const double flux = along * (trace[0] * f[0] + trace[1] * f[1] + trace[2] * f[2]);
      for (int l = 0; l < ENERGY_NODES; l++)
        side[a * ENERGY_NODES + l][part] = rows[a][part][lowest + l] + lift[l] * flux;
    }
  }
}

INLINE void solve_element(const Flight *in, int k, ModeRows rows,
                          double found[MODE_PARTS][MAX_ORDER]) {
  enum { AHEAD = 1024 }; /* floats: the inverses outgrow the caches */
  const ptrdiff_t order = in->sweep->order;
  const int lowest = element_at(in, k) * ENERGY_NODES;
  const float *inverses = inverses_at(in, k);
  double side[MAX_ORDER][MODE_PARTS];
  enter_element(in, lowest, rows, found, side);
  for (ptrdiff_t i = 0; i < order; i += LANES) {
    Lanes sum[5] = {0};
    for (ptrdiff_t j = 0; j < order; j++) {
      const float *column = inverses + j * MODE_PARTS * order + i;
      const Lanes real = load_floats(column + order), imaginary = load_floats(column + 2 * order);
      sum[0] += load_floats(column) * side[j][REAL_MODE];
      sum[1] += real * side[j][COMPLEX_REAL];
      sum[2] += imaginary * side[j][COMPLEX_IMAGINARY];
      sum[3] += real * side[j][COMPLEX_IMAGINARY];
      sum[4] += imaginary * side[j][COMPLEX_REAL];
      __builtin_prefetch(column + AHEAD + 2 * i);
      __builtin_prefetch(column + AHEAD + 2 * i + 3 * LANES / 2);
    }
    store(found[REAL_MODE] + i, sum[0]);
    store(found[COMPLEX_REAL] + i, sum[1] - sum[2]);
    store(found[COMPLEX_IMAGINARY] + i, sum[3] + sum[4]);
  }
  for (int a = 0; a < in->count; a++)
    for (int part = 0; part < MODE_PARTS; part++)
      for (int l = 0; l < ENERGY_NODES; l++)
        rows[a][part][lowest + l] = found[part][a * ENERGY_NODES + l];
}

// NOLINTEND(clang-analyzer-core.*)

static void solve(const FlightSweep *sweep, int cell, int half, const double *source, double *f) {
  const Flight in = flight_of(sweep, cell, half);
  _Alignas(64) ModeRows rows;
  _Alignas(64) double found[MODE_PARTS][MAX_ORDER] = {{0}};
  for (int a = 0; a < in.count; a++)
    gather_side(&in, a, source, f, rows[a]);
  for (int k = 0; k < in.spectrum->grid.elements; k++)
    solve_element(&in, k, rows, found);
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
