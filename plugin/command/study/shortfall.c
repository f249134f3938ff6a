#include "command/study/shortfall.h"

#include <math.h>
#include <stdlib.h>
#include <strings.h>

/* An order counts as short, or as restored, by this margin. */
static const double MARGIN = 0.5;

/* Round-off accumulates to about this over a run. */
static const double NOISE = 1e-11;

/* Refinement that changes less than this share of an error will not remove it. */
static const double STALLED = 0.2;

/* An error is local if a tenth of the cells holds this share of it. */
static const double LOCAL_SHARE = 0.5;
enum { LOCAL_PART = 10 };

/* A wall layer is resolved by cells this much narrower than the mean free path. At the second
 * value of epsilon it is too thin to matter. */
static const double CELLS_PER_PATH = 2, NO_LAYER = 1e-9;

/* The last three levels. */
typedef struct inquiry {
  const ladder *line;
  study *base;
  const rung *rungs;
  const solution *coarse, *middle, *fine;
  double order; /* of their differences */
} inquiry;

static double distance(const solution *result, const solution *reference) {
  return solution_errors(result, reference).density;
}

/* NaN if a run fails. */
static double order_of_rungs(const ladder *line, study *base, const rung rungs[3]) {
  trial runs[3];
  for (int i = 0; i < 3; i++)
    runs[i] = ladder_run(line, base, rungs[i]);
  const double order = observed_order(distance(&runs[0].result, &runs[1].result),
                                      distance(&runs[1].result, &runs[2].result));
  for (int i = 0; i < 3; i++)
    trial_clear(&runs[i]);
  return order;
}

/* Whether the last difference is mostly that of the step, by a run that refines the step alone. */
static bool step_is_to_blame(const inquiry *self) {
  if (!self->line->in.time || !self->line->in.space)
    return self->line->in.time;
  rung between = self->rungs[1];
  between.step = self->rungs[2].step;
  trial run = ladder_run(self->line, self->base, between);
  const bool blamed = distance(self->middle, &run.result) > distance(&run.result, self->fine);
  trial_clear(&run);
  return blamed;
}

/* The same steps on one periodic wave, so long that it changes by about its size in the run. */
static double order_on_smooth_wave(const inquiry *self) {
  enum { WAVE_CELLS = 12 };
  const double epsilon = self->rungs[0].epsilon, end = self->line->end;
  const double length = 2 * M_PI * fmin(sqrt(end), end / epsilon);
  char *text = text_format("[initial]\ndensity = 2 + cos(2*pi*x/%.17g)\n"
                           "[boundary]\nleft = periodic\nright = periodic\n"
                           "[grid]\nx_max = %.17g\nvelocities = 8\n[time]\nend = %.17g\n",
                           length, length, end);
  job task = *self->base->task;
  const char *own_method = setting_text(task.input, "time.method");
  study control = {.task = &task, .kind = self->base->kind, .muted = true};
  const ladder line = {.method = self->line->method ? self->line->method : own_method,
                       .splitting = self->line->splitting};
  rung rungs[3];
  for (int i = 0; i < 3; i++)
    rungs[i] = (rung){epsilon, WAVE_CELLS, 0, self->rungs[i].step / self->base->units.time.scale};
  double order = NAN;
  if (arkbolt_input_parse(text, task.path, &task.input, NULL) == ARKBOLT_OK) {
    order = order_of_rungs(&line, &control, rungs);
    arkbolt_input_destroy(task.input);
  }
  free(text);
  return order;
}

static char *explain_steps(const inquiry *self) {
  const ladder *line = self->line;
  const double smooth = order_on_smooth_wave(self);
  const double epsilon = self->rungs[0].epsilon;
  if (smooth < line->time_order - MARGIN)
    return text_format("The method holds it down: on a smooth periodic wave these steps show the "
                       "order %.2f too. A pair can lose order where the collisions are stiff, and "
                       "the last step is %.2g eps^2.",
                       smooth,
                       self->rungs[2].step / self->base->units.time.scale / pow(epsilon, 2));
  char control[100] = "The step's error leads";
  if (!isnan(smooth))
    (void)snprintf(
        control, sizeof control,
        "The problem holds it down: on a smooth periodic wave these steps show the order "
        "%.2f",
        smooth);
  return text_format("%s. %s the steps may still be long beside the problem's fastest change, or "
                     "its data may not be smooth in t.",
                     control,
                     line->inflow[0] || line->inflow[1]
                         ? "An inflow wall costs order in time where the initial data, the source "
                           "or the field do not fit its inflow. Also,"
                         : "Here");
}

/* The widest cell at an inflow wall, or 0. */
static double wall_cell(const inquiry *self) {
  const Profile *mesh = &self->middle->density;
  return fmax(self->line->inflow[0] ? mesh->x[1] - mesh->x[0] : 0,
              self->line->inflow[1] ? mesh->x[mesh->count] - mesh->x[mesh->count - 1] : 0);
}

