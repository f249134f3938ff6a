/* Where a plane's steady solve starts. Newton's method, with its continuations, is the fallback. */
#include "ordinates/transistor/plane_entries.h"

#include "base/function.h"
#include "base/wording.h"
#include "nonlinear/continuation.h"
#include "ordinates/sheet/rough_flow.h"
#include "ordinates/sheet/wells.h"
#include <limits.h>

/* Steps may stall at round-off below this. */
static const double NOISE = 1e-7;

/* Of the potential in one of Newton's steps, in 2 kT/q. */
static const double LONGEST_MOVE = 1.5;

/* Of the floor: a negative density that is still no more than the error of an empty cell. */
static const double RIPPLE = 0.1;

/* Of the continuation in the bias: its steps, as shares, and the tolerance on the way. */
static const double FIRST_STEP = 0.25, SHORTEST_STEP = 0.01, PASSING_TOLERANCE = 3e-3;

/* Of the slack: the drift of a loose solve's currents; and its last step, unless it only measures
 * how far a given steady state is from its own. */
static const double DRIFT_SHARE = 0.03, STEP_SHARE = 0.05;

/* In kT. The leak out of a deeper well fixes its charge no better than the scheme's errors do. That
 * matters if it could hold this share of the data. */
static const double DEEPEST_WELL = 25, FILLED = 1e-6;

/* A given state is worse than the rough guess beyond its limits. */
typedef enum Start { GIVEN, GUESSED, CONTINUED, STARTS } Start;
static const Limits LIMITS[STARTS] = {[GIVEN] = {0, 0, 5, 0.4, 10},
                                      [GUESSED] = {0, 0, INFINITY, INFINITY, INT_MAX},
                                      [CONTINUED] = {0, 0, 50, INFINITY, 20}};

static void guess(Discretisation *self, double t, N_Vector state) {
  Plane *plane = plane_of(self);
  PlaneEquations *equations = &plane->equations;
  self->ops->initial_state(self, state);
  if (!plane_read_voltages(equations, t) ||
      !team_agrees(equations->team,
                   rough_flow_solve(&equations->statics, &plane->mimic.problem.rate,
                                    &equations->voltages, plane->by_point[0], plane->by_point[1])))
    return;
  for (int node = 0; node < equations->nodes; node++)
    plane_state(self, state).density[node] = plane->by_point[1][point_of(equations, node)];
}

static bool is_maxwellian(const PlaneEquations *equations, Fields state) {
  ptrdiff_t k = 0;
  while (k < phase_size(&equations->space) && state.deviation[k] == 0)
    k++;
  return team_agrees(equations->team, k == phase_size(&equations->space));
}

/* Each try works on `trial`, and only one that succeeds reaches `state`; unless they are one. */
typedef struct Attempt {
  Plane *plane;
  double t;
  N_Vector state, trial;
  SteadyReport *report;
} Attempt;

static Limits limits_from(const Plane *plane, Start start) {
  const double slack = plane->base.steady_slack;
  const bool only_measures = start == GIVEN && settings_are_steady(plane->base.settings);
  Limits limits = LIMITS[start];
  limits.tolerance = fmax(SETTLED_STEP, only_measures ? slack : STEP_SHARE * slack);
  limits.drift = DRIFT_SHARE * slack;
  if (plane->equations.bias_share < 1)
    limits.tolerance = limits.drift = PASSING_TOLERANCE;
  return limits;
}

static bool has_sink(const PlaneEquations *equations) {
  bool has_none = true;
  for (int node = 0; node < equations->nodes && equations->source; node++)
    has_none = has_none && equations->source[node] >= 0 && equations->growth[node] >= 0;
  return !team_agrees(equations->team, has_none);
}

/* Equilibrium is exact in any well, and a sink needs no leak. */
static bool has_floating_charge(Plane *plane, Well *well) {
  const PlaneEquations *equations = &plane->equations;
  if (has_sink(equations) || sheet_is_at_rest(&plane->sheet, &equations->voltages))
    return false;
  const double lowest = lowest_voltage(&plane->sheet, &equations->voltages);
  const double filled = lowest + built_in_potential(&plane->sheet, FILLED * plane->data_scale);
  *well = wells_find_deepest(&plane->sheet, equations->potential, filled, plane->by_point[0]);
  return 2 * well->depth > DEEPEST_WELL;
}

/* A given state may be far from the steady one, so the guess gets its turn. */
static bool can_settle(const Attempt *attempt, Start start) {
  Plane *plane = attempt->plane;
  const arkbolt_problem *problem = &plane->problem;
  Well well;
  if (plane->base.steady_slack > 0 || !plane_look(&plane->base, attempt->t, attempt->trial) ||
      !has_floating_charge(plane, &well))
    return true;
  if (start == GIVEN)
    return false;
  const arkbolt_point at = sheet_place(&plane->sheet.mesh, well.node);
  report_error(&plane->fault, ARKBOLT_CODE_LIMIT, "",
               "the electrons at x = %s, y = %s float behind barriers of over %g kT, whose leak is "
               "too faint to fix their steady charge. Give that region a contact, or run in time "
               "from device.start = equilibrium",
               X_TEXT(problem, at.x), X_TEXT(problem, at.y), DEEPEST_WELL);
  report_place(&plane->fault, problem, at);
  attempt->report->halted = true;
  return false;
}

