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
  const series *line;
  study *base;
  const variation *levels;
  const solution *coarse, *middle, *fine;
  double order;   /* of their differences */
  bool inflow[2]; /* at each end */
} inquiry;

static double distance(const solution *result, const solution *reference) {
  return solution_errors(result, reference).density;
}

/* NaN if a run fails. */
static double order_of(study *base, const variation levels[3]) {
  trial runs[3];
  for (int i = 0; i < 3; i++)
    runs[i] = trial_run(base, levels[i]);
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
  variation between = self->levels[1];
  between.step = self->levels[2].step;
  trial run = trial_run(self->base, between);
  const bool blamed = distance(self->middle, &run.result) > distance(&run.result, self->fine);
  trial_clear(&run);
  return blamed;
}

/* The same steps on one periodic wave, so long that it changes by about its size in the run. */
static double order_on_smooth_wave(const inquiry *self) {
  enum { WAVE_CELLS = 12 };
  const double epsilon = self->levels[0].epsilon, end = self->line->first->settings->end;
  const double length = 2 * M_PI * fmin(sqrt(end), end / epsilon);
  char *text = text_format("[initial]\ndensity = 2 + cos(2*pi*x/%.17g)\n"
                           "[boundary]\nleft = periodic\nright = periodic\n"
                           "[grid]\nx_max = %.17g\nvelocities = 8\n[time]\nend = %.17g\n",
                           length, length, end);
  job task = *self->base->task;
  const char *own_method = setting_text(task.input, "time.method");
  study control = {.task = &task, .kind = self->base->kind, .muted = true};
  variation levels[3];
  for (int i = 0; i < 3; i++)
    levels[i] = (variation){.method = self->levels[i].method ? self->levels[i].method : own_method,
                            .splitting = self->levels[i].splitting,
                            .epsilon = epsilon,
                            .step = self->levels[i].step / self->base->units.time.scale,
                            .cells = WAVE_CELLS,
                            .records = 1};
  double order = NAN;
  if (arkbolt_input_parse(text, task.path, &task.input, NULL) == ARKBOLT_OK) {
    order = order_of(&control, levels);
    arkbolt_input_destroy(task.input);
  }
  free(text);
  return order;
}

static char *explain_steps(const inquiry *self) {
  const double smooth = order_on_smooth_wave(self);
  const double epsilon = self->levels[0].epsilon;
  if (smooth < simulation_method(self->line->first).order - MARGIN)
    return text_format("The method holds it down: on a smooth periodic wave these steps show the "
                       "order %.2f too. A pair can lose order where the collisions are stiff, and "
                       "the last step is %.2g eps^2.",
                       smooth,
                       self->levels[2].step / self->base->units.time.scale / pow(epsilon, 2));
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
                     self->inflow[0] || self->inflow[1]
                         ? "An inflow wall costs order in time where the initial data, the source "
                           "or the field do not fit its inflow. Also,"
                         : "Here");
}

/* The widest cell at an inflow wall, or 0. */
static double wall_cell(const inquiry *self) {
  const Profile *mesh = &self->middle->density;
  return fmax(self->inflow[0] ? mesh->x[1] - mesh->x[0] : 0,
              self->inflow[1] ? mesh->x[mesh->count] - mesh->x[mesh->count - 1] : 0);
}

/* NULL if the mesh resolves the layer, or if a run without it is no better. */
static char *explain_wall_layer(const inquiry *self) {
  const double epsilon = self->levels[0].epsilon, width = wall_cell(self);
  if (CELLS_PER_PATH * width <= epsilon || epsilon <= NO_LAYER)
    return NULL;
  const char *splitting = self->levels[0].splitting;
  const bool any_epsilon = !self->base->units.is_device && (!strcasecmp(splitting, "transport") ||
                                                            !strcasecmp(splitting, "diffusion"));
  variation thinner[3];
  for (int i = 0; i < 3; i++) {
    thinner[i] = self->levels[i];
    thinner[i].epsilon = NO_LAYER;
  }
  const double order = any_epsilon ? order_of(self->base, thinner) : NAN;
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
  if (self->middle->along_y.count)
    return text_format("The problem probably holds it down: the field and the current are singular "
                       "at the end of a contact, where the order is 1, and f jumps at a contact.");
  const Profile *mesh = &self->middle->density;
  const hotspot worst =
      solution_hotspot(self->middle, self->fine, (mesh->count + LOCAL_PART - 1) / LOCAL_PART);
  const int near = mesh->count / LOCAL_PART / 2;
  const bool at_inflow = (worst.first <= near && self->inflow[0]) ||
                         (worst.last >= mesh->count - 1 - near && self->inflow[1]);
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
  if (self->inflow[0] || self->inflow[1])
    return text_format(
        "The problem probably holds it down: beside an inflow wall f jumps at v = 0, "
        "and the wall sends a jump or a kink inwards unless its inflow fits the "
        "initial data, the source and the field. A jump in the data does the same.");
  return text_format("The error is spread over the domain. Either the data are not smooth in x, or "
                     "the cells are still wide beside the solution's finest feature: try more "
                     "--levels.");
}

static char *explain_differences(const series *line, study *base) {
  const int first = line->count - 3;
  inquiry self = {line,
                  base,
                  &line->levels[first],
                  &line->runs[first].result,
                  &line->runs[first + 1].result,
                  &line->runs[first + 2].result,
                  NAN,
                  {line->first->problem->left == ARKBOLT_BOUNDARY_INFLOW,
                   line->first->problem->right == ARKBOLT_BOUNDARY_INFLOW}};
  self.order = observed_order(distance(self.coarse, self.middle), distance(self.middle, self.fine));
  base->muted = true;
  char *why = step_is_to_blame(&self) ? explain_steps(&self) : explain_mesh(&self);
  base->muted = false;
  return why;
}

/* The force term and Poisson's equation have the order 4, whatever the stencils. */
static int expected_order(const series *line) {
  const simulation *sim = line->first;
  const bool has_field = sim->problem->gamma > 0 || sim->problem->potential.evaluate;
  const double in_space = fmin(sim->settings->order, has_field ? 4 : INFINITY);
  return (int)fmin(line->in.time ? (double)simulation_method(sim).order : INFINITY,
                   line->in.space || !line->in.time ? in_space : INFINITY);
}

char *shortfall_explain(const series *line, study *base, const solution *reference) {
  const int last = line->count - 1, expected = expected_order(line);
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
