/* A run of cells as padded rows of nodal values, with the ghost cells around it. */
#ifndef ARKBOLT_SLAB_MODEL_TILE_H
#define ARKBOLT_SLAB_MODEL_TILE_H

#include "slab/model/scheme.h"
#include "slab/space/reconstruct.h"

/* Row 0 of each array is the tile's first cell, or its left face. */
typedef struct Tile {
  const Scheme *scheme;
  unsigned terms;
  ptrdiff_t speeds, width;
  bool graded, piecewise, rate_varies;
  double pace; /* see scheme_pace() */
  int first, count;
  bool at_wall[2];     /* touches a one-sided end */
  const double *state; /* of the whole mesh */
  double *even, *odd;
  double *even_mean; /* centred, at the faces */
  double *odd_face;  /* the even equation's flux, over v */
  double *excess;    /* the odd equation's flux, over s v, less even_mean */
  /* The arrays of these three steps share their memory. */
  struct {
    double *rightward, *leftward, *drift;
    double *even[2], *odd[2]; /* [side] of each face, for the host's flux */
  } waves;
  struct {
    double *gap, *carried;
  } wall;
  struct {
    double *deviation, *even_rate, *odd_rate;
  } host;
} Tile;

#define FOR_LANES(k, tile) for (ptrdiff_t k = 0; (k) < (tile)->width; (k) += LANES)

INLINE const double *cell_state(const Tile *tile, int cell) {
  return tile->state + cell * 2 * tile->speeds;
}

/* A state has one value per speed, and no padding. These two read zeros beyond, and write nothing.
 */
INLINE Lanes load_held(const Tile *tile, const double *values, ptrdiff_t k) {
  if (tile->speeds == tile->width || k + LANES <= tile->speeds)
    return load(values + k);
#if LANES == 8 && defined(__AVX512F__)
  return _mm512_maskz_loadu_pd((__mmask8)((1 << (tile->speeds - k)) - 1), values + k);
#else
  double part[LANES] = {0};
  for (ptrdiff_t i = k; i < tile->speeds; i++)
    part[i - k] = values[i];
  return load(part);
#endif
}

INLINE void store_held(const Tile *tile, double *values, ptrdiff_t k, Lanes value) {
  if (tile->speeds == tile->width || k + LANES <= tile->speeds) {
    store(values + k, value);
    return;
  }
#if LANES == 8 && defined(__AVX512F__)
  _mm512_mask_storeu_pd(values + k, (__mmask8)((1 << (tile->speeds - k)) - 1), value);
#else
  double part[LANES];
  store(part, value);
  for (ptrdiff_t i = k; i < tile->speeds; i++)
    values[i] = part[i - k];
#endif
}

/* even[k] - even[0], as a padded row. Returns their mean. */
INLINE double read_differences(const Tile *tile, int cell, double *row) {
  const Rule *rule = tile->scheme->rule;
  const double *held = cell_state(tile, cell);
  Lanes mean = splat(0);
  FOR_LANES(k, tile) {
    const Lanes difference = load_held(tile, held, k) * load(rule->per_even_unit + k);
    store(row + k, difference);
    mean += load(rule->weight + k) * difference;
  }
  return total(mean);
}

INLINE void read_cell(const Tile *tile, int row, int cell) {
  double *even = tile->even + row * tile->width, *odd = tile->odd + row * tile->width;
  const double first = cell_state(tile, cell)[0] - read_differences(tile, cell, even);
  const double *held = cell_state(tile, cell) + tile->speeds;
  FOR_LANES(k, tile) {
    accumulate(even + k, splat(first));
    const Lanes value = load_held(tile, held, k);
    store(odd + k, tile->piecewise ? value * load(tile->scheme->rule->per_unit + k) : value);
  }
}

/* A cell beyond a periodic or reflecting end. */
INLINE void read_image(const Tile *tile, int row) {
  read_cell(tile, row, mesh_image(&tile->scheme->mesh, tile->first + row));
  if (mesh_is_periodic(&tile->scheme->mesh))
    return;
  double *odd = tile->odd + row * tile->width;
  FOR_LANES(k, tile) {
    store(odd + k, -load(odd + k));
  }
}

