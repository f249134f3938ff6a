/* The terms of Boltzmann's operator at one node, with the energies in the lanes. */
#ifndef ARKBOLT_ORDINATES_TRANSPORT_BOLTZMANN_TERMS_H
#define ARKBOLT_ORDINATES_TRANSPORT_BOLTZMANN_TERMS_H

#include "ordinates/phase/phase_lanes.h"
#include "ordinates/transport/boltzmann.h"

enum { STRETCH_VECTORS = 3 };

/* The line of a cell's nodes through one of them. */
typedef struct Line {
  double slope[LINE_NODES]; /* at that node, from the values at each */
  const double *first;      /* the deviation at the first */
  ptrdiff_t step;           /* and from there to the next */
  double drive;             /* G n, less the slope of n - density */

  /* Of the face at the node: the lift, with the sign of the way in, or 0 if it has none. */
  double inward;
  double jump;          /* of the density */
  const double *beyond; /* the deviation */
  ptrdiff_t ahead;      /* to the same value in the next cell */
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

/* A few vectors of one direction's energies, which share the work on its scalars. */
typedef struct Stretch {
  int vectors, direction;
  ptrdiff_t i, at; /* its first energy, and that one's place in the node */
  Lanes sum[STRETCH_VECTORS];
} Stretch;

#define FOR_VECTORS(v, stretch)                                                                    \
  _Pragma("GCC unroll 3") for (ptrdiff_t v = 0; (v) < (stretch)->vectors; (v)++)

/* These add to a stretch's sum; this one lacks the speed. Electrons that enter through a face bring
 * the jump of f across it. */
INLINE void streaming(const Node *node, const Line *line, int axis, Stretch *own) {
  const double cosine = node->directions->cosine[axis][own->direction];
  const double *maxwellian = node->spectrum->maxwellian + own->i, *f = line->first + own->at;
  FOR_VECTORS(v, own) {
    const ptrdiff_t k = v * LANES;
    own->sum[v] += cosine * (line->drive * load(maxwellian + k) + line->slope[0] * load(f + k) +
                             line->slope[1] * load(f + line->step + k) +
                             line->slope[2] * load(f + 2 * line->step + k));
  }
  const double lift = cosine * line->inward;
  if (!(lift > 0))
    return;
  FOR_VECTORS(v, own) {
    const ptrdiff_t k = v * LANES;
    own->sum[v] += lift * (load(node->deviation + own->at + k) -
                           load_ahead(line->beyond + own->at + k, line->ahead) +
                           line->jump * load(maxwellian + k));
  }
}

INLINE void climbing(const Node *node, Stretch *own) {
  const double along = node->along[own->direction];
  const Way way = along > 0 ? RISING : FALLING;
  const double *r = node->rest + own->at + climb_offset(way);
  const double *climb = node->spectrum->climb[way] + own->i;
  Lanes slope[STRETCH_VECTORS] = {0};
#pragma GCC unroll 8
  for (int d = 0; d < CLIMB_DIAGONALS; d++, climb += node->spectrum->width) {
    FOR_VECTORS(v, own) {
      slope[v] += load(climb + v * LANES) * load(r + v * LANES + d);
    }
  }
  FOR_VECTORS(v, own) {
    own->sum[v] += along * slope[v];
  }
}

INLINE void turning(const Node *node, const Turning *turns, Stretch *own) {
  Lanes turned[STRETCH_VECTORS] = {0};
  for (int k = 0; k < turns->count; k++) {
    const double *r = node->rest + own->i + turns->from[k] * node->spectrum->width;
    FOR_VECTORS(v, own) {
      turned[v] += turns->factor[k] * load(r + v * LANES);
    }
  }
  FOR_VECTORS(v, own) {
    own->sum[v] += load(node->spectrum->bend + own->i + v * LANES) * turned[v];
  }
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
