/* The terms of Boltzmann's operator at one node, with the energies in the lanes. */
#ifndef ARKBOLT_ORDINATES_TRANSPORT_BOLTZMANN_TERMS_H
#define ARKBOLT_ORDINATES_TRANSPORT_BOLTZMANN_TERMS_H

#include "ordinates/phase/phase_lanes.h"
#include "ordinates/transport/boltzmann.h"

/* The turning is a product of matrices, in tiles of so many directions and vectors of energies. */
enum { TILE_DIRECTIONS = 4, TILE_VECTORS = 3 };

/* The line of a cell's nodes through one of them. */
typedef struct Line {
  double slope[LINE_NODES];        /* at that node, from the values at each: itself first */
  const double *others[LAST_NODE]; /* their deviations */
  double drive;                    /* G n, less the slope of n - density */

  /* Of the face at the node: the lift, with the sign of the way in, or 0 if it has none. */
  double inward;
  double jump;          /* of the density */
  const double *beyond; /* the deviation */
} Line;

typedef struct Node {
  const Spectrum *spectrum;
  const Directions *directions;
  const double *deviation;
  const double *rest;  /* [direction][width]: r, with zeros before and after */
  const double *mean;  /* of r over the directions */
  const double *along; /* [direction]: the force */
  double rate;
  const double *loss, *gain; /* by all that scatters alike into every direction */
} Node;

/* A cell's force turns f / k of one direction into another by these factors. */
typedef struct Turns {
  _Alignas(64) double factor[MAX_DIRECTIONS][MAX_DIRECTIONS]; /* [to][from] */
  /* By tiles: the directions that have a part. */
  int count[MAX_DIRECTIONS / TILE_DIRECTIONS],
      from[MAX_DIRECTIONS / TILE_DIRECTIONS][MAX_DIRECTIONS];
} Turns;

/* As directions_turning(), along both axes, for the directions from b on. */
INLINE Lanes turning_from(const Directions *directions, const double *force, int to, int b) {
  return force[0] * load(directions->turn[0][to] + b) +
         fabs(force[0]) * load(directions->damp[0][to] + b) +
         force[1] * load(directions->turn[1][to] + b) +
         fabs(force[1]) * load(directions->damp[1][to] + b);
}

/* The last tile repeats its last direction. */
INLINE int tile_direction(const Directions *directions, int tile, int k) {
  const int a = tile * TILE_DIRECTIONS + k;
  return a < directions->count ? a : directions->count - 1;
}

/* Downwind of a direction, `turn` and `damp` cancel to round-off. */
INLINE void find_turns(const Directions *directions, const double *force, Turns *turns) {
  const double noise = 1e-13 * (fabs(force[0]) + fabs(force[1]));
  for (int tile = 0; tile * TILE_DIRECTIONS < directions->count; tile++) {
    _Alignas(64) double sizes[MAX_DIRECTIONS];
    for (int b = 0; b < directions->count; b += LANES) {
      Lanes size = splat(0);
      for (int k = 0; k < TILE_DIRECTIONS; k++) {
        const int a = tile_direction(directions, tile, k);
        const Lanes factor = turning_from(directions, force, a, b);
        store(turns->factor[a] + b, factor);
        size += absolute(factor);
      }
      store(sizes + b, size);
    }
    int count = 0;
    for (int b = 0; b < directions->count; b++) {
      turns->from[tile][count] = b;
      count += sizes[b] > noise;
    }
    turns->count[tile] = count;
  }
}

INLINE void turn_tile(const Node *node, const Turns *turns, int tile, ptrdiff_t i, int vectors,
                      double *values) {
  const ptrdiff_t width = node->spectrum->width;
  Lanes sum[TILE_DIRECTIONS][TILE_VECTORS];
  ptrdiff_t to[TILE_DIRECTIONS];
  UNROLLED(k, TILE_DIRECTIONS) {
    to[k] = tile_direction(node->directions, tile, (int)k);
    UNROLLED(v, vectors) {
      sum[k][v] = splat(0);
    }
  }
  for (int giver = 0; giver < turns->count[tile]; giver++) {
    const ptrdiff_t b = turns->from[tile][giver];
    UNROLLED(v, vectors) {
      const Lanes r = load(node->rest + b * width + i + v * LANES);
      UNROLLED(k, TILE_DIRECTIONS) {
        sum[k][v] += turns->factor[to[k]][b] * r;
      }
    }
  }
  UNROLLED(k, TILE_DIRECTIONS) {
    UNROLLED(v, vectors) {
      store(values + to[k] * width + i + v * LANES, sum[k][v]);
    }
  }
}

/* Writes it for all directions, without the factor 1 / k. */
INLINE void turning(const Node *node, const Turns *turns, double *values) {
  const ptrdiff_t width = node->spectrum->width, stride = (ptrdiff_t)TILE_VECTORS * LANES;
  for (int tile = 0; tile * TILE_DIRECTIONS < node->directions->count; tile++) {
    ptrdiff_t i = 0;
    for (; i + stride <= width; i += stride)
      turn_tile(node, turns, tile, i, TILE_VECTORS, values);
    for (; i < width; i += LANES)
      turn_tile(node, turns, tile, i, 1, values);
  }
}

