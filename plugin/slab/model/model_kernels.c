/* Sums the chosen terms, tile by tile. Compiled once for each vector width. */
#include "slab/model/fluxes.h"
#include "slab/model/terms.h"
#include <math.h>

INLINE void add_terms(const Tile *tile, Rates *rates, int row, double per_dx) {
  const unsigned terms = tile->terms;
  if (terms & (TERM_UPWIND_FLUX | TERM_DIFFUSION))
    even_flux(tile, rates, row, per_dx);
  if (terms & TERM_UPWIND_FLUX)
    odd_flux(tile, rates, tile->excess, row, per_dx);
  if (terms & TERM_ODD_FLUX)
    odd_flux(tile, rates, tile->even_mean, row, per_dx);
  if (terms & TERM_EVEN_FORCE)
    even_force(tile, rates, row);
  if (terms & TERM_ODD_FORCE)
    odd_force(tile, rates, row);
  if (terms & TERM_SOURCE)
    source(tile, rates, row);
  if (tile->pace < 1) {
    FOR_LANES(k, tile) {
      store(rates->difference + k, tile->pace * load(rates->difference + k));
    }
  }
  if (terms & TERM_EVEN_COLLISION)
    even_collision(tile, rates, row);
  if (terms & TERMS_PENALTY)
    relaxation(tile, rates, row, terms & TERM_PENALTY ? tile->scheme->beta : -tile->scheme->beta);
  if (terms & TERM_ODD_COLLISION)
    odd_collision(tile, rates, row);
  if (terms & TERM_RISE)
    add_rise(tile, rates, row);
}

/* Writes factor times a row of nodal values as a state holds them. */
INLINE void hold_row(const Tile *tile, double *values, double factor, const double *row) {
  FOR_LANES(k, tile) {
    const Lanes nodal = factor * load(row + k);
    store_held(tile, values, k,
               tile->piecewise ? nodal * load(tile->scheme->rule->unit + k) : nodal);
  }
}

/* The arithmetic of this tile hides the wait for the next one. */
INLINE void prefetch_next_tile(const Tile *tile, int row, const double *rate) {
  const ptrdiff_t size = 2 * tile->speeds, at = (tile->first + tile->count + row) * size;
  for (ptrdiff_t k = 0; k < size; k += WIDEST_LANES) {
    __builtin_prefetch(tile->state + at + k, 0, 2);
    __builtin_prefetch(rate + at + k, 1, 2);
  }
}

INLINE void write_rates(const Tile *tile, double *restrict rate) {
  const double per_dx = 1 / tile->scheme->mesh.dx, stiffness = tile->scheme->stiffness;
  for (int row = 0; row < tile->count; row++) {
    _Alignas(64) double rows[6 * MAX_SPEEDS];
    double *difference = rows, *odd = rows + tile->width;
    Rates rates = {0,
                   difference,
                   odd,
                   rows + 2 * tile->width,
                   rows + 3 * tile->width,
                   rows + 4 * tile->width,
                   rows + 5 * tile->width};
    prefetch_next_tile(tile, row, rate);
    FOR_LANES(k, tile) {
      store(difference + k, splat(0));
      store(odd + k, splat(0));
    }
    add_terms(tile, &rates, row,
              tile->graded ? 1 / tile->scheme->mesh.width[tile->first + row] : per_dx);
    double *cell = rate + (tile->first + row) * 2 * tile->speeds;
    hold_row(tile, cell, 1, difference);
    hold_row(tile, cell + tile->speeds, stiffness, odd);
    cell[0] = rates.density;
  }
}

/* A face between two tiles belongs to the right one. */
INLINE void write_face_flux(const Tile *tile, double *flux) {
  const bool last = tile->first + tile->count == tile->scheme->mesh.cells;
  const Rule *rule = tile->scheme->rule;
  for (int face = 0; face < tile->count + last; face++) {
    Lanes sum = splat(0);
    FOR_LANES(k, tile) {
      sum += load(rule->weight + k) * load(rule->speed + k) *
             load(tile->odd_face + face * tile->width + k);
    }
    flux[tile->first + face] = total(sum);
  }
}

/* The paper's scheme: a Gauss rule of 16 velocities, equal cells and a constant rate. */
enum { PLAIN_SPEEDS = 8 };

