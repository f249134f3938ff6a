/* The terms of one cell. Each adds to its rates. */
#ifndef ARKBOLT_SLAB_MODEL_TERMS_H
#define ARKBOLT_SLAB_MODEL_TERMS_H

#include "slab/model/tile.h"

typedef struct Rates {
  double density;
  double *difference; /* of even[k] - even[0] */
  double *odd;        /* over the stiffness */
  double *work, *nodal;
  double *strength_even, *strength_odd; /* |E| times each part */
} Rates;

INLINE void add_product(const Tile *tile, double *to, double factor, const double *matrix,
                        const double *x) {
  FOR_LANES(k, tile) {
    accumulate(to + k, factor * rows_times(matrix + k, tile->width, x, tile->speeds));
  }
}

/* -v u_x, from the values of u at the faces. */
INLINE Lanes advection(const Tile *tile, const double *face, int row, ptrdiff_t k, double per_dx) {
  const double *left = face + row * tile->width + k;
  return per_dx * load(tile->scheme->rule->speed + k) * (load(left) - load(left + tile->width));
}

/* Adds nodal values, less the first of them, to the differences. */
INLINE void add_differences(const Tile *tile, const Rates *rates, double factor,
                            const double *nodal) {
  const double first = nodal[0];
  FOR_LANES(k, tile) {
    accumulate(rates->difference + k, factor * (load(nodal + k) - first));
  }
}

INLINE void even_flux(const Tile *tile, Rates *rates, int row, double per_dx) {
  const double first = first_lane(advection(tile, tile->odd_face, row, 0, per_dx));
  Lanes mean = splat(0);
  FOR_LANES(k, tile) {
    const Lanes rate = advection(tile, tile->odd_face, row, k, per_dx);
    mean += load(tile->scheme->rule->weight + k) * rate;
    accumulate(rates->difference + k, rate - first);
  }
  rates->density += total(mean);
}

INLINE void odd_flux(const Tile *tile, const Rates *rates, const double *face, int row,
                     double per_dx) {
  FOR_LANES(k, tile) {
    accumulate(rates->odd + k, advection(tile, face, row, k, per_dx));
  }
}

INLINE Slope rise_of(const Tile *tile, int row) {
  return tile->graded ? mesh_slope(&tile->scheme->mesh, tile->first + row) : (Slope){0.5, 0.5};
}

/* The rise of u across a cell. Its neighbours in the array must be there. */
INLINE Lanes rise(const Tile *tile, Slope weights, const double *u) {
  if (!tile->graded)
    return 0.5 * (load(u + tile->width) - load(u - tile->width));
  return weights.behind * (load(u) - load(u - tile->width)) +
         weights.ahead * (load(u + tile->width) - load(u));
}

/* A coefficient in one cell. */
typedef struct Factor {
  double mean, tilt;
  Slope weights;
} Factor;

INLINE Factor factor_in(const Tile *tile, Coefficient coefficient, int row) {
  return (Factor){coefficient.mean[tile->first + row], coefficient.tilt[tile->first + row],
                  rise_of(tile, row)};
}

/* The cell mean of a coefficient times u. */
INLINE Lanes times(const Tile *tile, Factor factor, const double *u) {
  return factor.mean * load(u) + factor.tilt * rise(tile, factor.weights, u);
}

INLINE void store_times(const Tile *tile, double *product, Coefficient coefficient,
                        const double *array, int row) {
  const Factor factor = factor_in(tile, coefficient, row);
  FOR_LANES(k, tile) {
    store(product + k, times(tile, factor, array + row * tile->width + k));
  }
}

/* A matrix of the piecewise rule ties an element only to the two beside it. */
INLINE Lanes banded_rows(const Tile *tile, const double *matrix, const double *x, ptrdiff_t k) {
  enum { COLUMNS = (LANES > ELEMENT_NODES ? LANES : ELEMENT_NODES) + 2 * ELEMENT_NODES };
  if (tile->speeds < COLUMNS)
    return rows_times(matrix + k, tile->width, x, tile->speeds);
  ptrdiff_t from = (k & -ELEMENT_NODES) - ELEMENT_NODES;
  from = from < 0 ? 0 : from > tile->speeds - COLUMNS ? tile->speeds - COLUMNS : from;
  return rows_times(matrix + k + from * tile->width, tile->width, x + from, COLUMNS);
}

/* Adds factor times such a matrix times x. Where an element is one vector, each entry of x is
 * loaded once for the three elements that it acts on. */
