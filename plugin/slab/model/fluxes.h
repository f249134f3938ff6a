/* The fluxes through a tile's faces: Lax-Friedrichs, with the viscosity alpha on the jump of the
 * even part and eps^2 alpha on that of the odd part. */
#ifndef ARKBOLT_SLAB_MODEL_FLUXES_H
#define ARKBOLT_SLAB_MODEL_FLUXES_H

#include "slab/model/contact.h"
#include "slab/model/tile.h"
#include "slab/velocity/nodal.h"

/* The entries of an array in the rows from `from` up to `to`. */
#define FOR_ROWS(at, tile, from, to)                                                               \
  for (ptrdiff_t at = (from) * (tile)->width; (at) < (to) * (tile)->width; (at) += LANES)

/* The rows that lie in the domain, up to `halo` beyond the tile. */
INLINE int first_row(const Tile *tile, int halo) {
  return tile->at_wall[LEFT] ? 0 : -halo;
}

INLINE int end_row(const Tile *tile, int halo) {
  return tile->count + (tile->at_wall[RIGHT] ? 0 : halo);
}

/* A face's weights, copied so that they stay in registers: those of equal cells, or on a graded
 * mesh those on the differences between the six cells around it. */
typedef struct Face {
  const Stencil *equal;
  double mean[FACE_STEPS], jump[FACE_STEPS];
} Face;

INLINE Face face_at(const Tile *tile, const Stencil *equal, int face) {
  Face weights = {.equal = equal};
  for (int m = 0; m < FACE_STEPS && tile->graded; m++) {
    weights.mean[m] = tile->scheme->grading->mean[m][tile->first + face];
    weights.jump[m] = tile->scheme->grading->jump[m][tile->first + face];
  }
  return weights;
}

/* In these three, u is the cell to the right of the face. */
INLINE Lanes graded_sum(const Tile *tile, const double weight[FACE_STEPS], const double *u) {
  u -= MAX_REACH * tile->width;
  Lanes sum = splat(0);
  for (int m = 0; m < FACE_STEPS; m++, u += tile->width)
    sum += weight[m] * (load(u + tile->width) - load(u));
  return sum;
}

/* The average of the values on a face's two sides, and the right one less the left. */
INLINE Lanes face_mean(const Tile *tile, const Face *face, const double *u) {
  if (!tile->graded)
    return face_sum(face->equal->mean, u, tile->width);
  return 0.5 * (load(u) + load(u - tile->width)) + graded_sum(tile, face->mean, u);
}

INLINE Lanes face_jump(const Tile *tile, const Face *face, const double *u) {
  return tile->graded ? graded_sum(tile, face->jump, u)
                      : face_difference(face->equal->jump, u, tile->width);
}

/* WENO's value on one side of a face. A graded mesh adds the change that it makes to the linear
 * stencil, which keeps the order. */
INLINE Lanes weno_value(const Tile *tile, int order, double quiet, const Face *face,
                        const double *u, int side) {
  const Lanes value =
      reconstruct(order, side == LEFT ? u - tile->width : u, inward(tile, side), quiet);
  if (!tile->graded)
    return value;
  const Stencil *equal = face->equal;
  return value + (face_mean(tile, face, u) - face_sum(equal->mean, u, tile->width)) +
         (side == LEFT ? -0.5 : 0.5) *
             (face_jump(tile, face, u) - face_difference(equal->jump, u, tile->width));
}

INLINE double correction(const Tile *tile, const double *values, int row) {
  return values ? values[tile->first + row] : 0;
}

INLINE const double *viscosity_row(const Tile *tile, int face) {
  return tile->scheme->face_viscosity + (tile->first + face) * tile->scheme->viscosity_stride;
}

INLINE int wall_row(const Tile *tile, int side) {
  return side == LEFT ? 0 : tile->count;
}

INLINE void robin_wall_value(const Tile *tile, int side) {
  const Stencil *stencil = tile->scheme->stencil;
  const ptrdiff_t step = inward(tile, side);
  const double *ghost = tile->even + wall_cell(tile, side) - step;
  FOR_LANES(k, tile) {
    Lanes sum = splat(0);
    for (int j = 0; j < stencil->pinned.cells; j++)
      sum += stencil->wall_value[j] * load(ghost + j * step + k);
    store(tile->even_mean + wall_face(tile, side) + k, sum);
  }
}

