/* The terms of Boltzmann's operator at one node, with the energies in the lanes. Each adds itself
 * to the row of one direction. */
#ifndef ARKBOLT_ORDINATES_TRANSPORT_BOLTZMANN_TERMS_H
#define ARKBOLT_ORDINATES_TRANSPORT_BOLTZMANN_TERMS_H

#include "base/lanes.h"
#include "ordinates/transport/boltzmann.h"

#define FOR_ENERGIES(i, spectrum)                                                                  \
  for (ptrdiff_t i = 0, i##_end = (spectrum)->width; (i) < i##_end; (i) += LANES)

/* The line of a cell's nodes through one of them. */
typedef struct Line {
  int place;              /* of that node */
  double per_width;       /* of the cell */
  const double *first;    /* the deviation at its first node */
  ptrdiff_t step;         /* and from there to the next */
  double drive;           /* G n, less the slope of n - density */
  Distribution neighbour; /* across the face at the node, if it has one */
} Line;

typedef struct Node {
  const Spectrum *spectrum;
  const Directions *directions;
  Distribution f;
  double force[MAX_AXES_OF_SPACE], rate;
  const double *impurities;
  const double *rest;    /* [direction][width]: r, with zeros before and after */
  const double *mean;    /* of r over the directions */
  const double *gain;    /* that the collisions and the penalty give every direction */
  const double *forward; /* [harmonic - 1][polar_width]: what the polar phonon gives them */
  double loss;           /* the factor on the spectrum's, in those two */
} Node;

INLINE void streaming(const Node *node, int axis, const Line *line, int a, double *row) {
  const Spectrum *spectrum = node->spectrum;
  const double cosine = node->directions->cosine[axis][a], *slope = NODE_SLOPE[line->place];
  const double *f = line->first + a * spectrum->width;
  FOR_ENERGIES(i, spectrum) {
    const Lanes rise = slope[0] * load(f + i) + slope[1] * load(f + line->step + i) +
                       slope[2] * load(f + 2 * line->step + i);
    accumulate(row + i,
               cosine * load(spectrum->speed + i) *
                   (line->per_width * rise + line->drive * load(spectrum->maxwellian + i)));
  }
}

/* Electrons that enter through a face bring the jump of f across it. */
INLINE void inflow(const Node *node, int axis, const Line *line, int a, double *row) {
  const Spectrum *spectrum = node->spectrum;
  const double cosine = node->directions->cosine[axis][a];
  if (line->place != (cosine > 0 ? 0 : LAST_NODE))
    return;
  const double lift = LIFT * line->per_width * fabs(cosine);
  const double step =
      beyond_noise(*node->f.density - *line->neighbour.density, fabs(*node->f.density));
  const double *own = node->f.deviation + a * spectrum->width;
  const double *other = line->neighbour.deviation + a * spectrum->width;
  FOR_ENERGIES(i, spectrum) {
    const Lanes jump = load(own + i) - load(other + i) + step * load(spectrum->maxwellian + i);
    accumulate(row + i, lift * load(spectrum->speed + i) * jump);
  }
}

INLINE double force_along(const Node *node, int a) {
  double along = 0;
  for (int axis = 0; axis < MAX_AXES_OF_SPACE; axis++)
    along += node->force[axis] * node->directions->cosine[axis][a];
  return along;
}

/* Where nothing depends on the place, G n is the force's part alone. */
INLINE void uniform_drive(const Node *node, double amplitude, int a, double *row) {
  const Spectrum *spectrum = node->spectrum;
  const double drive = -2 * force_along(node, a) * amplitude;
  FOR_ENERGIES(i, spectrum) {
    accumulate(row + i, drive * load(spectrum->speed + i) * load(spectrum->maxwellian + i));
  }
}

INLINE void climbing(const Node *node, int a, double *row) {
  const Spectrum *spectrum = node->spectrum;
  const double along = force_along(node, a);
  const Way way = along > 0 ? RISING : FALLING;
  const double *r = node->rest + a * spectrum->width + climb_offset(way);
  FOR_ENERGIES(i, spectrum) {
    Lanes sum = splat(0);
#pragma GCC unroll 8
    for (int d = 0; d < CLIMB_DIAGONALS; d++)
      sum += load(spectrum->climb[way] + d * spectrum->width + i) * load(r + i + d);
    accumulate(row + i, along * sum);
  }
}

/* What rises to a valley's top falls from there in the opposite direction. */
INLINE void rebound(const Node *node, int a, double *row) {
  const EnergyGrid *grid = &node->spectrum->grid;
  const double along = force_along(node, a);
  const double *rising = node->rest + node->directions->opposite[a] * node->spectrum->width;
  for (int valley = 0; valley < grid->scattering.valleys && along < 0; valley++) {
    const int top = energy_top_node(grid, valley);
    double arriving = 0;
    for (int i = top; i < top + ENERGY_NODES && top >= 0; i++)
      arriving += grid->high[i] * rising[i];
    for (int i = top; i < top + ENERGY_NODES && top >= 0; i++)
      row[i] += along * grid->from_high[i] * arriving;
  }
}

INLINE void turning(const Node *node, const double *turns, double *row) {
  const Spectrum *spectrum = node->spectrum;
  FOR_ENERGIES(i, spectrum) {
    accumulate(row + i, load(spectrum->bend + i) * rows_times(node->rest + i, spectrum->width,
                                                              turns, node->directions->count));
  }
}

INLINE void colliding(const Node *node, int a, double *row) {
  const Spectrum *spectrum = node->spectrum;
  const double *r = node->rest + a * spectrum->width;
  FOR_ENERGIES(i, spectrum) {
    accumulate(row + i, node->loss * load(spectrum->loss + i) * load(r + i) - load(node->gain + i));
  }
}

/* The polar phonon scatters forwards, so some of each harmonic of f survives it. */
INLINE void fill_forward(const Node *node, double *forward) {
  const Spectrum *spectrum = node->spectrum;
  const Directions *directions = node->directions;
  const ptrdiff_t width = spectrum->polar_width;
  for (int m = 1; m < directions->count; m++, forward += width) {
    _Alignas(64) double moment[MAX_ENERGIES];
    double weight[MAX_DIRECTIONS];
    for (int a = 0; a < directions->count; a++)
      weight[a] = node->rate * directions->share[a] * directions->harmonic[a][m];
    for (ptrdiff_t i = 0; i < width; i += LANES)
      store(moment + i, rows_times(node->rest + i, spectrum->width, weight, directions->count));
    const double *gain = spectrum_polar_gain(spectrum, directions->degree[m]);
    for (ptrdiff_t i = 0; i < width; i += LANES) {
      const Columns needed = spectrum->polar_columns[i / WIDEST_LANES];
      store(forward + i, rows_times(gain + needed.first * width + i, width, moment + needed.first,
                                    needed.end - needed.first));
    }
  }
}

INLINE void forward_scattering(const Node *node, int a, double *row) {
  const ptrdiff_t width = node->spectrum->polar_width;
  for (ptrdiff_t i = 0; i < width; i += LANES)
    accumulate(row + i, -rows_times(node->forward + i, width, node->directions->harmonic[a] + 1,
                                    node->directions->count - 1));
}

INLINE void impurity_scattering(const Node *node, int a, double *row) {
  const Spectrum *spectrum = node->spectrum;
  const double *r = node->rest + a * spectrum->width;
  FOR_ENERGIES(i, spectrum) {
    accumulate(row + i, load(node->impurities + i) * (load(r + i) - load(node->mean + i)));
  }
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
