#include "core/pulses.h"

#include "base/function.h"
#include "base/machine.h"
#include "base/sort.h"
#include <math.h>

/* A function of x or v is followed at so many fixed places, at as many between the breakpoints, and
 * at as many where it changes most. Those are sought among so many scattered points at each time.
 */
enum { PLACES = 7, SCATTERED = 4 * PLACES, MAX_SERIES = 1 + 4 * 3 * PLACES };

/* The scattered speeds reach so far that M is 1e-11. */
static const double SCATTERED_SPEED = 5;

enum { SWING_SAMPLES = 128 };

/* A stage sees a pulse unless more than this share of the data's range hides between two. */
static const double UNSEEN_SHARE = 0.2;

/* Data that vary by less than this share of their size are constant but for round-off. */
static const double FLAT_SHARE = 1e-9;

/* Of more breakpoints, such as a waveform's rows, only those get a stop where the data leave the
 * line between their neighbours by this share. */
enum { FEW_BREAKPOINTS = 256 };
static const double CORNER_SHARE = 0.05;

/* Of the step that ends at an output: its share of the longest, and of Newton's tolerance. */
static const double LAST_STEP = 0.125, LAST_TOLERANCE = 0.02;

/* Of t: beyond the round-off of a breakpoint. */
static const double ASIDE = 5e-14;

/* One function of time at one place. */
typedef struct Series {
  const arkbolt_function *function;
  arkbolt_point at;
} Series;

typedef struct SeriesList {
  int count;
  Series list[MAX_SERIES];
} SeriesList;

static unsigned along_y(const arkbolt_problem *problem) {
  return problem->depth > 0 ? ARKBOLT_ARG_Y : 0;
}

static void add_series(SeriesList *all, const arkbolt_problem *problem,
                       const arkbolt_function *function, bool in_space) {
  if (!function_uses(function, ARKBOLT_ARG_T))
    return;
  const double off_centre = 0.47; /* symmetric data often vanish in the middle */
  const int places =
      in_space && function_uses(function, ARKBOLT_ARG_X | along_y(problem)) ? PLACES : 1;
  const size_t count = problem->breakpoint_count;
  for (int place = 0; place < places; place++) {
    const double share = in_space ? (place + off_centre) / places : 0;
    const double x = in_space ? problem->x_min + (problem->x_max - problem->x_min) * share : 0;
    Series series = {function, {.x = x, .y = share * problem->depth, .v = 1, .density = 1}};
    all->list[all->count++] = series;
    if (places == 1 || count == 0 || (size_t)place > count)
      continue;
    const size_t k = count < PLACES ? (size_t)place : (size_t)place * count / (PLACES - 1);
    const double left = k > 0 ? problem->breakpoints[k - 1] : problem->x_min;
    const double right = k < count ? problem->breakpoints[k] : problem->x_max;
    series.at.x = fmin(fmax(left + off_centre * (right - left), problem->x_min), problem->x_max);
    all->list[all->count++] = series;
  }
}

static SeriesList series_of(const arkbolt_problem *problem) {
  SeriesList all;
  all.count = 0;
  add_series(&all, problem, problem_drive(problem), false);
  for (int k = 0; k < problem->electrode_count; k++)
    add_series(&all, problem, electrode_drive(&problem->electrodes[k]), false);
  if (problem->left == ARKBOLT_BOUNDARY_INFLOW)
    add_series(&all, problem, &problem->left_inflow, false);
  if (problem->right == ARKBOLT_BOUNDARY_INFLOW)
    add_series(&all, problem, &problem->right_inflow, false);
  add_series(&all, problem, &problem->source, true);
  add_series(&all, problem, &problem->potential, true);
  return all;
}

static double series_at(Series series, double t) {
  series.at.t = t;
  return function_at(series.function, &series.at);
}

/* A pulse may be as narrow in x or v as in t, and pass between the fixed places. Multiples of the
 * plastic number's powers scatter points evenly over a square; each seventh of it keeps the point
 * at which the function has changed most. */
