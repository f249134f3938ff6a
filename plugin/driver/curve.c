/* A bias changes nothing else of a model. So a curve of biases is searched and measured at a few
 * anchors, and then one model on their grids solves every point. Any other key needs a model for
 * each point, and each is measured. */
#include "driver/curve.h"

#include "base/equilibrium.h"
#include "base/sort.h"
#include "io/problem/input.h"

#include <stdlib.h>

/* The ends and the middle; twice as densely if the curve is long or has both signs. */
enum { FEWEST_ANCHORS = 3, LONG_CURVE = 100 };

/* A device's first grids mostly have accuracy to spare. From so many points on, it pays to try this
 * share of their counts first. */
enum { THINNED_CURVE = 12 };
static const double THINNED = 0.8;

static bool is_contact_voltage(int index) {
  return index >= NAMED_KEYS && index < KEY_COUNT &&
         (index - NAMED_KEYS) % CONTACT_KEYS == CONTACT_VOLTAGE;
}

/* A constant that only contacts' voltages use is one too, as for two gates that are tied. */
bool is_bias_key(const arkbolt_input *input, const char *name) {
  const int index = input_find(input, name);
  char is_used[MAX_ASSIGNMENTS] = {0};
  for (int i = 0; i < KEY_COUNT && index >= KEY_COUNT; i++)
    if (!is_contact_voltage(i))
      input_mark_constants(input, i, is_used);
  if (index >= KEY_COUNT ? !is_used[index] : is_contact_voltage(index))
    return true;
  return strcmp(name, "poisson.bias") == 0 || strcmp(name, "device.voltage") == 0;
}

void curve_clear(Curve *self) {
  simulation_free(self->single);
  simulation_free(self->shared);
  arkbolt_input_destroy(self->point);
}

/* Makes self->point the input at a value. */
static arkbolt_status move_to(Curve *self, double value, arkbolt_error *error) {
  arkbolt_input_destroy(self->point);
  TRY(arkbolt_input_copy(self->input, &self->point, error));
  return set_number(self->point, VARIED, self->range->key, value, error);
}

static arkbolt_status begin_at(Curve *self, double value, const Simulation *nearby,
                               Simulation **sim, arkbolt_error *error) {
  TRY(move_to(self, value, error));
  TRY(simulation_begin(self->point, self->api, self->options, sim, error));
  (*sim)->solving.nearby = nearby ? nearby->solution : NULL;
  return ARKBOLT_OK;
}

static bool is_at_rest(Curve *self, double value) {
  arkbolt_problem problem;
  return !move_to(self, value, NULL) && !problem_of(self->point, self->api, &problem, NULL) &&
         problem_is_at_rest(&problem, 0);
}

/* A point with no flux says nothing of its neighbours' flux, so a neighbour takes its place. */
static void place_anchors(Curve *self) {
  const int count = self->range->count;
  double *sorted = malloc((size_t)count * sizeof *sorted);
  if (!sorted)
    return;
  memcpy(sorted, self->range->values, (size_t)count * sizeof *sorted);
  sort_ascending(sorted, (size_t)count);
  const int wanted =
      count > LONG_CURVE || sorted[0] * sorted[count - 1] < 0 ? MOST_ANCHORS : FEWEST_ANCHORS;
  for (int k = 0; k < wanted; k++) {
    int i = (int)((long)k * (count - 1) / (wanted - 1));
    if (is_at_rest(self, sorted[i]))
      i += i + 1 < count ? 1 : -1;
    if (!self->anchor_count || sorted[i] > self->anchors[self->anchor_count - 1].value)
      self->anchors[self->anchor_count++].value = sorted[i];
  }
  free(sorted);
}

/* Replaces self->shared by a simulation at another value, on its grids and from its state. */
static bool move_shared(Curve *self, double value, bool bias_moves) {
  Simulation *next = NULL;
  arkbolt_units units = {.size = sizeof units};
  bool is_built = !begin_at(self, value, self->shared, &next, NULL) &&
                  !arkbolt_input_units(self->point, &units, NULL);
  if (is_built) {
    next->solving.keeps_grids = 1;
    if (!self->shared && units.is_device && self->range->count >= THINNED_CURVE)
      next->solving.thinning = THINNED;
    next->bias_moves = bias_moves;
    is_built = !simulation_build(next, NULL);
  }
  simulation_free(self->shared);
  self->shared = next;
  return is_built;
}

