/* The steady state by Anderson's method on f += corrector(-A f), with no Newton loop around it. */
#include "ordinates/transistor/plane_entries.h"

#include "ordinates/plane/mixer.h"
#include "ordinates/transport/sizes.h"

enum { MAX_ITERATIONS = 600, PATIENCE = 60 };

/* Of the first step, or of the drift that is allowed if that is more: the last step of a loose
 * solve. */
static const double FALL = 0.15;

/* Small steps may add up to the difference that it measures. So its currents must rest for the
 * latter half of its iterations, within these limits. */
enum { FEWEST_WATCHED = 3, MOST_WATCHED = 8 };

/* The step from which cells may be barred: over the floor, and over the density that is scarce. */
static const double BARRING_STEP = 3e-3, SCARCE_STEP = 0.03;

/* Of the potential, in 2 kT/q: a step that is always trusted, and the move that outdates the
 * factors. */
static const double TRUSTED_MOVE = 1.5, OUTDATING_MOVE = 0.75;

/* Of the longest step, after one that was cut short and did well. */
static const double GROWTH = 1.5;

/* Of the flux that a thermal voltage drives through the floor: a smaller current counts as this. */
static const double FAINTEST_CURRENT = 1e-4;

typedef struct Settling {
  Plane *plane;
  Corrector *corrector;
  Mixer mixer;
  N_Vector state, step;
  double *factored_at; /* the potential */
  int factors;
  double longest_move, last_change, scarcity;
  double currents[MOST_WATCHED][ARKBOLT_MOST_ELECTRODES]; /* after each of the last steps */
} Settling;

double plane_move(Plane *plane, const double *density) {
  double *potential = plane->by_point[0], largest = 0;
  plane_gather(&plane->equations, density, potential);
  electrostatics_solve(&plane->equations.statics, NULL, potential);
  for (int point = 0; point < plane->sheet.points; point++)
    largest = fmax(largest, fabs(potential[point]));
  return largest;
}

/* A small current hides below any norm of f, so it has a test of its own. */
static double change_of_currents(const Plane *plane, Fields state, Fields change) {
  double currents[ARKBOLT_MOST_ELECTRODES], changes[ARKBOLT_MOST_ELECTRODES], moved = 0;
  double largest = FAINTEST_CURRENT * plane_natural_current(plane);
  plane_weigh_currents(plane, plane->fermi_weights, state, currents);
  plane_weigh_flux(plane, plane->fermi_weights, change.deviation, changes);
  for (int k = 0; k < plane->problem.electrode_count; k++) {
    largest = fmax(largest, fabs(currents[k]));
    moved = fmax(moved, fabs(changes[k]));
  }
  return moved / (largest + moved);
}

/* The range of the last few currents, this step's among them. */
static double drift_of_currents(Settling *self, int count, Fields state) {
  const Plane *plane = self->plane;
  double *currents = self->currents[count % MOST_WATCHED], changes[ARKBOLT_MOST_ELECTRODES];
  double largest = FAINTEST_CURRENT * plane_natural_current(plane), drift = 0;
  const double watched = fmin(fmax(floor(count / 2.0) + 1, FEWEST_WATCHED), MOST_WATCHED);
  plane_weigh_currents(plane, plane->fermi_weights, state, currents);
  plane_weigh_sums(plane, plane->fermi_weights, self->mixer.sums, changes);
  for (int k = 0; k < plane->problem.electrode_count; k++) {
    double least = currents[k], most = currents[k];
    currents[k] += changes[k];
    for (int j = 0; j < watched && j <= count; j++) {
      least = fmin(least, self->currents[(count - j) % MOST_WATCHED][k]);
      most = fmax(most, self->currents[(count - j) % MOST_WATCHED][k]);
    }
    largest = fmax(largest, fabs(currents[k]));
    drift = fmax(drift, most - least);
  }
  return drift / (largest + drift);
}

Change plane_measure(const Discretisation *self, N_Vector iterate, N_Vector difference) {
  const Plane *plane = plane_of(self);
  const PlaneEquations *equations = &plane->equations;
  const Fields state = plane_state(self, iterate), change = plane_state(self, difference);
  double squares = 0;
  for (int node = 0; node < equations->nodes; node++) {
    const double moved = size_at(&equations->space, change, node);
    squares += pow(moved / (size_at(&equations->space, state, node) + moved + plane->floor), 2);
  }
  team_sum(equations->team, &squares, 1);
  const double whole = sqrt(squares / plane->sheet.nodes);
  return (Change){whole,
                  isnan(whole) ? NAN : fmax(whole, change_of_currents(plane, state, change))};
}

static bool is_outdated(const Settling *self) {
  const PlaneEquations *equations = &self->plane->equations;
  for (int point = 0; point < equations->sheet->points; point++)
    if (fabs(equations->potential[point] - self->factored_at[point]) > OUTDATING_MOVE)
      return true;
  return self->factors == 0;
}