/* What the directions that climb one way share, at one vector of energies. */
typedef struct Shell {
  Lanes speed, maxwellian, bend, loss, gain, climb[CLIMB_DIAGONALS];
} Shell;

INLINE Shell shell_at(const Node *node, Way way, ptrdiff_t i) {
  const Spectrum *spectrum = node->spectrum;
  Shell shell = {load(spectrum->speed + i), load(spectrum->maxwellian + i),
                 load(spectrum->bend + i), load(node->loss + i), .gain = load(node->gain + i)};
  UNROLLED(d, CLIMB_DIAGONALS) {
    shell.climb[d] = load(spectrum->climb[way] + d * spectrum->width + i);
  }
  return shell;
}

/* Without the speed. Electrons that enter through a face bring the jump of f across it. */
INLINE Lanes streaming(const Shell *shell, const Line *line, double cosine, Lanes own, ptrdiff_t at,
                       ptrdiff_t ahead) {
  Lanes slope = line->drive * shell->maxwellian + line->slope[0] * own +
                line->slope[1] * load(line->others[0] + at) +
                line->slope[2] * load(line->others[1] + at);
  if (cosine * line->inward > 0)
    slope += line->inward *
             (own - load_ahead(line->beyond + at, ahead) + line->jump * shell->maxwellian);
  return cosine * slope;
}

/* Without the force; `r` is at the first diagonal. */
INLINE Lanes climbing(const Shell *shell, const double *r) {
  Lanes sums[2] = {shell->climb[0] * load(r), shell->climb[1] * load(r + 1)};
  UNROLLED(d, CLIMB_DIAGONALS - 2) {
    sums[d % 2] += shell->climb[d + 2] * load(r + d + 2);
  }
  return sums[0] + sums[1];
}

/* These add a multiple of themselves to the values of all directions. */

/* What rises to a valley's top falls from there in the opposite direction. */
INLINE void rebound(const Node *node, double scale, double *values) {
  const EnergyGrid *grid = &node->spectrum->grid;
  const ptrdiff_t width = node->spectrum->width;
  for (int valley = 0; valley < grid->scattering.valleys; valley++) {
    const int top = energy_top_node(grid, valley);
    for (int a = 0; a < node->directions->count && top >= 0; a++) {
      if (!(node->along[a] < 0))
        continue;
      const double *rising = node->rest + node->directions->opposite[a] * width;
      double arriving = 0;
      for (int i = top; i < top + ENERGY_NODES; i++)
        arriving += grid->high[i] * rising[i];
      for (int i = top; i < top + ENERGY_NODES; i++)
        values[a * width + i] += scale * node->along[a] * grid->from_high[i] * arriving;
    }
  }
}

/* The polar phonon scatters forwards, so some of each harmonic of f survives it. `analysis` has the
 * directions' weights in each harmonic. */
INLINE void forward_scattering(const Node *node, double scale,
                               const double analysis[][MAX_DIRECTIONS], double *values) {
  const Spectrum *spectrum = node->spectrum;
  const Directions *directions = node->directions;
  const ptrdiff_t width = spectrum->polar_width;
  _Alignas(64) double moment[MAX_ENERGIES], kept[MAX_DIRECTIONS * MAX_ENERGIES];
  for (int m = 1; m < directions->count; m++) {
    for (ptrdiff_t i = 0; i < width; i += LANES)
      store(moment + i,
            rows_times(node->rest + i, spectrum->width, analysis[m], directions->count));
    const double *gain = spectrum_polar_gain(spectrum, directions->degree[m]);
    for (ptrdiff_t i = 0; i < width; i += LANES) {
      const Columns needed = spectrum->polar_columns[i / WIDEST_LANES];
      store(kept + m * width + i, rows_times(gain + needed.first * width + i, width,
                                             moment + needed.first, needed.end - needed.first));
    }
  }
  for (int a = 0; a < directions->count; a++)
    for (ptrdiff_t i = 0; i < width; i += LANES)
      accumulate(values + a * spectrum->width + i,
                 -scale * node->rate *
                     rows_times(kept + width + i, width, directions->harmonic[a] + 1,
                                directions->count - 1));
}

/* These add to what every direction gains. */

INLINE void collision_gain(const Node *node, double *gain) {
  const Spectrum *spectrum = node->spectrum;
  FOR_ENERGIES(i, spectrum) {
    accumulate(gain + i, node->rate * rows_times(spectrum->gain + i, spectrum->width, node->mean,
                                                 spectrum->size));
  }
}

INLINE void penalty_gain(const Node *node, double strength, double *gain) {
  const Spectrum *spectrum = node->spectrum;
  Lanes sum = splat(0);
  FOR_ENERGIES(i, spectrum) {
    sum += load(spectrum->target + i) * load(node->mean + i);
  }
  const double amplitude = strength * total(sum);
  FOR_ENERGIES(i, spectrum) {
    accumulate(gain + i, amplitude * load(spectrum->loss + i) * load(spectrum->maxwellian + i));
  }
}

INLINE void generation(const Node *node, double source, double *gain) {
  FOR_ENERGIES(i, node->spectrum) {
    accumulate(gain + i, source * load(node->spectrum->maxwellian + i));
  }
}

#endif