/* From the largest bias down, as that needs the most. The grids only get finer on the way, so an
 * earlier anchor's estimate still bounds its error. */
static bool solve_anchors(Curve *self) {
  const int count = self->anchor_count;
  const bool descends = fabs(self->anchors[count - 1].value) >= fabs(self->anchors[0].value);
  for (int k = 0; k < count; k++) {
    Anchor *anchor = &self->anchors[descends ? count - 1 - k : k];
    if (!move_shared(self, anchor->value, false) ||
        arkbolt_simulation_solve(&self->shared->shown, NULL))
      return false;
    const arkbolt_solution *found = self->shared->solution;
    anchor->error_density = found->error_density;
    anchor->error_flux = found->error_flux;
    if (found->miss)
      text_append(anchor->miss, sizeof anchor->miss, "as measured at %.10g, %s", anchor->value,
                  found->miss);
  }
  return true;
}

/* Where this fails, each point is left to succeed or fail on its own. */
static void plan(Curve *self, double first) {
  self->is_planned = true;
  double tolerance = 0;
  (void)arkbolt_input_number(self->input, "grid.tolerance", &tolerance, NULL);
  if (self->range->count > FEWEST_ANCHORS && is_bias_key(self->input, self->range->key) &&
      tolerance > 0)
    place_anchors(self);
  if (self->anchor_count && solve_anchors(self) && move_shared(self, first, true))
    return;
  simulation_free(self->shared);
  self->shared = NULL;
}

static double larger(double a, double b) {
  return isnan(a + b) ? NAN : fmax(a, b);
}

/* Gives a point the worse of the anchors on either side. The model serves all points, so its rules
 * of thumb may be about another. */
static void judge_by_anchors(Curve *self, double value) {
  const Anchor *above = self->anchors, *below = above;
  for (; above->value < value && above + 1 < self->anchors + self->anchor_count; above++)
    below = above;
  below = above->value <= value ? above : below;
  Simulation *sim = self->shared;
  simulation_show(sim, self->point, true);
  arkbolt_verdict *verdict = &sim->shown.verdict;
  verdict->error_density = larger(below->error_density, above->error_density);
  verdict->error_flux = larger(below->error_flux, above->error_flux);
  const bool is_below_worse = *below->miss && !(larger(below->error_density, below->error_flux) <
                                                larger(above->error_density, above->error_flux));
  const char *miss = is_below_worse || !*above->miss ? below->miss : above->miss;
  if (*miss)
    sim->warnings[verdict->warning_count++] = (arkbolt_warning){"inaccurate", miss};
}

static arkbolt_status solve_shared(Curve *self, double value, arkbolt_error *error) {
  arkbolt_problem problem;
  TRY(move_to(self, value, error));
  TRY(problem_of(self->point, self->api, &problem, error));
  simulation_take_biases(self->shared, &problem);
  TRY(self->api->solution_follow(self->shared->solution, value, error));
  judge_by_anchors(self, value);
  return ARKBOLT_OK;
}

/* From the last point's state or, after a failure, from the point's own initial data. */
static arkbolt_status solve_single(Curve *self, double value, arkbolt_error *error) {
  Simulation *next = NULL;
  arkbolt_status status =
      begin_at(self, value, self->single_is_solved ? self->single : NULL, &next, error);
  if (!status)
    status = simulation_build(next, error);
  simulation_free(self->single);
  self->single = next;
  if (!status)
    status = arkbolt_simulation_solve(&next->shown, error);
  self->single_is_solved = status == ARKBOLT_OK;
  return status;
}

arkbolt_status curve_solve(Curve *self, int index, const Simulation **found, arkbolt_error *error) {
  const double value = self->range->values[index];
  if (!self->is_planned)
    plan(self, value);
  *found = self->shared;
  if (self->shared && solve_shared(self, value, error) == ARKBOLT_OK)
    return ARKBOLT_OK;
  const bool is_guessed = self->single_is_solved;
  arkbolt_status status = solve_single(self, value, error);
  if (status == ARKBOLT_FAILED && is_guessed && error->code != ARKBOLT_CODE_STOPPED)
    status = solve_single(self, value, error);
  *found = self->single;
  return status;
}
