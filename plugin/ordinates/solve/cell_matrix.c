#include "ordinates/solve/cell_matrix.h"

enum { LONGEST_COLUMN = MOST_CELL_ROWS * MAX_ENERGIES + TILE };

typedef struct Assembly {
  const CellOperator *of;
  const Directions *directions;
  const Spectrum *spectrum;
  Tiled matrix;
  double force;
  int nodes;
} Assembly;

static ptrdiff_t at(const Assembly *in, int node, int a, int i) {
  return cell_unknown(in->of->space, node, a, i);
}

static double *entry(const Assembly *in, ptrdiff_t row, int node, int a, int i) {
  return tiled_at(in->matrix, row, at(in, node, a, i));
}

static double rate_at(const Assembly *in, int node) {
  return in->of->medium->rate[(ptrdiff_t)in->of->cell * in->nodes + node];
}

static const double *impurities_at_node(const Assembly *in, int node) {
  return in->of->medium->impurities +
         ((ptrdiff_t)in->of->cell * in->nodes + node) * in->spectrum->width;
}

static void add_streaming(const Assembly *in, int node, int a, int i) {
  const PhaseSpace *space = in->of->space;
  const ptrdiff_t row = at(in, node, a, i);
  const double cosine = in->directions->cosine[0][a], speed = in->spectrum->speed[i];
  const double per_width = 1 / nodal_width(&space->mesh, 0, in->of->cell);
  for (int m = 0; m < LINE_NODES; m++)
    *entry(in, row, m, a, i) += cosine * speed * per_width * NODE_SLOPE[node][m];
  if (node == (cosine > 0 ? 0 : LAST_NODE))
    *entry(in, row, node, a, i) += LIFT * fabs(cosine) * per_width * speed;
}

static void add_acceleration(const Assembly *in, int node, int a, int i) {
  const ptrdiff_t row = at(in, node, a, i);
  const double along = in->force * in->directions->cosine[0][a];
  const Way way = along > 0 ? RISING : FALLING;
  const int lowest = i + climb_offset(way);
  for (int l = lowest; l < lowest + CLIMB_DIAGONALS; l++)
    if (l >= 0 && l < in->spectrum->size)
      *entry(in, row, node, a, l) += along * spectrum_climb(in->spectrum, way, i, l);
  for (int b = 0; b < in->directions->count; b++)
    *entry(in, row, node, b, i) +=
        in->spectrum->bend[i] * directions_turning(in->directions, 0, in->force, a, b);
}

/* The free flight and the loss by collisions, as if f were r. */
static void add_flight(const Assembly *in, int node, int a) {
  for (int i = 0; i < in->spectrum->size; i++) {
    *entry(in, at(in, node, a, i), node, a, i) +=
        in->of->shift + rate_at(in, node) * in->spectrum->loss[i] + impurities_at_node(in, node)[i];
    add_acceleration(in, node, a, i);
    if (in->nodes > 1)
      add_streaming(in, node, a, i);
  }
}

static void add_rebound(const Assembly *in, int node, int a, int top) {
  const EnergyGrid *grid = &in->spectrum->grid;
  const double along = fmin(in->force * in->directions->cosine[0][a], 0);
  for (int i = top; i < top + ENERGY_NODES && top >= 0; i++)
    for (int l = top; l < top + ENERGY_NODES; l++)
      *entry(in, at(in, node, a, i), node, in->directions->opposite[a], l) +=
          along * grid->from_high[i] * grid->high[l];
}

/* What the polar phonon gives direction a, by harmonic m of direction b. */
static void add_forward(const Assembly *in, int node, int a, int b, int m) {
  const Spectrum *spectrum = in->spectrum;
  const Directions *directions = in->directions;
  const double *gain = spectrum_polar_gain(spectrum, directions->degree[m]);
  const double factor = rate_at(in, node) * directions->harmonic[a][m] * directions->share[b] *
                        directions->harmonic[b][m];
  for (int i = 0; i < spectrum->polar_width && i < spectrum->size; i++) {
    const Columns needed = spectrum->polar_columns[i / WIDEST_LANES];
    for (int l = needed.first; l < needed.end; l++)
      *entry(in, at(in, node, a, i), node, b, l) -= factor * gain[l * spectrum->polar_width + i];
  }
}

