#include "slab/velocity/remap.h"

#include "slab/velocity/nodal.h"
#include "slab/velocity/piecewise.h"
#include <math.h>

static int widest_span(const Rule *from) {
  return rule_is_piecewise(from) ? ELEMENT_NODES : from->speeds;
}

static double *weights_of(const Remap *remap, bool odd, int node) {
  return remap->weights + ((ptrdiff_t)odd * remap->to->speeds + node) * widest_span(remap->from);
}

/* Hermite's parts are polynomials in v^2, the odd one times v. */
static double gauss_basis(const Rule *rule, int node, double speed, bool odd) {
  const bool squared = rule->kind == ARKBOLT_RULE_HERMITE;
  const double own = rule->speed[node];
  double value = squared && odd ? speed / own : 1;
  for (int j = 0; j < rule->speeds; j++)
    if (j != node)
      value *= (speed - rule->speed[j]) / (own - rule->speed[j]) *
               (squared ? (speed + rule->speed[j]) / (own + rule->speed[j]) : 1);
  return value;
}

static void fill_node(Remap *remap, int node) {
  const Rule *from = remap->from;
  const double speed = remap->to->speed[node];
  if (!rule_is_piecewise(from)) {
    /* Beyond this a polynomial times M is round-off. */
    const double reach = from->speed[from->speeds - 1] + 3;
    remap->span[node] = (Span){0, speed < reach ? from->speeds : 0};
    for (int odd = 0; odd < 2; odd++)
      for (int j = 0; j < remap->span[node].count; j++)
        weights_of(remap, odd, node)[j] = gauss_basis(from, j, speed, odd);
    return;
  }
  double basis[ELEMENT_NODES];
  const int first = ELEMENT_NODES * piecewise_basis(from, speed, basis);
  const bool within = speed <= from->edge[from->speeds / ELEMENT_NODES];
  remap->span[node] = (Span){first, within ? ELEMENT_NODES : 0};
  for (int j = 0; j < ELEMENT_NODES; j++)
    weights_of(remap, false, node)[j] = weights_of(remap, true, node)[j] =
        basis[j] * from->maxwellian[first + j] / remap->to->maxwellian[node];
}

bool remap_create(Remap *remap, const Rule *from, const Rule *to, Pool *pool) {
  *remap = (Remap){.from = from, .to = to};
  if (from->kind == to->kind && from->speeds == to->speeds &&
      array_equal(from->speed, to->speed, to->speeds))
    return true;
  remap->weights = pool_array(pool, 2 * (ptrdiff_t)to->speeds * widest_span(from));
  for (int node = 0; node < to->speeds && remap->weights; node++)
    fill_node(remap, node);
  return remap->weights != NULL;
}

static void interpolate(const Remap *remap, bool odd, const double *old, double *values) {
  for (int node = 0; node < remap->to->speeds; node++) {
    const double *weight = weights_of(remap, odd, node);
    values[node] = 0;
    for (int j = 0; j < remap->span[node].count; j++)
      values[node] += weight[j] * old[remap->span[node].first + j];
  }
}

/* Adds the multiple of v that gives an odd part this flux. Returns the flux that it had. */
static double set_flux(const Rule *rule, double *odd, double flux) {
  const double had = rule_flux(rule, odd), slope = (flux - had) / rule_flux(rule, rule->speed);
  for (int k = 0; k < rule->speeds; k++)
    odd[k] += slope * rule->speed[k];
  return had;
}

/* The transpose of the interpolation, in the product that integrates f g over v. */
static void project(const Remap *remap, bool odd, const double *values, double *old) {
  const Rule *from = remap->from, *to = remap->to;
  array_zero(old, from->speeds);
  for (int node = 0; node < to->speeds; node++) {
    const double *weight = weights_of(remap, odd, node);
    const double mass = to->weight[node] * values[node];
    for (int j = 0; j < remap->span[node].count; j++)
      old[remap->span[node].first + j] += weight[j] * to->maxwellian[node] * mass;
  }
  for (int k = 0; k < from->speeds; k++)
    old[k] = old[k] / from->maxwellian[k] / from->weight[k];
}

void remap_cell(const Remap *remap, bool back, const double *old, double *cell) {
  const Rule *from = back ? remap->to : remap->from, *to = back ? remap->from : remap->to;
  if (!remap->weights) {
    array_copy(cell, old, 2 * (ptrdiff_t)to->speeds);
    return;
  }
  Row rest, values = {0};
  array_copy(rest, old, from->speeds);
  rest[0] = 0;
  rule_nodal_even(from, rest, rest);
  (back ? project : interpolate)(remap, false, rest, values);
  rule_hold_even(to, values, cell);
  cell[0] = old[0];
  rule_nodal_odd(from, old, rest);
  const double flux = set_flux(from, rest, 0);
  (back ? project : interpolate)(remap, true, rest, values);
  (void)set_flux(to, values, flux);
  for (int k = 0; k < to->speeds; k++)
    cell[to->speeds + k] = to->unit[k] * values[k];
}

bool remap_matrix(const Remap *remap, bool back, Pool *pool, RemapMatrix *matrix) {
  const int from = (back ? remap->to : remap->from)->speeds;
  const int to = (back ? remap->from : remap->to)->speeds;
  const ptrdiff_t height = padded(to);
  *matrix =
      (RemapMatrix){from, to, {pool_array(pool, from * height), pool_array(pool, from * height)}};
  double unit[2 * MAX_SPEEDS] = {0}, cell[2 * MAX_SPEEDS];
  for (int j = 0; j < from && !pool->failed; j++) {
    unit[j] = unit[from + j] = 1;
    remap_cell(remap, back, unit, cell);
    unit[j] = unit[from + j] = 0;
    array_copy(matrix->of_part[0] + j * height, cell, to);
    array_copy(matrix->of_part[1] + j * height, cell + to, to);
  }
  return !pool->failed;
}
