#include "command/study/scan.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* An edge is found to this ratio. Three digits, which a report prints, can resolve it. */
static const double EDGE_RATIO = 1.03;

/* The search for a radius takes the module's usual steps on a grid of USUAL_WORK, in cells times
 * velocities squared, and fewer on a larger one. Steps that the user lists get more. */
enum { USUAL_WORK = 25600, USUAL_STEPS = 3000, LEAST_STEPS = 120, LISTED_FACTOR = 8 };

/* A radius this near 1 belongs to a step far below any limit, so its growth is the equation's. */
static const double FAINT_GROWTH = 1e-3, SAME_RATE = 1.2;

typedef struct scanner {
  scan *line;
  const study *base;
  long most_steps;
  simulation *sim;
  simulation *steady; /* holds the state to linearise about; or NULL */
} scanner;

static void find_steady_state(scanner *self, variation changes) {
  changes.end = INFINITY;
  changes.splitting = "transport";
  changes.order = self->sim->settings->order;
  if (study_create(self->base, changes, &self->steady, NULL) != ARKBOLT_OK ||
      arkbolt_simulation_solve(self->steady, NULL) != ARKBOLT_OK) {
    arkbolt_simulation_destroy(self->steady);
    self->steady = NULL;
  }
  self->line->about = self->steady ? "steady state" : "initial state";
}

/* A run of one step, so that the model is the one that a fixed step gets. */
static arkbolt_status prepare(scanner *self, double step, arkbolt_error *error) {
  variation changes = self->line->of;
  changes.step = changes.end = step;
  TRY(study_create(self->base, changes, &self->sim, error));
  const arkbolt_solution *start = self->sim->solution;
  arkbolt_radius glance = {.size = sizeof glance, .most_steps = 1};
  (void)self->sim->api->step_radius(start->model, 0, start->state, self->sim->settings->step,
                                    &glance, NULL);
  if (glance.linearised)
    find_steady_state(self, changes);
  return ARKBOLT_OK;
}

static void insert(scan *line, int place, sample added) {
  line->samples = reallocate(line->samples, (size_t)line->count + 1, sizeof added);
  memmove(line->samples + place + 1, line->samples + place,
          (size_t)(line->count++ - place) * sizeof added);
  line->samples[place] = added;
}

static sample failed_sample(double step, const arkbolt_error *error) {
  return (sample){step,
                  {.radius = NAN, .residual = NAN, .transient = NAN, .rough = NAN},
                  text_format("%s", error->message)};
}

static sample sample_at(const scanner *self, double step) {
  sample taken = {.step = step,
                  .found = {.size = sizeof taken.found, .most_steps = self->most_steps}};
  N_Vector state = (self->steady ? self->steady : self->sim)->solution->state;
  arkbolt_error error;
  const arkbolt_status status =
      self->sim->api->step_radius(self->sim->solution->model, 0, state,
                                  step / self->base->units.time.scale, &taken.found, &error);
  return status == ARKBOLT_OK ? taken : failed_sample(step, &error);
}

static bool is_wide_edge(const sample *below, const sample *above) {
  return sample_is_stable(below) != sample_is_stable(above) && !below->failure && !above->failure &&
         above->step > EDGE_RATIO * below->step;
}

static double three_digits(double value) {
  char text[32];
  (void)snprintf(text, sizeof text, "%.3g", value);
  return strtod(text, NULL);
}

static void narrow_edges(const scanner *self) {
  scan *line = self->line;
  for (int i = 1; i < line->count && !stop_requested();) {
    const sample *above = &line->samples[i], *below = above - 1;
    if (is_wide_edge(below, above))
      insert(line, i, sample_at(self, three_digits(sqrt(below->step * above->step))));
    else
      i++;
  }
}

/* The rate at which the discrete equation itself grows, if the two shortest unstable steps agree on
 * one; else 0. Shorter steps then only seem stable, as their growth is lost in round-off. */
static double own_growth(const scan *line) {
  int first = 0;
  while (first < line->count && sample_is_stable(&line->samples[first]))
    first++;
  if (first + 1 >= line->count || !(line->samples[first].found.radius < 1 + FAINT_GROWTH))
    return 0;
  const sample *pair = &line->samples[first];
  const double rate = log(pair[0].found.radius) / pair[0].step;
  const double next = log(pair[1].found.radius) / pair[1].step;
  return next < SAME_RATE * rate && rate < SAME_RATE * next ? next : 0;
}

static long affordable_steps(const simulation *sim, double factor) {
  const double work = (double)sim->api->count(sim->solution->model, ARKBOLT_X) *
                      pow((double)sim->api->count(sim->solution->model, ARKBOLT_V), 2);
  return lround(fmin(USUAL_STEPS, factor * fmax(LEAST_STEPS, USUAL_STEPS * (USUAL_WORK / work))));
}

void scan_run(scan *self, const study *base, const range *steps, bool find_edges) {
  scanner work = {.line = self, .base = base};
  arkbolt_error error;
  self->about = "";
  const bool ready = prepare(&work, steps->values[0], &error) == ARKBOLT_OK;
  self->name = study_method_name(base, self->of.method, work.sim);
  work.most_steps = ready ? affordable_steps(work.sim, find_edges ? 1 : LISTED_FACTOR) : 0;
  for (int i = 0; i < steps->count && !stop_requested(); i++) {
    const double step = steps->values[i];
    insert(self, i, ready ? sample_at(&work, step) : failed_sample(step, &error));
  }
  if (find_edges && !(own_growth(self) > 0))
    narrow_edges(&work);
  arkbolt_simulation_destroy(work.steady);
  arkbolt_simulation_destroy(work.sim);
}

void scan_clear(scan *self) {
  for (int i = 0; i < self->count; i++)
    free(self->samples[i].failure);
  free(self->samples);
  free(self->name);
  *self = (scan){0};
}

/* The samples from `first` to `last` are stable. */
static char *range_in_words(const scan *self, int first, int last) {
  const double from = self->samples[first].step, to = self->samples[last].step;
  const bool lowest = first == 0, highest = last == self->count - 1;
  if (lowest && highest)
    return text_format("all");
  if (first == last)
    return text_format("%.4g", from);
  if (lowest || highest)
    return text_format("%s %.4g", lowest ? "up to" : "from", lowest ? to : from);
  return text_format("%.4g to %.4g", from, to);
}

char *scan_stable_ranges(const scan *self) {
  if (own_growth(self) > 0)
    return text_format("none: the discrete equation grows as exp(%.3g t)", own_growth(self));
  char *words = NULL;
  bool analysed = false;
  for (int first = 0, last = 0; first < self->count; first = ++last) {
    analysed = analysed || !self->samples[first].failure;
    if (!sample_is_stable(&self->samples[first]))
      continue;
    while (last + 1 < self->count && sample_is_stable(&self->samples[last + 1]))
      last++;
    char *stable = range_in_words(self, first, last);
    text_extend(&words, "; ", stable);
    free(stable);
  }
  return words ? words : text_format("%s", analysed ? "none" : "failed");
}