/* The offset of the cell beside a wall, and the step from it into the domain. */
INLINE ptrdiff_t wall_cell(const Tile *tile, int side) {
  return side == LEFT ? 0 : (tile->count - 1) * tile->width;
}

INLINE ptrdiff_t inward(const Tile *tile, int side) {
  return side == LEFT ? tile->width : -tile->width;
}

INLINE ptrdiff_t wall_face(const Tile *tile, int side) {
  return side == LEFT ? 0 : tile->count * tile->width;
}

INLINE bool is_closed_wall(const Tile *tile, int side) {
  return tile->at_wall[side] && tile->scheme->mesh.end[side] == ARKBOLT_BOUNDARY_REFLECT;
}

INLINE bool is_robin_wall(const Tile *tile, int side) {
  return tile->at_wall[side] && !is_closed_wall(tile, side) && tile->scheme->form == FLUX_DRIFT;
}

/* Fills the ghosts from number `from` on, where 1 is beside the wall. */
INLINE void extend(const Tile *tile, const Extension *equal, double *array, int side, int from) {
  const ptrdiff_t step = inward(tile, side);
  for (int ghost = from; ghost <= MAX_REACH; ghost++) {
    const Extension *extension =
        tile->graded ? &tile->scheme->grading->ghost[side][ghost - 1] : equal;
    double *u = array + wall_cell(tile, side) - ghost * step;
    FOR_LANES(k, tile) {
      const Lanes nearest = load(u + step + k);
      Lanes sum = nearest;
      for (int j = 1; j < extension->cells; j++)
        sum += extension->weight[j] * (load(u + (j + 1) * step + k) - nearest);
      store(u + k, sum);
    }
  }
}

/* Ghosts that meet the Robin condition even + eps odd = inflow, where along the inward normal
 * odd = E drift - free_path even_x. A neutral contact supplies that odd part itself. */
INLINE void pin_to_inflow(const Tile *tile, int side) {
  const Scheme *scheme = tile->scheme;
  const Stencil *stencil = scheme->stencil;
  const Wall *wall = &scheme->wall[side];
  const ptrdiff_t step = inward(tile, side);
  const double slip = scheme->neutral[side] ? 0 : scheme->epsilon;
  const double push = slip * (side == LEFT ? wall->field : -wall->field);
  double *ghost = tile->even + wall_cell(tile, side) - step;
  FOR_LANES(k, tile) {
    const Lanes path = slip / scheme->mesh.dx * load(scheme->collision->free_path + k);
    const Lanes nearest = load(ghost + step + k);
    Lanes rest = load(wall->inflow + k) - nearest - push * load(wall->drift + k);
    for (int j = 2; j < stencil->pinned.cells; j++)
      rest -= (stencil->wall_value[j] - path * stencil->wall_slope[j]) *
              (load(ghost + j * step + k) - nearest);
    store(ghost + k, nearest + rest / (stencil->wall_value[0] - path * stencil->wall_slope[0]));
  }
  extend(tile, &stencil->pinned, tile->even, side, 2);
}

/* Reads the tile and `halo` cells on each side. */
INLINE void read_tile(const Tile *tile, int halo) {
  const int from = tile->at_wall[LEFT] ? 0 : -halo;
  const int to = tile->count + (tile->at_wall[RIGHT] ? 0 : halo);
  for (int row = from; row < to; row++) {
    const int cell = tile->first + row;
    if (cell >= 0 && cell < tile->scheme->mesh.cells)
      read_cell(tile, row, cell);
    else
      read_image(tile, row);
  }
  for (int side = LEFT; side <= RIGHT; side++) {
    if (!tile->at_wall[side] || halo == 0)
      continue;
    extend(tile, &tile->scheme->stencil->free, tile->odd, side, 1);
    if (is_robin_wall(tile, side))
      pin_to_inflow(tile, side);
    else
      extend(tile, &tile->scheme->stencil->free, tile->even, side, 1);
  }
}

#endif