INLINE bool is_plain(const Scheme *scheme) {
  return scheme->rule->speeds == PLAIN_SPEEDS && !rule_is_piecewise(scheme->rule) &&
         !scheme->grading && !scheme->rate.mean;
}

INLINE int halo_of(const Tile *tile) {
  if (tile->terms & TERM_UPWIND_FLUX && tile->scheme->form == FLUX_DRIFT)
    return HALO;
  return tile->terms & (TERMS_SPATIAL | TERM_RISE) || tile->rate_varies ? MAX_REACH : 0;
}

INLINE int evaluate_tile(const Evaluation *evaluation, int first, int end, double *scratch,
                         bool plain) {
  const Scheme *scheme = evaluation->scheme;
  const ptrdiff_t width = plain ? PLAIN_SPEEDS : scheme->rule->width;
  const Mesh *mesh = &scheme->mesh;
  const ptrdiff_t size = TILE_ROWS * width;
  double *rows = scratch + HALO * width, *shared = rows + 5 * size;
  const Tile tile = {.scheme = scheme,
                     .terms = evaluation->terms,
                     .speeds = plain ? PLAIN_SPEEDS : scheme->rule->speeds,
                     .width = width,
                     .graded = !plain && scheme->grading,
                     .piecewise = !plain && rule_is_piecewise(scheme->rule),
                     .rate_varies = !plain && scheme->rate.mean,
                     .pace = scheme_pace(scheme),
                     .first = first,
                     .count = end - first,
                     .at_wall = {first == 0 && scheme->one_sided[LEFT],
                                 end == mesh->cells && scheme->one_sided[RIGHT]},
                     .state = evaluation->state,
                     .even = rows,
                     .odd = rows + size,
                     .even_mean = rows + 2 * size,
                     .odd_face = rows + 3 * size,
                     .excess = rows + 4 * size,
                     .waves = {.rightward = shared,
                               .leftward = shared + size,
                               .drift = shared + 2 * size,
                               .even = {shared + 2 * size, shared + 3 * size},
                               .odd = {shared + 4 * size, shared + 5 * size}},
                     .wall = {shared, shared + size},
                     .host = {shared, shared + size, shared + 2 * size}};
  if (halo_of(&tile) > 0 || tile.terms & TERM_ODD_COLLISION || scheme->collide)
    read_tile(&tile, halo_of(&tile));
  int failure = tile.terms & TERMS_FACES ? face_fluxes(&tile) : 0;
  if (evaluation->face_flux)
    write_face_flux(&tile, evaluation->face_flux);
  if (!failure && scheme->collide && tile.terms & (TERM_EVEN_COLLISION | TERM_ODD_COLLISION))
    failure = host_collisions(tile);
  if (evaluation->rate)
    write_rates(&tile, evaluation->rate);
  return failure;
}

/* A plain scheme has a copy of its own, with every loop over the speeds unrolled. */
static int evaluate(const Evaluation *evaluation, int first, int end, double *scratch) {
  const int tiles = tiles_of(end - first);
  int failure = 0;
  for (int index = 0; index < tiles && !failure; index++) {
    const int from = first + (int)share_start(end - first, index, tiles);
    const int to = first + (int)share_start(end - first, index + 1, tiles);
    failure = is_plain(evaluation->scheme) ? evaluate_tile(evaluation, from, to, scratch, true)
                                           : evaluate_tile(evaluation, from, to, scratch, false);
  }
  return failure;
}

static void weigh(int cells, int size, const double *scale, double rtol, double atol,
                  const double *state, double *weights) {
  const int whole = size / LANES * LANES;
  for (int cell = 0; cell < cells; cell++, state += size, weights += size) {
    Lanes squares = splat(0);
    for (int k = 0; k < whole; k += LANES)
      squares += square(load(scale + k) * load(state + k));
    double sum = total(squares);
    for (int k = whole; k < size; k++)
      sum += scale[k] * state[k] * scale[k] * state[k];
    const double factor = 1 / (atol + rtol * sqrt(sum));
    for (int k = 0; k < whole; k += LANES)
      store(weights + k, factor * load(scale + k));
    for (int k = whole; k < size; k++)
      weights[k] = factor * scale[k];
  }
}

const ModelKernels KERNEL_NAME(model_kernels) = {evaluate, weigh};
