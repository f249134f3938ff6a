/* A bias changes nothing else of a model. So a series of biases is searched and measured at a few
 * anchors, and then one model on their grids solves every point. Any other key needs a model for
 * each point, and each is measured. */
#include "command/simulation/series.h"

#include "base/function.h"
#include "command/simulation/predictor.h"
#include "command/simulation/refine.h"
#include "command/simulation/search.h"
#include "command/simulation/verdict.h"

#include <math.h>
#include <stdlib.h>

/* The ends and the middle; twice as densely if the series is long or has both signs. */
enum { FEWEST_ANCHORS = 3, MOST_ANCHORS = 5, LONG_SERIES = 100 };

/* First grids mostly have accuracy to spare. From so many points on, it pays to try this share of
 * their cells and velocities first. */
enum { THINNED_SERIES = 12 };
static const double THINNED = 0.55;

typedef struct anchor {
  double value;
  Estimate estimate;
} anchor;

struct series {
  const job *task;
  const list *overrides;
  const char *key;
  int count;
  const double *values;
  bool planned;

  anchor anchors[MOST_ANCHORS]; /* ascending */
  int anchor_count;
  simulation shared;       /* has a model if the anchors were solved */
  arkbolt_input *original; /* of that model; shared.input is the present point's */
  predictor guesses;

  simulation single; /* the last point that had a model of its own */
  bool single_solved;
};

series *series_create(const job *task, const list *overrides, const char *key, int count,
                      const double *values) {
  series *self = allocate(1, sizeof *self);
  *self =
      (series){.task = task, .overrides = overrides, .key = key, .count = count, .values = values};
  return self;
}

void series_destroy(series *self) {
  if (!self)
    return;
  simulation_destroy(&self->single);
  simulation_destroy(&self->shared);
  arkbolt_input_destroy(self->original);
  predictor_clear(&self->guesses);
  free(self);
}

static char *assignment_of(const series *self, double value) {
  return text_format("%s=%s", self->key, numeral_of(value).text);
}

static arkbolt_status read_point(const series *self, double value, simulation *sim,
                                 arkbolt_error *error) {
  list layer = {0};
  for (int i = 0; self->overrides && i < self->overrides->count; i++)
    list_add(&layer, text_format("%s", self->overrides->items[i]));
  list_add(&layer, assignment_of(self, value));
  const arkbolt_status status = simulation_read(self->task, "--vary", &layer, sim, error);
  list_clear(&layer);
  return status;
}

/* Sets the point in `input`, and reads the problem that it then states. */
static arkbolt_status move_input(const series *self, double value, arkbolt_input *input,
                                 arkbolt_problem *problem, arkbolt_error *error) {
  char *assignment = assignment_of(self, value);
  const char *const layer[] = {assignment};
  const arkbolt_status status = arkbolt_input_set(input, "--vary", 1, layer, error);
  free(assignment);
  TRY(status);
  arkbolt_settings settings = arkbolt_default_settings();
  arkbolt_method *method = NULL;
  *problem = arkbolt_default_problem();
  TRY(arkbolt_input_problem(input, self->task->api, problem, &settings, &method, error));
  self->task->api->method_destroy(method);
  return ARKBOLT_OK;
}

static bool is_point_at_rest(const series *self, double value) {
  simulation sim;
  arkbolt_problem problem;
  arkbolt_error error = {0};
  const bool at_rest = read_point(self, value, &sim, &error) == ARKBOLT_OK &&
                       move_input(self, value, sim.input, &problem, &error) == ARKBOLT_OK &&
                       problem_is_at_rest(&problem, 0);
  simulation_destroy(&sim);
  return at_rest;
}