INLINE void add_banded(const Tile *tile, double *to, double factor, const double *matrix,
                       const double *x) {
  if (LANES != ELEMENT_NODES) {
    FOR_LANES(k, tile) {
      accumulate(to + k, factor * banded_rows(tile, matrix, x, k));
    }
    return;
  }
  const ptrdiff_t last = tile->speeds - LANES;
  Lanes below = splat(0), own = splat(0);
  for (ptrdiff_t k = 0; k <= last; k += LANES) {
    Lanes above = splat(0);
    for (ptrdiff_t j = k; j < k + LANES; j++) {
      const double *column = matrix + j * tile->width + k;
      below += load(column - (k > 0 ? LANES : 0)) * x[j];
      own += load(column) * x[j];
      above += load(column + (k < last ? LANES : 0)) * x[j];
    }
    if (k > 0)
      accumulate(to + k - LANES, factor * below);
    below = own;
    own = above;
  }
  accumulate(to + last, factor * below);
}

INLINE void subtract(const Tile *tile, double *row, double value) {
  FOR_LANES(k, tile) {
    accumulate(row + k, splat(-value));
  }
}

/* Takes the Maxwellian out of an even part, and returns its density. */
INLINE double remove_mean(const Tile *tile, double *even) {
  const double mean = dot(tile->scheme->rule->weight, even, tile->width);
  subtract(tile, even, mean);
  return mean;
}

/* The upwinding acts on f less its Maxwellian, so it spares equilibrium and the diffusion limit.
 * The density keeps what leaves through the top speed, which thus returns as a Maxwellian. */
INLINE void piecewise_even_force(const Tile *tile, const Rates *rates, int row) {
  const Scheme *scheme = tile->scheme;
  const Rule *rule = scheme->rule;
  const double epsilon = scheme->epsilon, per_epsilon = scheme->stiffness * epsilon / tile->pace;
  const double *even = tile->even + row * tile->width, *odd = tile->odd + row * tile->width;
  const Factor field = factor_in(tile, scheme->field, row);
  const Factor strength = factor_in(tile, scheme->strength, row);
  double *field_odd = rates->work, *strength_even = rates->strength_even,
         *strength_odd = rates->strength_odd;
  Lanes mean = splat(0);
  FOR_LANES(k, tile) {
    const Lanes products[] = {times(tile, field, odd + k), times(tile, strength, odd + k),
                              times(tile, strength, even + k)};
    store(field_odd + k, products[0]);
    store(strength_odd + k, products[1]);
    store(strength_even + k, products[2]);
    store(rates->nodal + k, splat(0));
    mean += load(rule->weight + k) * products[2];
  }
  subtract(tile, strength_even, total(mean));
  add_banded(tile, rates->nodal, 1, rule->force_on_odd, field_odd);
  add_banded(tile, rates->odd, epsilon, rule->upwind_odd, strength_odd);
  add_banded(tile, rates->nodal, per_epsilon, rule->upwind_even, strength_even);
  add_differences(tile, rates, 1, rates->nodal);
}

INLINE void even_force(const Tile *tile, const Rates *rates, int row) {
  if (tile->piecewise) {
    piecewise_even_force(tile, rates, row);
    return;
  }
  store_times(tile, rates->work, tile->scheme->field, tile->odd, row);
  add_product(tile, rates->difference, 1, tile->scheme->rule->force_on_odd, rates->work);
}

INLINE void odd_force(const Tile *tile, const Rates *rates, int row) {
  const Rule *rule = tile->scheme->rule;
  const double *balance = tile->scheme->balance.force;
  const double balanced = balance ? balance[tile->first + row] : 0;
  store_times(tile, rates->work, tile->scheme->field, tile->even, row);
  if (tile->piecewise) {
    const double on_maxwellian = -2 * (remove_mean(tile, rates->work) + balanced);
    FOR_LANES(k, tile) {
      accumulate(rates->odd + k, on_maxwellian * load(rule->speed + k));
    }
    add_banded(tile, rates->odd, 1, rule->force_on_even, rates->work);
    return;
  }
  const double first = rates->work[0];
  FOR_LANES(k, tile) {
    accumulate(rates->work + k, -first * load(rule->but_first + k));
    accumulate(rates->odd + k, -2 * balanced * load(rule->speed + k));
  }
  add_product(tile, rates->odd, 1, rule->force_on_even, rates->work);
}

/* The cell mean of the rate times even[k] - even[0]. */
INLINE void colliding_differences(const Tile *tile, const Rates *rates, int row) {
  read_differences(tile, tile->first + row, rates->work);
  if (!tile->rate_varies)
    return;
  const Factor rate = factor_in(tile, tile->scheme->rate, row);
  const double *even = tile->even + row * tile->width;
  const double first = first_lane(rise(tile, rate.weights, even));
  FOR_LANES(k, tile) {
    store(rates->work + k, rate.mean * load(rates->work + k) +
                               rate.tilt * (rise(tile, rate.weights, even + k) - first));
  }
}

