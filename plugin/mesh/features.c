/* A current meets the resistance rate exp(-2 potential) dx, so a layer of either counts however
 * thin it is. Each function is cut into pieces on which it is straight, or jumps. */
#include "mesh/breakpoint_search.h"

#include "base/function.h"
#include <math.h>
#include <stdlib.h>

/* A piece is straight if its middle misses the chord by less than the first share of its rise, and
 * the second of its size. */
static const double STRAIGHT = 0.1, NEGLIGIBLE = 1e-3;

/* Shares of the domain: a piece that jumps; the widest that any first mesh might miss; and the
 * thickness that a layer is taken to have at most. */
static const double JUMP = 1e-14, THIN = 5e-3, THICKEST = 0.2;

/* A stencil across a jump of the rate misplaces it by part of a cell. So a cell there holds no more
 * than this share of the whole resistance. A smooth layer is let go at the second. */
static const double JUMP_SHARE = 2e-3, SMOOTH_SHARE = 3e-5;

static const double CELLS_ACROSS = 8; /* a layer */

/* A ramp's width: as a share of the layers beside it, and at least of the domain. */
static const double RAMP_SHARE = 3e-4, THINNEST_RAMP = 5e-8;

typedef enum Kind { RATE, POTENTIAL, OTHER } Kind;

typedef struct Sample {
  double x, value;
} Sample;

typedef struct Walk {
  BreakpointSearch *search;
  const arkbolt_problem *problem;
  const arkbolt_function *function;
  Kind kind;
  arkbolt_point at;
  double integral;
  size_t count;
  Sample *samples; /* the ends of the pieces */
  bool out_of_memory;
} Walk;

/* Makes room for one more item. */
static void *grown(Walk *walk, void *list, size_t count, size_t size) {
  const bool is_full = (count & (count - 1)) == 0;
  void *moved = is_full ? realloc(list, 2 * (count + 1) * size) : list;
  walk->out_of_memory |= !moved;
  return moved ? moved : list;
}

static double length_of(const Walk *walk) {
  return walk->problem->x_max - walk->problem->x_min;
}

static Sample sample_at(Walk *walk, double x) {
  walk->at.x = x;
  return (Sample){x, function_at(walk->function, &walk->at)};
}

static double size_of(const Walk *walk, Sample a, Sample b) {
  return walk->kind == POTENTIAL ? 1 : fmax(fabs(a.value), fabs(b.value));
}

static bool is_point(const Walk *walk, Sample a, Sample b) {
  return b.x - a.x <= JUMP * fmax(length_of(walk), fabs(b.x));
}

static bool is_jump(const Walk *walk, const Sample *piece) {
  return is_point(walk, piece[0], piece[1]) &&
         fabs(piece[1].value - piece[0].value) > NEGLIGIBLE * size_of(walk, piece[0], piece[1]);
}

static void keep(Walk *walk, Sample sample) {
  walk->samples = grown(walk, walk->samples, walk->count, sizeof sample);
  if (!walk->out_of_memory)
    walk->samples[walk->count++] = sample;
}

static void cut(Walk *walk, Sample a, Sample b) {
  enum { MOST_SAMPLES = 4000000 };
  const Sample middle = sample_at(walk, (a.x + b.x) / 2);
  const double bend = fabs(middle.value - (a.value + b.value) / 2);
  const double size =
      fmax(size_of(walk, a, b), fabs(walk->integral) / length_of(walk) * (walk->kind == OTHER));
  if (bend > STRAIGHT * fabs(b.value - a.value) + NEGLIGIBLE / 2 * size && !is_point(walk, a, b) &&
      walk->count < MOST_SAMPLES) {
    cut(walk, a, middle);
    cut(walk, middle, b);
    return;
  }
  walk->integral += isfinite(middle.value) ? middle.value * (b.x - a.x) : 0;
  keep(walk, b);
}

static void add_feature(Walk *walk, Feature feature) {
  Features *features = &walk->search->features;
  features->list = grown(walk, features->list, (size_t)features->count, sizeof feature);
  if (!walk->out_of_memory)
    features->list[features->count++] = feature;
}

static double smooth_step(double s) {
  return s * s * (3 - 2 * s);
}

/* The cells for a change of the potential: some for each factor e, and enough to show a bump. */
static double cells_for(double rise) {
  return 3 * fabs(rise) + 6 * sqrt(fabs(rise));
}

static void add_ramp(Walk *walk, double x, double rise, double layer) {
  enum { POINTS = 64 };
  BreakpointSearch *search = walk->search;
  for (int k = 0; k < search->ramp_count; k++)
    if (x >= search->ramps[k].from && x <= search->ramps[k].to)
      return;
  const double width = fmax(RAMP_SHARE * layer, THINNEST_RAMP * length_of(walk));
  double high = 0; /* the share of it that resists as the barrier's side does */
  for (int i = 0; i < POINTS; i++)
    high += 1 - expm1(-2 * fabs(rise) * smooth_step((i + 0.5) / POINTS)) / expm1(-2 * fabs(rise));
  const double from = x - width * (rise > 0 ? high / POINTS : 1 - high / POINTS);
  search->ramps = grown(walk, search->ramps, (size_t)search->ramp_count, sizeof(JumpRamp));
  if (walk->out_of_memory || from <= walk->problem->x_min || from + width >= walk->problem->x_max)
    return;
  search->ramps[search->ramp_count++] = (JumpRamp){from, from + width};
  for (int i = 0; i <= 2; i++)
    add_feature(walk, (Feature){from + width * i / 2, width / cells_for(1.5 * rise),
                                width / sqrt(fabs(rise)), false});
}