static bool refactor(Settling *self, Fields state) {
  Plane *plane = self->plane;
  self->factors++;
  if (!plane_find_bottlenecks(plane, state) || !corrector_factor(self->corrector, 0, state))
    return false;
  plane->base.counts.factorizations++;
  array_copy(self->factored_at, plane->equations.potential, plane->sheet.points);
  mixer_restart(&self->mixer, state, plane->floor);
  return true;
}

static bool find_step(Settling *self, double t) {
  Discretisation *on = &self->plane->base;
  const Fields state = plane_state(on, self->state);
  const Fields step = plane_state(on, self->step);
  Barring *barring = &self->plane->barring;
  on->counts.evaluations[IMPLICIT]++;
  if (!plane_look(on, t, self->state) || (is_outdated(self) && !refactor(self, state)))
    return false;
  plane_apply(&self->plane->equations, -1, state, step.deviation, NULL);
  barring_amend(barring, state, step.deviation);
  corrector_apply(self->corrector, step.deviation, step);
  if (!barring_solve(barring, state, step.density))
    return false;
  barring_write(barring, &state, step);
  return true;
}

/* The share of a step that may be taken. */
static double trusted_share(Settling *self, double change, double move) {
  const bool gains = change < self->last_change && move > self->longest_move;
  self->longest_move = fmax(TRUSTED_MOVE, self->longest_move * (gains ? GROWTH : 0.5));
  self->last_change = change;
  return fmin(1, self->longest_move / move);
}

/* Only once the iteration's error is too small to make a cell seem empty. */
static bool bars_cells(Settling *self, double change, bool is_settled, Fields state, Fields step) {
  Plane *plane = self->plane;
  if (change > BARRING_STEP)
    return false;
  if (isnan(self->scarcity) || is_settled)
    self->scarcity = plane_scarcity(plane, state);
  return (is_settled || change * plane->floor <= SCARCE_STEP * self->scarcity) &&
         barring_extend(&plane->barring, self->scarcity, state, step.density);
}

static bool iterate(Settling *self, double t, Limits limits, SteadyReport *report) {
  Discretisation *on = &self->plane->base;
  const Fields state = plane_state(on, self->state);
  const Fields step = plane_state(on, self->step);
  const bool is_loose = limits.drift > 0;
  double tolerance = limits.tolerance, least = 1;
  for (int count = 0, idle = 0; count < MAX_ITERATIONS && idle < PATIENCE; count++) {
    report->halted = steady_is_stopped(on, log(least) / log(tolerance));
    if (report->halted || !find_step(self, t))
      return false;
    report->iterations++;
    const double whole = mixer_sketch(&self->mixer, step);
    if (count == 0)
      tolerance = fmin(tolerance, fmax(FALL * fmax(whole, limits.drift), SETTLED_STEP));
    const bool drifts =
        is_loose && drift_of_currents(self, count, state) > fmax(limits.drift, SETTLED_STEP);
    const double change =
        whole <= tolerance && !is_loose ? plane_measure(on, self->state, self->step).local : whole;
    report->residual = change;
    if (!isfinite(change))
      return false;
    const bool bars = !is_loose && bars_cells(self, change, change <= tolerance, state, step);
    if (change <= tolerance && !drifts && !bars) {
      N_VLinearSum(1, self->state, 1, self->step, self->state);
      barring_write(&self->plane->barring, NULL, state);
      return true;
    }
    mixer_improve(&self->mixer, step);
    const double move = plane_move(self->plane, step.density);
    if (move > limits.move || self->factors > limits.factors ||
        (count == 0 && whole > limits.first_change))
      return false;
    mixer_advance(&self->mixer, trusted_share(self, whole, move), step, state);
    if (bars) /* the equations have changed */
      mixer_restart(&self->mixer, state, self->plane->floor);
    idle = bars || change < least / 2 ? 0 : idle + 1;
    least = idle ? least : change;
  }
  return false;
}

bool plane_settle(Plane *plane, double t, Limits limits, N_Vector state, SteadyReport *report) {
  Settling self = {plane,
                   corrector_create(&plane->equations),
                   .state = state,
                   .scarcity = NAN,
                   .step = N_VClone(plane->base.like),
                   .factored_at = array_create(plane->sheet.points)};
  const bool has_room = self.corrector && self.step && self.factored_at &&
                        mixer_create(&self.mixer, &plane->equations);
  const bool created = team_agrees(plane->equations.team, has_room) && has_room;
  if (!created)
    report->halted = NO_MEMORY(&plane->fault);
  barring_clear(&plane->barring);
  const bool found = created && iterate(&self, t, limits, report);
  mixer_destroy(&self.mixer);
  N_VDestroy(self.step);
  corrector_destroy(self.corrector);
  free(self.factored_at);
  return found;
}