/* NULL if the mesh resolves the layer, or if a run without it is no better. */
static char *explain_wall_layer(const inquiry *self) {
  const double epsilon = self->rungs[0].epsilon, width = wall_cell(self);
  if (CELLS_PER_PATH * width <= epsilon || epsilon <= NO_LAYER)
    return NULL;
  const char *splitting = self->line->splitting;
  const bool any_epsilon = !self->base->units.is_device && (!strcasecmp(splitting, "transport") ||
                                                            !strcasecmp(splitting, "diffusion"));
  rung thinner[3];
  for (int i = 0; i < 3; i++) {
    thinner[i] = self->rungs[i];
    thinner[i].epsilon = NO_LAYER;
  }
  const double order = any_epsilon ? order_of_rungs(self->line, self->base, thinner) : NAN;
  if (order < self->order + MARGIN)
    return NULL;
  char control[80] = "";
  if (!isnan(order))
    (void)snprintf(control, sizeof control, " Without it, at eps = %g, the order is %.2f.",
                   NO_LAYER, order);
  const double unit = self->base->units.x.scale;
  return text_format("The problem %s it down: an inflow wall has a boundary layer about one mean "
                     "free path thick, %.2g, and the cell there is %.2g wide. The error stalls "
                     "until the mesh resolves that layer.%s",
                     isnan(order) ? "probably holds" : "holds", epsilon * unit, width * unit,
                     control);
}

static char *explain_mesh(const inquiry *self) {
  const ladder *line = self->line;
  const Profile *mesh = &self->middle->density;
  const hotspot worst =
      profile_hotspot(mesh, &self->fine->density, (mesh->count + LOCAL_PART - 1) / LOCAL_PART);
  const int near = mesh->count / LOCAL_PART / 2;
  const bool at_inflow = (worst.first <= near && line->inflow[0]) ||
                         (worst.last >= mesh->count - 1 - near && line->inflow[1]);
  char *layer = explain_wall_layer(self);
  if (layer)
    return layer;
  const double unit = self->base->units.x.scale;
  if (worst.share >= LOCAL_SHARE && !at_inflow)
    return text_format("The problem holds it down: %.0f%% of the error lies between x = %.3g and "
                       "%.3g. The solution has a jump or a kink there, or a layer that these cells "
                       "do not resolve yet.",
                       100 * worst.share, mesh->x[worst.first] * unit,
                       mesh->x[worst.last + 1] * unit);
  if (line->inflow[0] || line->inflow[1])
    return text_format(
        "The problem probably holds it down: beside an inflow wall f jumps at v = 0, "
        "and the wall sends a jump or a kink inwards unless its inflow fits the "
        "initial data, the source and the field. A jump in the data does the same.");
  return text_format("The error is spread over the domain. Either the data are not smooth in x, or "
                     "the cells are still wide beside the solution's finest feature: try more "
                     "--levels.");
}

static char *explain_differences(const ladder *line, study *base) {
  const int first = line->levels - 3;
  inquiry self = {line,
                  base,
                  &line->rungs[first],
                  &line->runs[first].result,
                  &line->runs[first + 1].result,
                  &line->runs[first + 2].result,
                  NAN};
  self.order = observed_order(distance(self.coarse, self.middle), distance(self.middle, self.fine));
  base->muted = true;
  char *why = step_is_to_blame(&self) ? explain_steps(&self) : explain_mesh(&self);
  base->muted = false;
  return why;
}

static int expected_order(const ladder *line) {
  if (line->in.time && line->in.space)
    return line->time_order < line->space_order ? line->time_order : line->space_order;
  return line->in.time ? line->time_order : line->space_order;
}

char *shortfall_explain(const ladder *line, study *base, const solution *reference) {
  const int last = line->levels - 1, expected = expected_order(line);
  const solution *fine = &line->runs[last].result, *middle = &line->runs[last - 1].result;
  const double change = distance(middle, fine);
  const double earlier = last > 1 ? distance(&line->runs[last - 2].result, middle) : NAN;
  const bool given = solution_exists(reference);
  const double error = given ? distance(fine, reference) : change;
  const double order = observed_order(given ? distance(middle, reference) : earlier, error);
  if (line->in.velocity || !(order < expected - MARGIN))
    return NULL;
  char *why = NULL;
  if (error < NOISE)
    why = text_format("The error has reached round-off.");
  else if (given &&
           (change < STALLED * error || observed_order(earlier, change) >= expected - MARGIN))
    why = text_format("The last two levels differ by %.1e. What is left, %.1e, is the error of "
                      "the reference or of what is not refined.",
                      change, error);
  else if (!isnan(earlier))
    why = explain_differences(line, base);
  char *whole =
      why ? text_format("The order %.2f is below the method's %d. %s", order, expected, why) : NULL;
  free(why);
  return whole;
}