/* What the force's term makes of M in one direction. */
static void accelerate_maxwellian(const Assembly *in, int a, double *rate) {
  const Spectrum *spectrum = in->spectrum;
  const EnergyGrid *grid = &spectrum->grid;
  const double along = in->force * in->directions->cosine[0][a];
  const Way way = along > 0 ? RISING : FALLING;
  double turning = 0;
  for (int b = 0; b < in->directions->count; b++)
    turning += directions_turning(in->directions, 0, in->force, a, b);
  for (int i = 0; i < spectrum->size; i++) {
    const int first = i - i % ENERGY_NODES;
    const double rebounding = way == FALLING ? grid->from_high[i] - grid->from_above[i] : 0;
    double climb = rebounding * array_dot(grid->high, grid->maxwellian + first, ENERGY_NODES);
    for (int l = i + climb_offset(way); l < i + climb_offset(way) + CLIMB_DIAGONALS; l++)
      if (l >= 0 && l < grid->size)
        climb += spectrum_climb(spectrum, way, i, l) * grid->maxwellian[l];
    rate[i] = along * climb + turning * grid->bend[i] * grid->maxwellian[i];
  }
}

/* The part n M of f follows the fitted derivative, in the place of the plain one and the force.
 * Writes the column of n at node m, into zeros. */
static void fill_fitting(const Assembly *in, int m, double *column) {
  const Spectrum *spectrum = in->spectrum;
  const CellOperator *of = in->of;
  for (int a = 0; a < in->directions->count; a++) {
    double accelerated[MAX_ENERGIES] = {0};
    accelerate_maxwellian(in, a, accelerated);
    for (int i = 0; i < spectrum->size; i++)
      column[at(in, m, a, i)] = -accelerated[i];
    for (int node = 0; node < in->nodes && node < LINE_NODES; node++) {
      const double drive =
          in->nodes == 1 ? -2 * in->force
                         : of->medium->fitting[0][of->cell].of[node][m] -
                               NODE_SLOPE[node][m] / nodal_width(&of->space->mesh, 0, of->cell);
      for (int i = 0; i < spectrum->size; i++)
        column[at(in, node, a, i)] +=
            drive * in->directions->cosine[0][a] * spectrum->speed[i] * spectrum->maxwellian[i];
    }
  }
}

/* What the mean over directions at one node and energy gives: by n, the collisions and the source.
 */
static void fill_mean(const Assembly *in, int node, int l, const double *restrict fitting,
                      double *restrict column) {
  const Spectrum *spectrum = in->spectrum;
  const double *gain = spectrum->gain + l * spectrum->width;
  const double rate = rate_at(in, node), growth = in->of->growth[node] * spectrum->weight[l];
  for (ptrdiff_t row = 0; row < in->matrix.order; row++)
    column[row] = spectrum->projection[l] * fitting[row];
  for (int a = 0; a < in->directions->count; a++) {
    double *rows = column + at(in, node, a, 0);
    for (int i = 0; i < spectrum->size; i++)
      rows[i] -= rate * gain[i] + growth * spectrum->maxwellian[i];
    rows[l] -= impurities_at_node(in, node)[l];
  }
}

void cell_fill_matrix(const CellOperator *of, Tiled matrix) {
  const PhaseSpace *space = of->space;
  const Assembly in = {of,
                       space->directions,
                       space->spectrum,
                       matrix,
                       of->medium->force[0][of->cell],
                       nodal_cell_nodes(&space->mesh)};
  double fitting[LONGEST_COLUMN], column[LONGEST_COLUMN];
  for (int node = 0; node < in.nodes; node++) {
    array_zero(fitting, matrix.order);
    fill_fitting(&in, node, fitting);
    for (int l = 0; l < in.spectrum->size; l++) {
      fill_mean(&in, node, l, fitting, column);
      for (int b = 0; b < in.directions->count; b++)
        tiled_set_column(matrix, at(&in, node, b, l), in.directions->share[b], column);
    }
  }
  for (ptrdiff_t k = at(&in, in.nodes, 0, 0); k < matrix.order; k++) {
    tiled_set_column(matrix, k, 0, fitting);
    *tiled_at(matrix, k, k) = 1;
  }
  for (int node = 0; node < in.nodes; node++) {
    for (int a = 0; a < in.directions->count; a++) {
      add_flight(&in, node, a);
      for (int valley = 0; valley < MAX_VALLEYS; valley++)
        add_rebound(&in, node, a, energy_top_node(&in.spectrum->grid, valley));
      for (int b = 0; b < in.directions->count && in.spectrum->polar_width > 0; b++)
        for (int m = 1; m < in.directions->count; m++)
          add_forward(&in, node, a, b, m);
    }
  }
}
