/* A row of the stage matrix, from the responses. Compiled once for each vector width. */
#include "slab/model/jacobian.h"

#include "base/lanes.h"

/* Columns are padded with zeros to whole vectors. */
INLINE void add_scaled(double *to, double factor, const double *from, ptrdiff_t count) {
  for (ptrdiff_t i = 0; i < count; i += LANES)
    accumulate(to + i, factor * load(from + i));
}

/* The same from a cell of a state, which has no padding. */
INLINE void add_cell(double *to, double factor, const double *from, ptrdiff_t count) {
  ptrdiff_t i = 0;
  for (; i + LANES <= count; i += LANES)
    accumulate(to + i, factor * load(from + i));
  for (; i < count; i++)
    to[i] += factor * from[i];
}

/* Held entry j > 0 of the even part is per_unit[j] at node j, less weight[j] of that at all nodes.
 * So an operator that keeps the speeds apart is its response times those weights, and a diagonal.
 */
static void add_even_coupling(const Jacobian *jacobian, double *block, double factor,
                              const double *response) {
  const Rule *rule = &jacobian->system->rule;
  const int speeds = rule->speeds;
  Row even;
  rule_nodal_even(rule, response, even);
  add_scaled(block, factor, response, jacobian->height);
  for (int j = 1; j < speeds; j++) {
    double *column = block + j * jacobian->height;
    const double share = factor * rule->weight[j] * rule->per_unit[j];
    add_scaled(column, -share, response, jacobian->height);
    column[0] += share * even[j];
    column[j] += factor * even[j];
    if (jacobian->part != PART_EVEN)
      column[speeds + j] += factor * rule->per_unit[j] * response[speeds + j];
  }
}

static void add_odd_coupling(const Jacobian *jacobian, double *block, double factor,
                             const double *response) {
  const Rule *rule = &jacobian->system->rule;
  const int speeds = rule->speeds;
  double *first = block + speeds * jacobian->height;
  Row even;
  rule_nodal_even(rule, response, even);
  for (int j = 0; j < speeds; j++) {
    double *column = first + j * jacobian->height;
    column[0] += factor * rule->weight[j] * rule->per_unit[j] * even[j];
    column[speeds + j] += factor * rule->per_unit[j] * response[speeds + j];
    if (j == 0)
      continue;
    column[j] += factor * even[j];
    first[j] -= factor * rule->unit[j] * rule->per_unit[0] * even[0];
  }
}

static void add_layer(const Jacobian *jacobian, double factor, int side, double *row) {
  const Rule *rule = &jacobian->system->rule;
  const double *milne = jacobian->system->milne;
  const ptrdiff_t height = jacobian->height;
  for (int b = 0; b < jacobian_blocks(jacobian); b++) {
    double *block = row + b * jacobian->block_entries;
    const double *even = jacobian_response(jacobian, jacobian->responses.layer, side, b, EVEN);
    const double *odd = jacobian_response(jacobian, jacobian->responses.layer, side, b, ODD);
    for (int j = 0; j < rule->speeds; j++) {
      add_scaled(block + j * height,
                 factor * (j == 0 ? 1 : (milne[j] - rule->weight[j]) * rule->per_unit[j]), even,
                 height);
      add_scaled(block + (rule->speeds + j) * height, factor * milne[j] * rule->per_unit[j], odd,
                 height);
    }
  }
}

static void write_fluxes(const Jacobian *jacobian, double factor, int kind, double *row) {
  const Responses *responses = &jacobian->responses;
  array_zero(row, jacobian->row_entries);
  for (int b = 0; b < jacobian_blocks(jacobian) && responses->flux; b++) {
    double *block = row + b * jacobian->block_entries;
    add_even_coupling(jacobian, block, factor,
                      jacobian_response(jacobian, responses->flux, kind, b, EVEN));
    if (jacobian->part != PART_EVEN)
      add_odd_coupling(jacobian, block, factor,
                       jacobian_response(jacobian, responses->flux, kind, b, ODD));
  }
  const Scheme *scheme = &jacobian->system->scheme;
  const double pace = scheme_pace(scheme);
  for (ptrdiff_t at = 0; pace < 1 && at < jacobian->row_entries; at += jacobian->height)
    scheme_scale_differences(scheme, pace, row + at);
  if (responses->layer && (kind == 0 || kind == responses->kinds - 1))
    add_layer(jacobian, factor, kind == 0 ? LEFT : RIGHT, row);
}

/* Beside a Robin wall the even part's rise differs from speed to speed. This adds the matrix times
 * that operator, less its mean over the speeds. */