static void add_scattered(SeriesList *all, const arkbolt_problem *problem,
                          const arkbolt_function *function, unsigned takes, PulseSpan interval) {
  static const double ALONG = 0.7548776662466927, ACROSS = 0.5698402909980532;
  const bool in_x = function_uses(function, (takes & ARKBOLT_ARG_X) | along_y(problem));
  const bool in_v = function_uses(function, takes & ARKBOLT_ARG_V);
  if (!function_uses(function, ARKBOLT_ARG_T) || !(in_x || in_v))
    return;
  Series best[PLACES];
  double most[PLACES] = {0}, along = 0, across = 0;
  const int times = (int)lround((interval.last - interval.first) / interval.step);
  for (int i = SCATTERED; i < (times + 1) * SCATTERED; i++) {
    along += along < 1 - ALONG ? ALONG : ALONG - 1;
    across += across < 1 - ACROSS ? ACROSS : ACROSS - 1;
    const double x = problem->x_min + (problem->x_max - problem->x_min) * along;
    const double v = SCATTERED_SPEED * (takes & ARKBOLT_ARG_X ? 2 * across - 1 : across);
    const Series series = {
        function,
        {.x = in_x ? x : 0, .y = across * problem->depth, .v = in_v ? v : 1, .density = 1}};
    const int sample = i / SCATTERED, part = (int)(PLACES * (in_x ? along : across)) % PLACES;
    double change = fabs(series_at(series, interval.first + sample * interval.step) -
                         series_at(series, interval.first));
    change *= change > most[part] && in_v ? exp(-v * v) : 1;
    if (change > most[part] && isfinite(change)) {
      most[part] = change;
      best[part] = series;
    }
  }
  for (int part = 0; part < PLACES; part++)
    if (most[part] > 0)
      all->list[all->count++] = best[part];
}

static SeriesList series_over(const arkbolt_problem *problem, PulseSpan interval) {
  SeriesList all = series_of(problem);
  if (problem->left == ARKBOLT_BOUNDARY_INFLOW)
    add_scattered(&all, problem, &problem->left_inflow, ARKBOLT_ARG_V, interval);
  if (problem->right == ARKBOLT_BOUNDARY_INFLOW)
    add_scattered(&all, problem, &problem->right_inflow, ARKBOLT_ARG_V, interval);
  add_scattered(&all, problem, &problem->source, ARKBOLT_ARG_X | ARKBOLT_ARG_V, interval);
  add_scattered(&all, problem, &problem->potential, ARKBOLT_ARG_X, interval);
  return all;
}

/* Fills values[0..samples] and gives their range, 0 if they are flat. */
static double sample_series(Series series, double from, double to, int samples, double *values) {
  double least = INFINITY, greatest = -INFINITY;
  for (int i = 0; i <= samples; i++) {
    values[i] = series_at(series, from + (to - from) * i / samples);
    if (isfinite(values[i])) {
      least = values[i] < least ? values[i] : least;
      greatest = values[i] > greatest ? values[i] : greatest;
    }
  }
  return greatest - least > FLAT_SHARE * fabs(greatest) ? greatest - least : 0;
}

/* Samples, from first to last; empty if first > last. */
typedef struct Span {
  int first, last;
} Span;

static bool is_corner(const arkbolt_problem *problem, size_t k) {
  const size_t count = problem->time_breakpoint_count;
  const double *times = problem->time_breakpoints;
  if (count <= FEW_BREAKPOINTS || k == 0 || k + 1 == count)
    return true;
  const double before = data_signature(problem, (times[k - 1] + times[k]) / 2);
  const double after = data_signature(problem, (times[k] + times[k + 1]) / 2);
  return fabs(2 * data_signature(problem, times[k]) - before - after) >
         CORNER_SHARE * (fabs(before) + fabs(after));
}

double pulses_next_stop(const arkbolt_problem *problem, double t, double limit) {
  for (size_t k = first_beyond(problem->time_breakpoints, problem->time_breakpoint_count,
                               t * (1 - ASIDE / 2));
       k < problem->time_breakpoint_count; k++) {
    const double before = problem->time_breakpoints[k] * (1 - ASIDE),
                 after = problem->time_breakpoints[k] * (1 + ASIDE);
    if (before >= limit)
      break;
    if (!is_corner(problem, k))
      continue;
    if (before > t * (1 + ASIDE / 2))
      return before;
    const double old = data_signature(problem, before);
    if (fabs(data_signature(problem, after) - old) > FLAT_SHARE * fabs(old))
      return fmin(after, limit);
  }
  return limit;
}

double pulses_last_stop(const arkbolt_problem *problem, double t, double t_out, double max_step) {
  const double last = LAST_STEP * max_step;
  return function_uses(&problem->bias, ARKBOLT_ARG_T) && t_out - t > 2 * last ? t_out - last
                                                                              : t_out;
}