/* The distance from a jump to the nearest other one, or to an end. */
static double layer_beside(const Walk *walk, size_t piece) {
  const Sample *samples = walk->samples;
  size_t before = piece, after = piece + 1;
  while (before > 0 && !is_jump(walk, &samples[before - 1]))
    before--;
  while (after + 1 < walk->count && !is_jump(walk, &samples[after]))
    after++;
  return fmin(THICKEST * length_of(walk),
              fmin(samples[piece].x - samples[before].x, samples[after].x - samples[piece + 1].x));
}

static void judge(Walk *walk, size_t piece) {
  const Sample *ends = walk->samples + piece;
  const double rise = ends[1].value - ends[0].value, span = ends[1].x - ends[0].x;
  const double resisting = fabs(walk->integral / rise); /* a width that would double it */
  if (is_jump(walk, ends)) {
    const double layer = layer_beside(walk, piece);
    const double smoothed =
        walk->problem->epsilon / (PER_FREE_PATH * size_of(walk, ends[0], ends[1]));
    if (layer <= JUMP * length_of(walk)) /* a single point */
      return;
    if (walk->kind == POTENTIAL)
      add_ramp(walk, ends[1].x, rise, layer);
    else if (walk->kind == RATE && layer > SMOOTH_SHARE * resisting / CELLS_ACROSS)
      add_feature(walk,
                  (Feature){ends[1].x,
                            fmin(fmax(JUMP_SHARE * resisting, smoothed), layer / CELLS_ACROSS),
                            layer / 2, true});
    else
      add_feature(walk, (Feature){ends[1].x, INFINITY, INFINITY, true});
    return;
  }
  const double width =
      walk->kind == POTENTIAL
          ? span / cells_for(rise)
          : fmax(span * size_of(walk, ends[0], ends[1]) / (CELLS_ACROSS * fabs(rise)),
                 SMOOTH_SHARE * resisting);
  if (walk->kind == OTHER || is_point(walk, ends[0], ends[1]) || !(width < THIN * length_of(walk)))
    return;
  for (int end = 0; end < 2; end++)
    add_feature(walk, (Feature){ends[end].x, width, CELLS_ACROSS * width, false});
}

static void follow(Walk *walk, const arkbolt_function *function, Kind kind, unsigned varying) {
  const BreakpointSearch *search = walk->search;
  if (!function_uses(function, ARKBOLT_ARG_X))
    return;
  for (int pass = 0; pass < breakpoint_search_passes(search, function, varying); pass++) {
    walk->function = function;
    walk->kind = kind;
    walk->at = breakpoint_search_point(search, pass);
    walk->integral = 0;
    walk->count = 0;
    keep(walk, sample_at(walk, walk->problem->x_min));
    for (double x = walk->problem->x_min; x < walk->problem->x_max && !walk->out_of_memory;) {
      x = breakpoints_next(&search->breakpoints, x, walk->problem->x_max);
      cut(walk, walk->samples[walk->count - 1], sample_at(walk, x));
    }
    for (size_t piece = 0; piece + 1 < walk->count && !walk->out_of_memory; piece++)
      judge(walk, piece);
  }
}

static double ramped_potential(const arkbolt_point *at, void *data) {
  const BreakpointSearch *search = data;
  for (const JumpRamp *ramp = search->ramps; ramp < search->ramps + search->ramp_count; ramp++) {
    if (!(at->x > ramp->from && at->x < ramp->to))
      continue;
    const double share = smooth_step((at->x - ramp->from) / (ramp->to - ramp->from));
    const arkbolt_point from = {.x = ramp->from, .t = at->t}, to = {.x = ramp->to, .t = at->t};
    return (1 - share) * function_at(&search->given_potential, &from) +
           share * function_at(&search->given_potential, &to);
  }
  return function_at(&search->given_potential, at);
}

static int by_place(const void *a, const void *b) {
  const double first = ((const Feature *)a)->x, second = ((const Feature *)b)->x;
  return (first > second) - (first < second);
}

bool features_find(BreakpointSearch *search, const arkbolt_problem *problem) {
  Walk walk = {.search = search, .problem = problem};
  follow(&walk, &problem->rate, RATE, 0);
  follow(&walk, &problem->potential, POTENTIAL, ARKBOLT_ARG_T);
  follow(&walk, &problem->doping, OTHER, 0);
  follow(&walk, &problem->source, OTHER, 0);
  free(walk.samples);
  if (search->features.count)
    qsort(search->features.list, (size_t)search->features.count, sizeof(Feature), by_place);
  search->potential = search->given_potential = problem->potential;
  if (search->ramp_count)
    search->potential = (arkbolt_function){ramped_potential, search, 0, problem->potential.ignores};
  return !walk.out_of_memory;
}