static void add_rise_by_speed(const Jacobian *jacobian, double *block, double factor,
                              const double *matrix, const double *rise) {
  const Rule *rule = &jacobian->system->rule;
  const ptrdiff_t height = jacobian->height;
  _Alignas(64) double product[2 * MAX_SPEEDS + WIDEST_LANES];
  Row excess;
  rule_nodal_even(rule, rise, excess);
  array_zero(product, height);
  for (int j = 1; j < rule->speeds; j++)
    add_scaled(product, rise[j], matrix + j * height, height);
  add_scaled(block, factor, product, height);
  for (int j = 1; j < rule->speeds; j++) {
    const double share = factor * rule->weight[j] * rule->per_unit[j];
    add_scaled(block + j * height, -share, product, height);
    add_scaled(block + j * height, share * (excess[j] - rise[0]), matrix, height);
    add_scaled(block + j * height, factor * (excess[j] - rise[0]), matrix + j * height, height);
  }
}

/* A matrix in v times a coefficient's mean, and times its tilt and the rise across the cell. */
static void add_product(const Jacobian *jacobian, int kind, const double *matrix, double mean,
                        double tilt, double *row) {
  const Rule *rule = &jacobian->system->rule;
  const ptrdiff_t half = rule->speeds * jacobian->height;
  add_scaled(row + jacobian->reach * jacobian->block_entries, mean, matrix,
             jacobian->block_entries);
  for (int b = 0; b < jacobian_blocks(jacobian) && tilt != 0; b++) {
    const double *rise = jacobian_rise(jacobian, kind, b);
    double *block = row + b * jacobian->block_entries;
    const double of_odd = rise[rule->speeds] * rule->per_unit[0];
    const double of_first = jacobian->part == PART_ODD ? of_odd : rise[0];
    if (of_first != 0)
      add_scaled(block, tilt * of_first, matrix, half);
    if (of_odd != 0 && jacobian->unknowns > rule->speeds)
      add_scaled(block + half, tilt * of_odd, matrix + half, half);
    if (jacobian->system->scheme.form == FLUX_DRIFT && jacobian->part != PART_ODD &&
        (kind == 0 || kind == jacobian->responses.kinds - 1))
      add_rise_by_speed(jacobian, block, tilt, matrix, rise);
  }
}

/* A cell's mean field is the fall of the potential from its left face to its right, over its width.
 * The left face is the previous block's. The first face is fixed, and a row's first block has no
 * previous one, so there the field is taken as fixed. */
static void add_by_field(const Jacobian *jacobian, int cell, int b, double factor,
                         const double *vector, double *row) {
  const int source = jacobian_neighbour(jacobian, cell, b - jacobian->reach);
  if (source < 0 || (b == 0 && source > 0))
    return;
  double *right_face = row + b * jacobian->block_entries + jacobian->unknowns * jacobian->height;
  factor /= mesh_width(&jacobian->system->scheme.mesh, source);
  add_cell(right_face, -factor, vector, jacobian->unknowns);
  if (source > 0)
    add_cell(right_face - jacobian->block_entries, factor, vector, jacobian->unknowns);
}

INLINE Lanes corrected(const Responses *responses, const double *slope, const double *response) {
  Lanes sum = splat(0);
  for (int q = 0; q < CORRECTIONS; q++)
    sum += slope[q] * load(response + q * responses->padded);
  return sum;
}

static void add_balance(const Jacobian *jacobian, double factor, int cell,
                        const BalanceSlopes *slopes, double *row) {
  const Responses *responses = &jacobian->responses;
  const double *response = responses->correction + (ptrdiff_t)jacobian_row_kind(jacobian, cell) *
                                                       CORRECTIONS * responses->padded;
  for (int b = 0; b < jacobian_blocks(jacobian); b++) {
    for (ptrdiff_t i = 0; i < jacobian->height; i += LANES)
      accumulate(row + b * jacobian->block_entries + i,
                 factor * corrected(responses, slopes[b].by_density, response + i));
    if (jacobian->part != PART_COUPLED)
      continue;
    _Alignas(64) double by_field[2 * MAX_SPEEDS + WIDEST_LANES];
    for (ptrdiff_t i = 0; i < jacobian->unknowns; i += LANES)
      store(by_field + i, corrected(responses, slopes[b].by_field, response + i));
    add_by_field(jacobian, cell, b, factor, by_field, row);
  }
}

/* The reservoir's flux reads the state at the wall, with the balance's correction of the density.
 */