INLINE void centred_even(const Tile *tile, int halo) {
  const Stencil stencil = *tile->scheme->stencil;
  const int from = first_row(tile, halo), to = end_row(tile, halo) + 1;
  const double *balance = tile->scheme->balance.mean;
  for (int face = from; face < to; face++) {
    const double balanced = correction(tile, balance, face);
    const Face weights = face_at(tile, &stencil, face);
    FOR_LANES(k, tile) {
      const ptrdiff_t at = face * tile->width + k;
      store(tile->even_mean + at, face_mean(tile, &weights, tile->even + at) + balanced);
    }
  }
  for (int side = LEFT; side <= RIGHT; side++)
    if (is_robin_wall(tile, side))
      robin_wall_value(tile, side);
}

INLINE void odd_viscosity(const Tile *tile) {
  const Scheme *scheme = tile->scheme;
  const Stencil stencil = *scheme->stencil;
  const double factor = -scheme->epsilon * scheme->epsilon * scheme->viscosity / 2;
  FOR_ROWS(at, tile, 0, tile->count + 1) {
    store(tile->excess + at, factor * face_difference(stencil.jump, tile->odd + at, tile->width));
  }
}

/* The viscosities of each speed beyond `given`, on top of the centred flux or of the host's. */
INLINE void linear_flux(const Tile *tile, double given) {
  const Scheme *scheme = tile->scheme;
  const Stencil stencil = *scheme->stencil;
  const double epsilon_squared = scheme->epsilon * scheme->epsilon;
  const double *balance = scheme->balance.jump, *viscosity = viscosity_row(tile, 0);
  const ptrdiff_t stride = scheme->viscosity_stride;
  for (int face = 0; face <= tile->count; face++, viscosity += stride) {
    const double balanced = correction(tile, balance, face);
    const Face weights = face_at(tile, &stencil, face);
    FOR_LANES(k, tile) {
      const ptrdiff_t at = face * tile->width + k;
      const Lanes half = (load(viscosity + k) - given) / 2;
      const Lanes on_even = half * (face_jump(tile, &weights, tile->even + at) + balanced);
      const Lanes on_odd = half * face_jump(tile, &weights, tile->odd + at);
      const Lanes odd =
          given > 0 ? load(tile->odd_face + at) : face_mean(tile, &weights, tile->odd + at);
      store(tile->odd_face + at, odd - on_even);
      store(tile->excess + at,
            (given > 0 ? load(tile->excess + at) : splat(0)) - epsilon_squared * on_odd);
    }
  }
}

/* The waves carried +- alpha even. */
INLINE void split_waves(const Tile *tile, const double *carried) {
  const double alpha = tile->scheme->viscosity;
  FOR_ROWS(at, tile, -MAX_REACH, tile->count + MAX_REACH) {
    const Lanes even = alpha * load(tile->even + at);
    store(tile->waves.rightward + at, load(carried + at) + even);
    store(tile->waves.leftward + at, load(carried + at) - even);
  }
}

/* Takes each wave from its upwind side. */
INLINE void weno_flux(const Tile *tile, const double *carried) {
  split_waves(tile, carried);
  const int order = tile->scheme->stencil->order;
  const double quiet = tile->scheme->quiet, to_even = 0.5 / tile->scheme->viscosity;
  for (int face = 0; face <= tile->count; face++) {
    const Face weights = face_at(tile, tile->scheme->stencil, face);
    FOR_LANES(k, tile) {
      const ptrdiff_t at = face * tile->width + k;
      const Lanes from_left =
          weno_value(tile, order, quiet, &weights, tile->waves.rightward + at, LEFT);
      const Lanes from_right =
          weno_value(tile, order, quiet, &weights, tile->waves.leftward + at, RIGHT);
      store(tile->odd_face + at, 0.5 * (from_left + from_right));
      store(tile->excess + at, to_even * (from_left - from_right) - load(tile->even_mean + at));
    }
  }
}

/* even_x is the odd equation's own, so in the limit only the drift is left. */
INLINE void drift_flux(const Tile *tile) {
  const Scheme *scheme = tile->scheme;
  const double per_dx = 1 / scheme->mesh.dx;
  double *drift = tile->waves.drift;
  for (int row = first_row(tile, MAX_REACH); row < end_row(tile, MAX_REACH); row++) {
    FOR_LANES(k, tile) {
      const ptrdiff_t at = row * tile->width + k;
      const Lanes rise = load(tile->even_mean + at + tile->width) - load(tile->even_mean + at);
      store(drift + at,
            load(tile->odd + at) + per_dx * load(scheme->collision->free_path + k) * rise);
    }
  }
  for (int side = LEFT; side <= RIGHT; side++)
    if (tile->at_wall[side])
      extend(tile, &scheme->stencil->free, drift, side, 1);
  weno_flux(tile, drift);
  odd_viscosity(tile);
}

