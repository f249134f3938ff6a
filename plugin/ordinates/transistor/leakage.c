/* A Schottky contact's leakage may be 1e-11 of the channel's current, far below the error that the
 * channel's electrons leave in its barrier. But in a given potential the equation is linear, and by
 * detailed balance electrons pass from one contact to another as readily as back. So the contact's
 * own electrons, which fall away from it, tell both ways; they are traced alone. See Buettiker,
 * "Symmetry of electrical conduction". */
#include "ordinates/transistor/plane_entries.h"

#include "ordinates/plane/mixer.h"

enum { MAX_ITERATIONS = 200, CALM_ITERATIONS = 2 };

/* Of the main current: about the error that it leaves in another. */
static const double FAINT = 1e-4;

/* Of the same: a contact that emits less may feed barred cells, which send too much of it back. */
static const double SCARCE = 1e-2;

/* Of the electrons that pass either way: the last changes of their balance. It may be rough where
 * it is lost beside the current between other contacts. */
static const double TOLERANCE = 1e-3, ROUGH_TOLERANCE = 1e-2;

typedef enum Held { TRACED, STEP, HELD } Held;

typedef struct Tracer {
  Plane *plane;
  Fields state;
  double tolerance;
  Corrector *corrector;
  Mixer mixer;
  N_Vector held[HELD];
} Tracer;

static void advance(Tracer *self, int contact) {
  Discretisation *on = &self->plane->base;
  const PlaneEquations *equations = &self->plane->equations;
  const Fields traced = plane_state(on, self->held[TRACED]);
  const Fields step = plane_state(on, self->held[STEP]);
  Application application = {.terms = ALL_TERMS, .scale = -1, .f = distribution_of(traced)};
  plane_lay_ghosts(equations, true, &application);
  plane_emit_from(equations, contact);
  boltzmann_apply(&equations->space, &equations->medium, &application, step.deviation, NULL);
  corrector_apply(self->corrector, step.deviation, step);
  (void)mixer_sketch(&self->mixer, step);
  mixer_improve(&self->mixer, step);
  mixer_advance(&self->mixer, 1, step, traced);
  on->counts.evaluations[IMPLICIT]++;
}

/* Writes the electrons that come to the contact from each other one, less those that go there. */
static bool trace(Tracer *self, int contact, double *gains) {
  const Discretisation *on = &self->plane->base;
  const PlaneEquations *equations = &self->plane->equations;
  N_VConst(0, self->held[TRACED]);
  mixer_restart(&self->mixer, plane_state(on, self->held[TRACED]),
                on->problem->electrodes[contact].density);
  array_zero(gains, on->problem->electrode_count);
  for (int count = 0, calm = 0; count < MAX_ITERATIONS; count++) {
    advance(self, contact);
    Exchange exchange;
    plane_exchange(equations, contact, distribution_of(self->state),
                   distribution_of(plane_state(on, self->held[TRACED])), &exchange);
    double moved = 0, passing = 0;
    for (int k = 0; k < on->problem->electrode_count; k++) {
      moved += fabs(exchange.coming[k] - exchange.going[k] - gains[k]);
      passing += fabs(exchange.coming[k]) + fabs(exchange.going[k]);
      gains[k] = exchange.coming[k] - exchange.going[k];
    }
    calm = moved <= self->tolerance * passing ? calm + 1 : 0;
    if (calm == CALM_ITERATIONS)
      return true;
  }
  return !FAIL(on->fault, ARKBOLT_CODE_CONVERGENCE, "the leakage of the contact %s does not settle",
               on->problem->electrodes[contact].name);
}

/* Whether all contacts that conduct well have the voltage of one. */
static bool are_level(const Plane *plane, const bool *is_faint) {
  double lowest = INFINITY, highest = -INFINITY;
  for (int k = 0; k < plane->problem.electrode_count; k++) {
    if (electrode_conducts(&plane->problem.electrodes[k]) && !is_faint[k]) {
      lowest = fmin(lowest, plane->equations.voltages.of[k]);
      highest = fmax(highest, plane->equations.voltages.of[k]);
    }
  }
  return !(lowest < highest);
}