double pulses_stage_share(const arkbolt_problem *problem, double t, double t_out, double max_step) {
  return function_uses(&problem->bias, ARKBOLT_ARG_T) && t_out - t < 2 * LAST_STEP * max_step
             ? LAST_TOLERANCE
             : 1;
}

/* The samples that stand out by more than `height` from both of two that lie a stride apart, with
 * no stop between them. */
static Span hidden_samples(const arkbolt_problem *problem, const Pulses *pulses,
                           const double *values, int samples, int stride, double height) {
  const double spacing = (pulses->to - pulses->from) / samples;
  Span span = {samples + 1, -1};
  double stop = -INFINITY; /* the next one after the earlier of the two */
  for (int i = 0, half = stride / 2; i <= samples; i++) {
    const double rise = values[i] - values[i < half ? 0 : i - half];
    const double fall = values[i] - values[i + half > samples ? samples : i + half];
    if (!((rise > height && fall > height) || (rise < -height && fall < -height)))
      continue;
    const double from = pulses->from + spacing * (i - half);
    if (stop <= from * (1 + ASIDE))
      stop = pulses_next_stop(problem, from, pulses->to + spacing * stride);
    if (stop >= pulses->from + spacing * (i + half))
      span = (Span){i < span.first ? i : span.first, i};
  }
  return span;
}

static void widen(PulseSpan *span, PulseSpan part) {
  if (span->step > 0)
    part = (PulseSpan){fmin(span->first, part.first), fmax(span->last, part.last), part.step};
  *span = part;
}

Pulses pulses_find(const arkbolt_problem *problem, double from, double to, int samples) {
  const double spacing = (to - from) / samples;
  Pulses pulses = {.from = from, .to = to};
  double *values = array_reserve(samples + 1);
  if (!values) {
    pulses.spans[0] = (PulseSpan){from, to, spacing};
    return pulses;
  }
  const SeriesList all = series_over(problem, (PulseSpan){from, to, spacing});
  for (int i = 0; i < all.count; i++) {
    const double range = sample_series(all.list[i], from, to, samples, values);
    for (int scale = 0, stride = 2; range > 0 && stride <= samples; scale++, stride *= 2) {
      const Span span =
          hidden_samples(problem, &pulses, values, samples, stride, UNSEEN_SHARE * range);
      if (span.first <= span.last)
        widen(&pulses.spans[scale],
              (PulseSpan){from + spacing * (span.first - stride),
                          from + spacing * (span.last + stride), spacing * stride / 2});
    }
  }
  free(values);
  return pulses;
}

double pulses_step_limit(const Pulses *pulses, double t) {
  double limit = INFINITY;
  for (const PulseSpan *span = pulses->spans; span < pulses->spans + PULSE_SCALES; span++)
    if (span->step > 0 && t < span->last)
      limit = fmin(limit, fmax(span->step, span->first - t));
  return limit;
}

double pulses_longest_step(const arkbolt_problem *problem, double end) {
  const Pulses pulses = pulses_find(problem, 0, end, PULSE_SAMPLES);
  double step = end;
  for (int scale = 0; scale < PULSE_SCALES; scale++)
    if (pulses.spans[scale].step > 0)
      step = fmin(step, pulses.spans[scale].step);
  return step;
}

/* A potential is in thermal units, so its change is the density's relative one. */
double data_swing(const arkbolt_problem *problem, double from, double to, double density) {
  const SeriesList all = series_of(problem);
  double values[SWING_SAMPLES + 1], swing = 0;
  for (int i = 0; i < all.count; i++) {
    const arkbolt_function *function = all.list[i].function;
    const double range = sample_series(all.list[i], from, to, SWING_SAMPLES, values);
    if (function == &problem->bias || function == &problem->potential ||
        (problem->depth > 0 && function != &problem->source))
      swing = fmax(swing, range);
    else if (range > 0)
      swing = fmax(swing, range * (function == &problem->source ? to - from : 1) / density);
  }
  return swing;
}

double function_signature(const arkbolt_problem *problem, const arkbolt_function *function,
                          double t) {
  const SeriesList all = series_of(problem);
  double sum = 0;
  for (int i = 0; i < all.count; i++) {
    const double value =
        !function || all.list[i].function == function ? series_at(all.list[i], t) : 0;
    sum += isfinite(value) ? value * sqrt(i + M_PI) : 0; /* no two changes cancel */
  }
  return sum;
}

double data_signature(const arkbolt_problem *problem, double t) {
  return function_signature(problem, NULL, t);
}
