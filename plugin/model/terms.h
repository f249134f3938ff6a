/* The terms of one cell. Each adds to its rates. */
#ifndef ARKBOLT_MODEL_TERMS_H
#define ARKBOLT_MODEL_TERMS_H

#include "model/tile.h"

typedef struct Rates {
  double density;
  double *difference; /* of even[k] - even[0] */
  double *odd;        /* over the stiffness */
  double *work;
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
  FOR_LANES(k, tile) {
    accumulate(rates->difference + k, factor * (load(nodal + k) - nodal[0]));
  }
}

INLINE void even_flux(const Tile *tile, Rates *rates, int row, double per_dx) {
  FOR_LANES(k, tile) {
    store(rates->work + k, advection(tile, tile->odd_face, row, k, per_dx));
  }
  rates->density += dot(tile->scheme->rule->weight, rates->work, tile->width);
  add_differences(tile, rates, 1, rates->work);
}

INLINE void odd_flux(const Tile *tile, const Rates *rates, const double *face, int row,
                     double per_dx) {
  FOR_LANES(k, tile) {
    accumulate(rates->odd + k, advection(tile, face, row, k, per_dx));
  }
}

/* The cell mean of E u. */
INLINE void times_field(const Tile *tile, double *product, const double *array, int row) {
  const double field = tile->scheme->field[tile->first + row];
  const double tilt = tile->scheme->tilt[tile->first + row] / 2;
  const double *u = array + row * tile->width;
  FOR_LANES(k, tile) {
    store(product + k,
          field * load(u + k) + tilt * (load(u + k + tile->width) - load(u + k - tile->width)));
  }
}

INLINE void even_force(const Tile *tile, const Rates *rates, int row) {
  times_field(tile, rates->work, tile->odd, row);
  add_product(tile, rates->difference, 1, tile->scheme->rule->force_on_odd, rates->work);
}

INLINE void odd_force(const Tile *tile, const Rates *rates, int row) {
  const Rule *rule = tile->scheme->rule;
  times_field(tile, rates->work, tile->even, row);
  const double first = rates->work[0];
  FOR_LANES(k, tile) {
    accumulate(rates->work + k, -first * load(rule->but_first + k));
  }
  add_product(tile, rates->odd, 1, rule->force_on_even, rates->work);
}

/* s rate (density - even) */
INLINE void relaxation(const Tile *tile, const Rates *rates, int row, double rate) {
  read_differences(tile, tile->first + row, rates->work);
  FOR_LANES(k, tile) {
    accumulate(rates->difference + k, -tile->scheme->stiffness * rate * load(rates->work + k));
  }
}

INLINE void even_collision(const Tile *tile, const Rates *rates, int row) {
  const Scheme *scheme = tile->scheme;
  if (scheme->collide) {
    add_differences(tile, rates, scheme->stiffness, spare_array(tile, 1) + row * tile->width);
  } else if (scheme->collision->uniform) {
    relaxation(tile, rates, row, scheme->collision->frequency[0]);
  } else {
    read_differences(tile, tile->first + row, rates->work);
    add_product(tile, rates->difference, scheme->stiffness, scheme->collision->on_even,
                rates->work);
  }
}

INLINE void odd_collision(const Tile *tile, const Rates *rates, int row) {
  const Collision *collision = tile->scheme->collision;
  const double *odd = tile->odd + row * tile->width;
  if (tile->scheme->collide) {
    FOR_LANES(k, tile) {
      accumulate(rates->odd + k, load(spare_array(tile, 2) + row * tile->width + k));
    }
  } else if (collision->has_odd_gain) {
    add_product(tile, rates->odd, 1, collision->on_odd, odd);
  } else {
    FOR_LANES(k, tile) {
      accumulate(rates->odd + k, -load(collision->frequency + k) * load(odd + k));
    }
  }
}

INLINE void source(const Tile *tile, Rates *rates, int row) {
  const Scheme *scheme = tile->scheme;
  const double *values = scheme->source + (ptrdiff_t)(tile->first + row) * scheme->source_stride;
  rates->density += values[0];
  if (scheme->source_stride == 1)
    return;
  pad_row(tile, rates->work, values);
  FOR_LANES(k, tile) {
    accumulate(rates->difference + k, load(rates->work + k)); /* entry 0 is never stored */
  }
  pad_row(tile, rates->work, values + tile->speeds);
  FOR_LANES(k, tile) {
    accumulate(rates->odd + k, scheme->epsilon * load(rates->work + k));
  }
}

/* Leaves the host's rates in spare arrays 1 and 2. */
static int host_collisions(Tile tile) {
  const Rule *rule = tile.scheme->rule;
  double density[TILE_CELLS];
  for (int row = 0; row < tile.count; row++) {
    double *deviation = spare_array(&tile, 0) + row * tile.width;
    read_differences(&tile, tile.first + row, deviation);
    const double mean = dot(rule->weight, deviation, tile.width);
    FOR_LANES(k, &tile) {
      accumulate(deviation + k, splat(-mean));
    }
    density[row] = cell_state(&tile, tile.first + row)[0];
  }
  const arkbolt_cells cells = {.size = sizeof cells,
                               .count = tile.count,
                               .speeds = (int)tile.speeds,
                               .stride = (int)tile.width,
                               .speed = rule->speed,
                               .weight = rule->weight,
                               .density = density,
                               .deviation = spare_array(&tile, 0),
                               .odd = tile.odd,
                               .even_rate = spare_array(&tile, 1),
                               .odd_rate = spare_array(&tile, 2)};
  array_zero(cells.even_rate, tile.count * tile.width);
  array_zero(cells.odd_rate, tile.count * tile.width);
  return tile.scheme->collide(&cells, tile.scheme->user_data);
}

#endif