static bool try_from(const Attempt *attempt, Start start) {
  Plane *plane = attempt->plane;
  const Limits limits = limits_from(plane, start);
  if (start == GUESSED)
    guess(&plane->base, attempt->t, attempt->trial);
  else
    vector_copy(attempt->trial, attempt->state);
  if ((start != GUESSED &&
       !plane_rebias(plane, attempt->t, plane_state(&plane->base, attempt->trial))) ||
      !can_settle(attempt, start) ||
      !plane_settle(plane, attempt->t, limits, attempt->trial, attempt->report))
    return false;
  vector_copy(attempt->state, attempt->trial);
  plane->bias = plane->equations.voltages;
  plane->has_bias = true;
  return true;
}

static Effort solve_at_bias(void *data, double reached, double next) {
  const Attempt *attempt = data;
  (void)reached;
  attempt->plane->equations.bias_share = next;
  if (try_from(attempt, CONTINUED))
    return EFFORT_HARD;
  return attempt->report->halted ? EFFORT_ABANDONED : EFFORT_FAILED;
}

/* From no voltage. It leaves the state if it fails. */
static bool continue_in_bias(const Attempt *whole) {
  Plane *plane = whole->plane;
  Attempt attempt = *whole;
  attempt.state = N_VClone(plane->base.like);
  plane->equations.bias_share = 0;
  const bool found = team_agrees(plane->equations.team, attempt.state != NULL) &&
                     try_from(&attempt, GUESSED) &&
                     continuation_follow(&(Continuation){0, 1, FIRST_STEP, SHORTEST_STEP,
                                                         solve_at_bias, &attempt}) == 1;
  plane->equations.bias_share = 1;
  if (found)
    vector_copy(whole->state, attempt.state);
  N_VDestroy(attempt.state);
  return found;
}

/* A solve that only measures an error is not worth Newton's search, nor a copy of its start. */
static bool shortcut(Discretisation *self, double t, N_Vector state, SteadyReport *report) {
  Plane *plane = plane_of(self);
  const Attempt attempt = {plane, t, state, self->steady_slack > 0 ? state : N_VClone(self->like),
                           report};
  const bool found =
      team_agrees(plane->equations.team, attempt.trial != NULL) &&
      ((!is_maxwellian(&plane->equations, plane_state(self, state)) && try_from(&attempt, GIVEN)) ||
       (!report->halted && try_from(&attempt, GUESSED)) ||
       (!report->halted && continue_in_bias(&attempt)));
  plane->has_bias = found;
  if (attempt.trial != state)
    N_VDestroy(attempt.trial);
  if (!found && !report->halted && self->steady_slack > 0)
    report->halted = FAIL(self->fault, ARKBOLT_CODE_CONVERGENCE,
                          "found no steady state in %ld iterations", report->iterations);
  return found;
}

static bool begin(Discretisation *self, const Preconditioner *solver, double t, N_Vector start,
                  SteadyTraits *traits) {
  Plane *plane = plane_of(self);
  (void)solver;
  if (!plane_look(self, t, start) || !plane_find_bottlenecks(plane, plane_state(self, start)))
    return false;
  *traits = (SteadyTraits){
      .tolerance = SETTLED_STEP, .noise = {NOISE, NOISE}, .has_guess = true, .needs_guess = true};
  for (int k = 0; k < plane->problem.electrode_count; k++)
    traits->bias = fmax(traits->bias, fabs(plane->equations.voltages.of[k]));
  return true;
}

static double size(const Discretisation *self, N_Vector vector) {
  return plane_size(&plane_of(self)->equations, plane_state(self, vector));
}

static Change measure(const Discretisation *self, N_Vector state, N_Vector change) {
  return plane_find_bottlenecks(plane_of(self), plane_state(self, state))
             ? plane_measure(self, state, change)
             : (Change){NAN, NAN};
}

static void relative_weights(const Discretisation *self, N_Vector state, N_Vector weights) {
  Plane *plane = plane_of(self);
  (void)plane_find_bottlenecks(plane, plane_state(self, state));
  plane_weigh(&plane->equations, plane_state(self, state), plane->floor,
              plane_state(self, weights));
}

static Update update(Discretisation *self, N_Vector state, N_Vector change) {
  const double move = plane_move(plane_of(self), plane_state(self, change).density);
  N_VLinearSum(1, state, fmin(1, LONGEST_MOVE / move), change, state);
  return (Update){move, move > LONGEST_MOVE};
}

/* Newton's method bars no cell, so one that is all but empty may be negative. */
static Soundness judge(Discretisation *self, Preconditioner *solver, N_Vector state,
                       N_Vector work) {
  Plane *plane = plane_of(self);
  const NodalMesh *mesh = &plane->equations.space.mesh;
  const Fields found = plane_state(self, state);
  bool is_positive = true;
  (void)solver, (void)work;
  if (!plane_find_bottlenecks(plane, found))
    return UNSOUND;
  for (int cell = 0; cell < nodal_cells(mesh) && !plane->equations.source; cell++)
    is_positive = is_positive && nodal_mean(mesh, found.density, cell) > -RIPPLE * plane->floor;
  return team_agrees(plane->equations.team, is_positive) ? SOUND : NEGATIVE;
}

static double rest_bias(const Discretisation *self, double t) {
  (void)self, (void)t;
  return 0;
}

static void set_bias(Discretisation *self, double t, double share) {
  (void)t;
  plane_of(self)->equations.bias_share = share;
}

const SteadyOperations plane_steady_operations = {
    .begin = begin,
    .size = size,
    .measure = measure,
    .relative_weights = relative_weights,
    .update = update,
    .guess = guess,
    .rest_bias = rest_bias,
    .set_bias = set_bias,
    .judge = judge,
    .shortcut = shortcut,
};