static void add_contact(const Jacobian *jacobian, double factor, int cell,
                        const Linearised *linearised, double *row) {
  const ContactSlope *contact = linearised->contact;
  const int side = cell == 0 ? LEFT : RIGHT;
  for (int b = 0; b < jacobian_blocks(jacobian); b++) {
    double *block = row + b * jacobian->block_entries;
    const BalanceSlopes *slopes = &linearised->balance[b];
    const double share = factor * jacobian->responses.wall_flux[side][b];
    for (int j = 0; j < jacobian->unknowns; j++)
      add_cell(block + j * jacobian->height, share * contact->weights[j], contact->rates,
               jacobian->unknowns);
    add_cell(block, factor * contact->by_density * slopes->by_density[LEFT_MEAN + side],
             contact->rates, jacobian->unknowns);
    if (jacobian->part == PART_COUPLED)
      add_by_field(jacobian, cell, b,
                   factor * contact->by_density * slopes->by_field[LEFT_MEAN + side],
                   contact->rates, row);
  }
}

/* The drift changes by (the flux's change - drift times the density's) / density. */
static void add_drift(const Jacobian *jacobian, double factor, const Linearised *linearised,
                      double *centre) {
  const Rule *rule = &jacobian->system->rule;
  add_cell(centre, -factor * linearised->drift, linearised->by_drift, jacobian->unknowns);
  for (int k = 0; k < rule->speeds; k++)
    add_cell(centre + (rule->speeds + k) * jacobian->height,
             factor * rule->weight[k] * rule->speed[k] * rule->per_unit[k], linearised->by_drift,
             jacobian->unknowns);
}

/* Poisson's equation at the right face, times minus the distance between the centres beside it. The
 * last face holds the bias. */
static void set_poisson_row(const Jacobian *jacobian, int cell, double *centre) {
  const Mesh *mesh = &jacobian->system->scheme.mesh;
  double *by_density = centre + jacobian->unknowns;
  double *by_potential = by_density + jacobian->unknowns * jacobian->height;
  by_potential[0] = 2;
  if (cell == mesh->cells - 1)
    return;
  const double left = mesh_width(mesh, cell), right = mesh_width(mesh, cell + 1);
  const double distance = (left + right) / 2;
  by_potential[0] = distance / left + distance / right;
  by_potential[jacobian->block_entries] = -distance / right;
  if (cell > 0)
    by_potential[-jacobian->block_entries] = -distance / left;
  double weight[4];
  field_poisson_weights(mesh, cell + 1, weight);
  for (int j = 0; j < 4; j++)
    by_density[(j - 1) * jacobian->block_entries] =
        weight[j] * distance / jacobian->system->problem.gamma;
}

static void add_source_slope(const Jacobian *jacobian, double factor, const double *slope,
                             double *centre) {
  const Scheme *scheme = &jacobian->system->scheme;
  centre[0] += factor * slope[0];
  for (int i = 1; i < scheme->source_stride; i++)
    centre[i] +=
        factor * slope[i] *
        (i < scheme->rule->speeds ? scheme_pace(scheme) : scheme->epsilon * scheme->stiffness);
}

static void write_row(const Jacobian *jacobian, Pencil pencil, int cell,
                      const Linearised *linearised, double *row) {
  const System *system = jacobian->system;
  const Responses *responses = &jacobian->responses;
  const int kind = jacobian_row_kind(jacobian, cell);
  const double factor = -pencil.scale;
  if (responses->interior && kind == INTERIOR_KIND) {
    const double *fluxes = responses->interior;
    for (ptrdiff_t i = 0, count = jacobian->row_entries; i < count; i += LANES)
      store(row + i, factor * load(fluxes + i));
  } else {
    write_fluxes(jacobian, factor, kind, row);
  }
  for (int c = 0; c < COEFFICIENTS; c++)
    if (responses->matrix[c])
      add_product(jacobian, kind,
                  c == BY_RATE && linearised->collisions ? linearised->collisions
                                                         : responses->matrix[c],
                  factor * linearised->mean[c], factor * linearised->tilt[c], row);
  double *centre = row + jacobian->reach * jacobian->block_entries;
  for (int i = 0; i < jacobian->unknowns; i++)
    centre[i + i * jacobian->height] += pencil.shift;
  if (linearised->source_slope)
    add_source_slope(jacobian, factor, linearised->source_slope, centre);
  if (linearised->balance)
    add_balance(jacobian, factor, cell, linearised->balance, row);
  if (linearised->contact && linearised->balance)
    add_contact(jacobian, factor, cell, linearised, row);
  if (linearised->by_drift)
    add_drift(jacobian, factor, linearised, centre);
  if (!linearised->by_mean)
    return;
  add_by_field(jacobian, cell, jacobian->reach, factor, linearised->by_mean, row);
  add_cell(centre, -factor * mesh_width(&system->scheme.mesh, cell) / (12 * system->problem.gamma),
           linearised->by_tilt, jacobian->unknowns);
  set_poisson_row(jacobian, cell, centre);
}

const RowKernel KERNEL_NAME(row_kernel) = {write_row, write_fluxes};