/* About a state with no electrons, the corrector leaves the potential alone. */
static bool trace_all(Plane *plane, Fields state, const bool *is_faint) {
  Tracer self = {plane, state, are_level(plane, is_faint) ? TOLERANCE : ROUGH_TOLERANCE,
                 .corrector = corrector_create(&plane->equations)};
  const bool has_room = self.corrector && vectors_clone(plane->base.like, HELD, self.held) &&
                        mixer_create(&self.mixer, &plane->equations);
  bool done = team_agrees(plane->equations.team, has_room) && has_room;
  if (done) {
    N_VConst(0, self.held[TRACED]);
    done = corrector_factor(self.corrector, 0, plane_state(&plane->base, self.held[TRACED]));
    plane->base.counts.factorizations++;
  } else {
    (void)NO_MEMORY(&plane->fault);
  }
  for (int k = 0; k < plane->problem.electrode_count && done; k++)
    done = !is_faint[k] || trace(&self, k, plane->gains[k]);
  mixer_destroy(&self.mixer);
  vectors_destroy(HELD, self.held);
  corrector_destroy(self.corrector);
  return done;
}

/* Tracing errs in proportion to the most that could pass: to what the contact would emit at the
 * highest Fermi level. */
static bool needs_tracing(const Plane *plane, int contact, double current, double main_current) {
  const arkbolt_electrode *electrodes = plane->problem.electrodes, *own = electrodes + contact;
  const double *voltage = plane->equations.voltages.of;
  double forward = 0;
  for (int k = 0; k < plane->problem.electrode_count; k++)
    if (electrode_conducts(electrodes + k))
      forward = fmax(forward, voltage[contact] - voltage[k]);
  const double most =
      own->density * exp(2 * forward) * (own->to - own->from) / plane->problem.epsilon;
  const double weak = plane->barring.count > 0 ? SCARCE : FAINT;
  return own->kind == ARKBOLT_ELECTRODE_SCHOTTKY && most < main_current &&
         (most < weak * main_current || fabs(current) < FAINT * main_current);
}

/* Between level contacts nothing else flows. Otherwise the largest current keeps the sum at 0. */
static void enter_gains(const Plane *plane, const bool *is_faint, int largest, double *currents) {
  const int count = plane->problem.electrode_count;
  const bool is_all = are_level(plane, is_faint);
  if (is_all)
    array_zero(currents, count);
  for (int own = 0; own < count; own++) {
    if (!is_faint[own])
      continue;
    currents[largest] += currents[own];
    currents[own] = 0;
    for (int k = 0; k < count; k++) {
      currents[own] += plane->gains[own][k];
      currents[is_all && !is_faint[k] ? k : largest] -= plane->gains[own][k];
    }
  }
}

bool plane_find_leakage(Plane *plane, Fields state, double *currents) {
  const int count = plane->problem.electrode_count, points = plane->sheet.points;
  bool is_faint[ARKBOLT_MOST_ELECTRODES] = {false}, has_faint = false, is_loaded = false;
  double scale = plane_natural_current(plane);
  int largest = -1;
  for (int k = 0; k < count; k++)
    scale = fmax(scale, fabs(currents[k]));
  for (int k = 0; k < count; k++) {
    const arkbolt_electrode *own = &plane->problem.electrodes[k];
    is_faint[k] = needs_tracing(plane, k, currents[k], scale);
    has_faint |= is_faint[k];
    is_loaded |= is_faint[k] && (own->is_driven || own->resistance > 0);
    if (electrode_conducts(own) && !is_faint[k] &&
        (largest < 0 || fabs(currents[k]) > fabs(currents[largest])))
      largest = k;
  }
  /* A solve that only measures an error has no use for what is lost beside the main current,
   * unless that sets a voltage. */
  const bool is_lost = !is_loaded && !are_level(plane, is_faint);
  if (!has_faint || largest < 0 || (plane->base.steady_slack > 0 && is_lost))
    return true;
  if (!array_equal(plane->traced_in, plane->equations.potential, points)) {
    *plane->traced_in = NAN;
    if (!trace_all(plane, state, is_faint))
      return false;
    array_copy(plane->traced_in, plane->equations.potential, points);
  }
  enter_gains(plane, is_faint, largest, currents);
  return true;
}