static int ascending(const void *a, const void *b) {
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* A point with no flux says nothing of its neighbours' flux, so a neighbour takes its place. */
static void place_anchors(series *self) {
  const int count = self->count;
  double *sorted = allocate((size_t)count, sizeof *sorted);
  memcpy(sorted, self->values, (size_t)count * sizeof *sorted);
  qsort(sorted, (size_t)count, sizeof *sorted, ascending);
  const int wanted =
      count > LONG_SERIES || sorted[0] * sorted[count - 1] < 0 ? MOST_ANCHORS : FEWEST_ANCHORS;
  for (int k = 0; k < wanted; k++) {
    int i = (int)((long)k * (count - 1) / (wanted - 1));
    if (is_point_at_rest(self, sorted[i]))
      i += i + 1 < count ? 1 : -1;
    if (!self->anchor_count || sorted[i] > self->anchors[self->anchor_count - 1].value)
      self->anchors[self->anchor_count++].value = sorted[i];
  }
  free(sorted);
}

/* Another point on the grids of `last`, from its state. */
static arkbolt_status follow(const series *self, const simulation *last, double value,
                             bool bias_moves, simulation *sim, arkbolt_error *error) {
  arkbolt_problem problem;
  TRY(simulation_copy(last, sim, error));
  refine_name_grids(last, sim->input);
  TRY(move_input(self, value, sim->input, &problem, error));
  sim->bias_moves = bias_moves;
  TRY(simulation_build(sim, error));
  simulation_guess(sim, last);
  return ARKBOLT_OK;
}

static arkbolt_status build_first(const series *self, simulation *sim, arkbolt_error *error) {
  TRY(simulation_build(sim, error));
  if (self->count < THINNED_SERIES || sim->tolerance == 0 || !sim->units.is_device)
    return ARKBOLT_OK;
  simulation thin;
  arkbolt_error refusal = {0};
  const bool is_thinner = simulation_copy(sim, &thin, &refusal) == ARKBOLT_OK &&
                          refine_thin(sim, THINNED, thin.input) &&
                          simulation_build(&thin, &refusal) == ARKBOLT_OK;
  simulation_destroy(is_thinner ? sim : &thin);
  if (is_thinner)
    *sim = thin;
  return ARKBOLT_OK;
}

/* From the largest bias down, as that needs the most. The grids only get finer on the way, so an
 * earlier anchor's estimate still bounds its error. */
static arkbolt_status solve_anchors(series *self, simulation *last, arkbolt_error *error) {
  const int count = self->anchor_count;
  const bool descends = fabs(self->anchors[count - 1].value) >= fabs(self->anchors[0].value);
  budget limits = search_budget();
  limits.spare /= count;
  for (int k = 0; k < count; k++) {
    anchor *point = &self->anchors[descends ? count - 1 - k : k];
    simulation next;
    arkbolt_status status = k ? follow(self, last, point->value, false, &next, error)
                              : read_point(self, point->value, &next, error);
    simulation_destroy(last);
    *last = next;
    TRY(status);
    if (k == 0)
      TRY(build_first(self, last, error));
    if (last->tolerance == 0 || !simulation_has_inflow(last))
      return ARKBOLT_FAILED;
    TRY(search_from(last, limits, error));
    point->estimate = last->estimate;
  }
  return ARKBOLT_OK;
}

/* Where this fails, each point is left to succeed or fail on its own. */
static void plan(series *self, double first) {
  self->planned = true;
  if (self->count <= FEWEST_ANCHORS ||
      (strcmp(self->key, "poisson.bias") != 0 && strcmp(self->key, "device.voltage") != 0))
    return;
  place_anchors(self);
  simulation last = {0};
  arkbolt_error error = {0};
  if (solve_anchors(self, &last, &error) == ARKBOLT_OK &&
      follow(self, &last, first, true, &self->shared, &error) == ARKBOLT_OK) {
    self->original = self->shared.input;
    self->shared.input = NULL;
    self->shared.traced = false;
  } else {
    simulation_destroy(&self->shared);
  }
  simulation_destroy(&last);
}

static double larger(double a, double b) {
  return isnan(a + b) ? NAN : fmax(a, b);
}

/* The worse of the anchors on either side. */
static Estimate bound_at(const series *self, double value) {
  const anchor *above = self->anchors, *below = above;
  for (; above->value < value && above + 1 < self->anchors + self->anchor_count; above++)
    below = above;
  if (above->value <= value)
    return above->estimate;
  const Estimate *a = &below->estimate, *b = &above->estimate;
  const bool is_a_worse =
      a->failure.message[0] || errors_worst(estimate_known(a)) > errors_worst(estimate_known(b));
  Estimate bound = is_a_worse ? *a : *b;
  bound.total =
      (Errors){larger(a->total.density, b->total.density), larger(a->total.flux, b->total.flux)};
  return bound;
}

static arkbolt_status solve_shared(series *self, double value, arkbolt_error *error) {
  simulation *sim = &self->shared;
  arkbolt_problem problem;
  arkbolt_input_destroy(sim->input);
  TRY(arkbolt_input_copy(self->original, &sim->input, error));
  TRY(move_input(self, value, sim->input, &problem, error));
  sim->controls->bias = function_at(&problem.bias, &(arkbolt_point){0});
  simulation_count_anew(sim);
  predictor_guess(&self->guesses, sim, value);
  TRY(simulation_solve(sim, error));
  predictor_learn(&self->guesses, sim, value);
  const Estimate bound = bound_at(self, value);
  verdict_pass(sim, &bound, true);
  return ARKBOLT_OK;
}

/* From the last point's state or, after a failure, from the point's own initial data. */
static arkbolt_status solve_single(series *self, double value, arkbolt_error *error) {
  simulation sim;
  arkbolt_status status = read_point(self, value, &sim, error);
  if (status == ARKBOLT_OK)
    status = simulation_build(&sim, error);
  if (status == ARKBOLT_OK && self->single_solved)
    simulation_guess(&sim, &self->single);
  simulation_destroy(&self->single);
  self->single = sim;
  if (status == ARKBOLT_OK)
    status = search_from(&self->single, search_budget(), error);
  self->single_solved = status == ARKBOLT_OK;
  return status;
}

arkbolt_status series_solve(series *self, int index, const simulation **sim, arkbolt_error *error) {
  const double value = self->values[index];
  if (!self->planned)
    plan(self, value);
  *sim = &self->shared;
  if (self->shared.model && solve_shared(self, value, error) == ARKBOLT_OK)
    return ARKBOLT_OK;
  *sim = &self->single;
  const bool is_guessed = self->single_solved;
  const arkbolt_status status = solve_single(self, value, error);
  return status == ARKBOLT_FAILED && is_guessed && !stop_requested()
             ? solve_single(self, value, error)
             : status;
}