/* Both parts on one side of each face, for the host's flux. */
static void one_sided_values(const Tile *tile, int side) {
  const Scheme *scheme = tile->scheme;
  const Stencil *stencil = scheme->stencil;
  const double half = side == LEFT ? -0.5 : 0.5;
  for (int face = 0; face <= tile->count; face++) {
    const Face weights = face_at(tile, stencil, face);
    FOR_LANES(k, tile) {
      const ptrdiff_t at = face * tile->width + k;
      double *even = tile->waves.even[side] + at, *odd = tile->waves.odd[side] + at;
      if (scheme->form == FLUX_LINEAR) {
        store(even,
              load(tile->even_mean + at) + half * (face_jump(tile, &weights, tile->even + at) +
                                                   correction(tile, scheme->balance.jump, face)));
        store(odd, face_mean(tile, &weights, tile->odd + at) +
                       half * face_jump(tile, &weights, tile->odd + at));
        continue;
      }
      const Lanes rightward = weno_value(tile, stencil->order, scheme->quiet, &weights,
                                         tile->waves.rightward + at, side);
      const Lanes leftward = weno_value(tile, stencil->order, scheme->quiet, &weights,
                                        tile->waves.leftward + at, side);
      store(even, 0.5 / scheme->viscosity * (rightward - leftward));
      store(odd, 0.5 * (rightward + leftward));
    }
  }
}

static int host_flux(Tile tile) {
  const Scheme *scheme = tile.scheme;
  split_waves(&tile, tile.odd);
  one_sided_values(&tile, LEFT);
  one_sided_values(&tile, RIGHT);
  array_zero(tile.excess, (tile.count + 1) * tile.width);
  array_zero(tile.odd_face, (tile.count + 1) * tile.width);
  const arkbolt_faces faces = {.size = sizeof faces,
                               .count = tile.count + 1,
                               .speeds = (int)tile.speeds,
                               .stride = (int)tile.width,
                               .epsilon = scheme->epsilon,
                               .viscosity = scheme->viscosity,
                               .speed = scheme->rule->speed,
                               .even_left = tile.waves.even[LEFT],
                               .odd_left = tile.waves.odd[LEFT],
                               .even_right = tile.waves.even[RIGHT],
                               .odd_right = tile.waves.odd[RIGHT],
                               .even = tile.excess,
                               .odd = tile.odd_face};
  const int failure = scheme->flux(&faces, scheme->user_data);
  FOR_ROWS(at, &tile, 0, tile.count + 1) {
    accumulate(tile.excess + at, -load(tile.even_mean + at));
  }
  if (scheme->form == FLUX_LINEAR)
    linear_flux(&tile, scheme->viscosity);
  return failure;
}

/* Where the mesh misses the wall layer, the solution beyond it meets only the Milne mean of the
 * inflow condition. */
INLINE void blend_with_layer(const Tile *tile, int side, double *misfit) {
  const double mean = dot(tile->scheme->milne, misfit, tile->width);
  FOR_LANES(k, tile) {
    store(misfit + k, mean + load(tile->scheme->resolved[side] + k) * (load(misfit + k) - mean));
  }
}

/* With the misfit R = inflow - even - eps odd along the inward normal, the face takes the values
 * even + (1 - eps alpha / 2) R and odd + alpha R / 2. */
INLINE void inflow_flux(const Tile *tile, int side) {
  const Scheme *scheme = tile->scheme;
  const ptrdiff_t face = wall_face(tile, side);
  const double sign = side == LEFT ? 1 : -1;
  const Face weights = face_at(tile, scheme->stencil, wall_row(tile, side));
  double *gap = tile->wall.gap, *carried = tile->wall.carried;
  FOR_LANES(k, tile) {
    const Lanes odd = face_mean(tile, &weights, tile->odd + face + k);
    store(gap + k, load(scheme->wall[side].inflow + k) - load(tile->even_mean + face + k));
    store(carried + k, -sign * scheme->epsilon * odd);
    store(tile->odd_face + face + k, odd);
  }
  if (scheme->form == FLUX_LINEAR) {
    blend_with_layer(tile, side, gap);
    blend_with_layer(tile, side, carried);
  }
  FOR_LANES(k, tile) {
    const Lanes half = load(viscosity_row(tile, wall_row(tile, side)) + k) / 2;
    const Lanes share = 1 - scheme->epsilon * half;
    accumulate(tile->odd_face + face + k, sign * half * (load(gap + k) + load(carried + k)));
    accumulate(tile->even_mean + face + k, share * load(gap + k));
    store(tile->excess + face + k, share * load(carried + k));
  }
}