/* The cell mean of the rate times a row of an array. */
INLINE const double *colliding(const Tile *tile, const Rates *rates, const double *array, int row) {
  if (!tile->rate_varies)
    return array + row * tile->width;
  store_times(tile, rates->work, tile->scheme->rate, array, row);
  return rates->work;
}

/* s frequency (density - even) */
INLINE void relaxation(const Tile *tile, const Rates *rates, int row, double frequency) {
  colliding_differences(tile, rates, row);
  const double factor = -tile->scheme->stiffness * frequency;
  FOR_LANES(k, tile) {
    accumulate(rates->difference + k, factor * load(rates->work + k));
  }
}

INLINE void even_collision(const Tile *tile, const Rates *rates, int row) {
  const Scheme *scheme = tile->scheme;
  if (scheme->collide) {
    add_differences(tile, rates, scheme->stiffness * scheme->collision->factor,
                    colliding(tile, rates, tile->host.even_rate, row));
  } else if (scheme->collision->uniform) {
    relaxation(tile, rates, row, scheme->collision->frequency[0]);
  } else {
    colliding_differences(tile, rates, row);
    add_product(tile, rates->difference, scheme->stiffness, scheme->collision->on_even,
                rates->work);
  }
}

INLINE void odd_collision(const Tile *tile, const Rates *rates, int row) {
  const Collision *collision = tile->scheme->collision;
  const double *odd =
      colliding(tile, rates, tile->scheme->collide ? tile->host.odd_rate : tile->odd, row);
  if (tile->scheme->collide) {
    FOR_LANES(k, tile) {
      accumulate(rates->odd + k, collision->factor * load(odd + k));
    }
  } else if (collision->has_odd_gain) {
    add_product(tile, rates->odd, 1, collision->on_odd, odd);
  } else {
    FOR_LANES(k, tile) {
      accumulate(rates->odd + k, -load(collision->frequency + k) * load(odd + k));
    }
  }
}

INLINE void add_rise(const Tile *tile, Rates *rates, int row) {
  FOR_LANES(k, tile) {
    store(rates->work + k, rise(tile, rise_of(tile, row), tile->even + row * tile->width + k));
    accumulate(rates->odd + k, rise(tile, rise_of(tile, row), tile->odd + row * tile->width + k));
  }
  rates->density += dot(tile->scheme->rule->weight, rates->work, tile->width);
  add_differences(tile, rates, 1, rates->work);
}

INLINE void source(const Tile *tile, Rates *rates, int row) {
  const Scheme *scheme = tile->scheme;
  const double *values = scheme->source + (ptrdiff_t)(tile->first + row) * scheme->source_stride;
  rates->density += values[0];
  if (scheme->source_stride == 1)
    return;
  const Rule *rule = scheme->rule;
  FOR_LANES(k, tile) {
    accumulate(rates->difference + k, load_held(tile, values, k) * load(rule->per_even_unit + k));
    accumulate(rates->odd + k, scheme->epsilon * load_held(tile, values + tile->speeds, k) *
                                   load(rule->per_unit + k));
  }
}

/* A rate that varies needs the host's operator in one more cell on each side. */
static int host_collisions(Tile tile) {
  const Rule *rule = tile.scheme->rule;
  const int halo = tile.rate_varies, count = tile.count + 2 * halo;
  const ptrdiff_t start = -halo * tile.width;
  double density[TILE_CELLS + 2];
  for (int row = -halo; row < tile.count + halo; row++) {
    double *deviation = tile.host.deviation + row * tile.width;
    if (row < 0 || row >= tile.count) {
      array_copy(deviation, tile.even + row * tile.width, tile.width);
      density[row + halo] = remove_mean(&tile, deviation);
    } else {
      subtract(&tile, deviation, read_differences(&tile, tile.first + row, deviation));
      density[row + halo] = cell_state(&tile, tile.first + row)[0];
    }
  }
  const arkbolt_cells cells = {.size = sizeof cells,
                               .count = count,
                               .speeds = (int)tile.speeds,
                               .stride = (int)tile.width,
                               .speed = rule->speed,
                               .weight = rule->weight,
                               .density = density,
                               .deviation = tile.host.deviation + start,
                               .odd = tile.odd + start,
                               .even_rate = tile.host.even_rate + start,
                               .odd_rate = tile.host.odd_rate + start};
  array_zero(cells.even_rate, count * tile.width);
  array_zero(cells.odd_rate, count * tile.width);
  return tile.scheme->collide(&cells, tile.scheme->user_data);
}

#endif
