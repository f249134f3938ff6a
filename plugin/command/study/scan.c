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
  simulation sim;
  simulation steady; /* holds the state to linearise about, if it has one */
} scanner;

/* A run of one step, so that the model is the one that a fixed step gets. */
static list overrides_of(const scanner *self, double step) {
  list overrides = {0};
  if (self->line->method)
    list_add(&overrides, text_format("time.method=%s", self->line->method));
  if (!self->base->units.is_device)
    list_add(&overrides, text_format("model.epsilon=%s", numeral_of(self->line->epsilon).text));
  list_add(&overrides, text_format("time.implicit=%s", self->line->splitting));
  list_add(&overrides, text_format("time.step=%s", numeral_of(step).text));
  list_add(&overrides, text_format("time.end=%s", numeral_of(step).text));
  return overrides;
}

static void find_steady_state(scanner *self, double step) {
  list overrides = overrides_of(self, step);
  list_add(&overrides, text_format("time.end=steady"));
  list_add(&overrides, text_format("time.implicit=transport"));
  list_add(&overrides, text_format("grid.order=%d", self->sim.settings.order));
  arkbolt_error ignored;
  const job *task = self->base->task;
  if (simulation_create(task, "stability", &overrides, &self->steady, &ignored) != ARKBOLT_OK ||
      simulation_solve(&self->steady, &ignored) != ARKBOLT_OK)
    simulation_destroy(&self->steady);
  self->line->about = self->steady.solution ? "steady state" : "initial state";
  list_clear(&overrides);
}

static arkbolt_status prepare(scanner *self, double step, arkbolt_error *error) {
  list overrides = overrides_of(self, step);
  const arkbolt_status status =
      simulation_create(self->base->task, "stability", &overrides, &self->sim, error);
  list_clear(&overrides);
  TRY(status);
  const simulation *sim = &self->sim;
  arkbolt_radius glance = {.size = sizeof glance, .most_steps = 1};
  (void)sim->api->step_radius(sim->model, 0, sim->solution->state, sim->settings.step, &glance,
                              NULL);
  if (glance.linearised)
    find_steady_state(self, step);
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
  N_Vector state = (self->steady.solution ? &self->steady : &self->sim)->solution->state;
  arkbolt_error error;
  const arkbolt_status status = self->sim.api->step_radius(
      self->sim.model, 0, state, step / self->base->units.time.scale, &taken.found, &error);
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

static char *name_of(const scanner *self) {
  const char *asked = self->line->method ? self->line->method
                                         : setting_text(self->base->task->input, "time.method");
  if (method_path(asked))
    return text_format("%s", method_path(asked));
  return text_format("%s", self->sim.model ? simulation_method(&self->sim) : asked);
}

static long affordable_steps(const simulation *sim, double factor) {
  const double work = (double)sim->api->count(sim->model, ARKBOLT_X) *
                      pow((double)sim->api->count(sim->model, ARKBOLT_V), 2);
  return lround(fmin(USUAL_STEPS, factor * fmax(LEAST_STEPS, USUAL_STEPS * (USUAL_WORK / work))));
}

void scan_run(scan *self, const study *base, const numbers *steps, bool find_edges) {
  scanner work = {.line = self, .base = base};
  arkbolt_error error;
  self->about = "";
  const bool ready = prepare(&work, steps->values[0], &error) == ARKBOLT_OK;
  self->name = name_of(&work);
  work.most_steps = ready ? affordable_steps(&work.sim, find_edges ? 1 : LISTED_FACTOR) : 0;
  for (int i = 0; i < steps->count && !stop_requested(); i++) {
    const double step = steps->values[i];
    insert(self, i, ready ? sample_at(&work, step) : failed_sample(step, &error));
  }
  if (find_edges && !(own_growth(self) > 0))
    narrow_edges(&work);
  simulation_destroy(&work.steady);
  simulation_destroy(&work.sim);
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
    char *range = range_in_words(self, first, last);
    char *longer = text_format("%s%s%s", words ? words : "", words ? "; " : "", range);
    free(range);
    free(words);
    words = longer;
  }
  return words ? words : text_format("%s", analysed ? "none" : "failed");
}