/* A neutral contact adds its excess to that misfit. */
INLINE void neutral_flux(const Tile *tile, int side) {
  const Scheme *scheme = tile->scheme;
  const ptrdiff_t face = wall_face(tile, side);
  double *excess = tile->wall.gap;
  array_zero(excess, tile->width);
  contact_excess(scheme, side, rule_flux(scheme->rule, tile->odd_face + face), excess);
  FOR_LANES(k, tile) {
    const Lanes half = load(viscosity_row(tile, wall_row(tile, side)) + k) / 2;
    accumulate(tile->odd_face + face + k, (side == LEFT ? 1. : -1.) * half * load(excess + k));
    accumulate(tile->excess + face + k, (1 - scheme->epsilon * half) * load(excess + k));
  }
}

/* At a Robin wall, odd + free_path even_x is what the field and the source drive. */
INLINE void drift_wall_flux(const Tile *tile, int side) {
  const Wall *wall = &tile->scheme->wall[side];
  FOR_LANES(k, tile) {
    store(tile->odd_face + wall_face(tile, side) + k,
          wall->field * load(wall->drift + k) + load(wall->fed + k));
  }
}

/* Nothing crosses, and the viscosity sees the jump from the odd part to its mirror image. */
INLINE void closed_wall_flux(const Tile *tile, int side) {
  const Scheme *scheme = tile->scheme;
  const ptrdiff_t face = wall_face(tile, side);
  const double factor = (side == LEFT ? -1 : 1) * scheme->epsilon * scheme->epsilon;
  const Face weights = face_at(tile, scheme->stencil, wall_row(tile, side));
  FOR_LANES(k, tile) {
    const Lanes odd = face_mean(tile, &weights, tile->odd + face + k);
    store(tile->odd_face + face + k, splat(0));
    store(tile->excess + face + k,
          factor * load(viscosity_row(tile, wall_row(tile, side)) + k) * odd);
  }
}

INLINE void diffusion_flux(const Tile *tile) {
  const Scheme *scheme = tile->scheme;
  const Stencil stencil = *scheme->stencil;
  const double per_dx = 1 / scheme->mesh.dx;
  const bool add = tile->terms & TERM_UPWIND_FLUX;
  for (int face = 0; face <= tile->count; face++) {
    FOR_LANES(k, tile) {
      const ptrdiff_t at = face * tile->width + k;
      const Lanes flux = -per_dx * load(scheme->collision->free_path + k) *
                         face_difference(stencil.gradient, tile->even + at, tile->width);
      store(tile->odd_face + at, add ? load(tile->odd_face + at) + flux : flux);
    }
  }
}

INLINE int face_fluxes(const Tile *tile) {
  const FluxForm form = tile->scheme->form;
  const bool upwind = tile->terms & TERM_UPWIND_FLUX;
  int failure = 0;
  if (tile->terms & (TERM_UPWIND_FLUX | TERM_ODD_FLUX))
    centred_even(tile, upwind && form == FLUX_DRIFT ? MAX_REACH : 0);
  if (upwind && tile->scheme->flux)
    failure = host_flux(*tile);
  else if (upwind && form == FLUX_LINEAR)
    linear_flux(tile, 0);
  else if (upwind && form == FLUX_WENO)
    weno_flux(tile, tile->odd);
  else if (upwind)
    drift_flux(tile);
  for (int side = LEFT; side <= RIGHT; side++)
    if (is_robin_wall(tile, side) && upwind)
      drift_wall_flux(tile, side);
  if (tile->terms & TERM_DIFFUSION)
    diffusion_flux(tile);
  for (int side = LEFT; side <= RIGHT; side++) {
    if (is_closed_wall(tile, side))
      closed_wall_flux(tile, side);
    else if (tile->at_wall[side] && form != FLUX_DRIFT)
      inflow_flux(tile, side);
    if (tile->at_wall[side] && form != FLUX_DRIFT && upwind && contact_emits(tile->scheme, side))
      neutral_flux(tile, side);
  }
  return failure;
}

#endif
