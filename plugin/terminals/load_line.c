/* A circuit's steady state: where the device's curve crosses each load's line. Each point of the
 * curve is the device's own steady solve, with all its ways to converge. A secant search finds one
 * load's voltage, and settles the later loads at each try. */
#include "terminals/circuit_parts.h"

#include "nonlinear/steady.h"

/* Of the voltage: its relative error, that as a share of a rough solve's, and its round-off. */
static const double TOLERANCE = 1e-7, SLACK_SHARE = 1e-2, ROUND_OFF = 1e-13;

/* The first, in two dimensions, whose steady states have fewer digits. */
static const double PLANE_TOLERANCE = 1e-5;

/* In units of 2 kT/q: the first step, the span within which a secant is the slope, and how far from
 * rest the search goes. */
static const double FIRST_STEP = 2, LOCAL = 0.1, FARTHEST = 4000;

enum { MOST_TRIES = 60, MOST_FAILURES = 3 };

typedef struct LoadLine {
  Circuit *circuit;
  double t;
  N_Vector state; /* the device's */
  SteadyReport *report;
  Reading readings[MAX_TERMINALS];
} LoadLine;

/* The device's current less the load's, at a voltage. */
typedef struct Point {
  double voltage, excess;
} Point;

typedef struct Crossing {
  Point last;
  double below, above; /* voltages with each sign of the excess; NaN: none yet */
  double reach;        /* of a step towards a crossing that is not yet between them */
  double span;         /* of the secant */
  double earlier_span;
} Crossing;

static bool settle(LoadLine *self, int load);

/* In a line, a source makes the current differ from face to face. A plane finds a leakage apart,
 * but not in time. */
static bool take_reported_currents(LoadLine *self) {
  const Loads *loads = &self->circuit->loads;
  Discretisation *device = self->circuit->base.device;
  const bool is_plane = device->problem->depth > 0;
  double currents[MAX_TERMINALS];
  if (is_plane && !settings_are_steady(device->settings))
    return true;
  if (!device->ops->get(device, is_plane ? ARKBOLT_ELECTRODE_CURRENT : ARKBOLT_CURRENT, self->t,
                        self->state, currents))
    return false;
  for (int k = 0; k < loads->count; k++)
    self->readings[k].current = currents[is_plane ? loads->list[k].terminal : 0];
  return true;
}

static bool solve_device(LoadLine *self) {
  Circuit *circuit = self->circuit;
  const long spent = self->report->iterations;
  const bool found = steady_solve(circuit->base.device, &circuit->device_solver, self->t,
                                  self->state, self->report);
  self->report->iterations += spent;
  circuit_leave(&circuit->base);
  if (!found || !circuit_read(circuit, self->t, self->state, self->state, self->readings))
    return false;
  return take_reported_currents(self);
}

static bool try_voltage(LoadLine *self, int load, double voltage, Point *point) {
  Circuit *circuit = self->circuit;
  circuit->voltage[load] = voltage;
  if (!settle(self, load + 1))
    return false;
  *point = (Point){voltage, self->readings[load].current -
                                load_current(&circuit->loads.list[load], self->t, voltage)};
  return true;
}

static void learn(Crossing *crossing, Point point, double *slope) {
  const double span = point.voltage - crossing->last.voltage;
  if (span != 0)
    *slope = (point.excess - crossing->last.excess) / span;
  crossing->earlier_span = crossing->span;
  crossing->span = span != 0 ? fabs(span) : INFINITY;
  crossing->last = point;
  *(point.excess < 0 ? &crossing->below : &crossing->above) = point.voltage;
}

/* Along the secant; but no farther than the reach, and by halves where the secant is slow. */
static double next_step(Crossing *crossing, double slope) {
  const Point last = crossing->last;
  const double secant = slope > 0 ? -last.excess / slope : copysign(INFINITY, -last.excess);
  const double other = (last.excess < 0 ? crossing->above : crossing->below) - last.voltage;
  if (!isnan(other))
    return secant / other > 0 && secant / other < 1 && fabs(secant) < crossing->earlier_span / 2
               ? secant
               : other / 2;
  const double step = copysign(fmin(fabs(secant), crossing->reach), secant);
  crossing->reach = fmax(crossing->reach, 2 * fabs(step));
  return step;
}

/* The voltage across the device keeps its digits, and so does that across a resistor. */
static bool is_found(const LoadLine *self, const Load *load, const Crossing *crossing,
                     double slope) {
  const Point last = crossing->last;
  double size = fabs(last.voltage - load->rest);
  if (!load->is_driven)
    size = fmin(size, load->resistance * fabs(load_current(load, self->t, last.voltage)));
  const double finest = self->circuit->problem.depth > 0 ? PLANE_TOLERANCE : TOLERANCE;
  const double error = size * fmax(finest, SLACK_SHARE * self->circuit->base.steady_slack) +
                       ROUND_OFF * (1 + fabs(last.voltage));
  return last.excess == 0 || fabs(crossing->above - crossing->below) <= error ||
         (crossing->span <= LOCAL && fabs(last.excess) <= error * slope);
}

static bool give_up(const LoadLine *self, const Load *load, Point last, arkbolt_code code) {
  report_error(self->circuit->base.fault, code, load->key.text,
               "found no steady state: at %.3g kT/q across it, the device carries %.3g times what "
               "the circuit delivers. Its current may saturate below that",
               2 * (last.voltage - load->rest),
               1 + last.excess / load_current(load, self->t, last.voltage));
  return false;
}

static bool settle(LoadLine *self, int load) {
  Circuit *circuit = self->circuit;
  if (load == circuit->loads.count)
    return solve_device(self);
  const Load *own = &circuit->loads.list[load];
  double *slope = &circuit->slope[load];
  Crossing crossing = {.below = NAN, .above = NAN, .reach = FIRST_STEP, .span = INFINITY};
  if (!try_voltage(self, load, circuit->voltage[load], &crossing.last))
    return false;
  if (!(*slope > 0) && !own->is_driven)
    *slope = 1 / own->resistance;
  learn(&crossing, crossing.last, slope);
  for (int tries = 0; !is_found(self, own, &crossing, *slope); tries++) {
    if (tries == MOST_TRIES || fabs(crossing.last.voltage - own->rest) > FARTHEST)
      return give_up(self, own, crossing.last,
                     tries == MOST_TRIES ? ARKBOLT_CODE_CONVERGENCE : ARKBOLT_CODE_LIMIT);
    double step = next_step(&crossing, *slope);
    step = copysign(fmax(fabs(step), ROUND_OFF * (1 + fabs(crossing.last.voltage))), step);
    Point point;
    for (int failures = 0; !try_voltage(self, load, crossing.last.voltage + step, &point);) {
      if (self->report->halted || ++failures == MOST_FAILURES)
        return false;
      step /= 4;
      crossing.reach = fabs(step);
    }
    learn(&crossing, point, slope);
  }
  return true;
}

bool load_line_solve(Discretisation *self, double t, N_Vector state, SteadyReport *report) {
  Circuit *circuit = circuit_of(self);
  LoadLine line = {
      .circuit = circuit, .t = t, .state = N_VClone(self->device->like), .report = report};
  N_Vector guess = circuit_enter(self, t, state, &(View){0});
  bool found = line.state ? guess != NULL : !NO_MEMORY(self->fault);
  self->device->steady_slack = self->steady_slack;
  if (found) {
    vector_copy(line.state, guess);
    found = settle(&line, 0);
  }
  if (found) {
    vector_copy(guess, line.state);
    found = circuit_charge(circuit, t, state);
  }
  N_VDestroy(line.state);
  report->halted = !found;
  return found;
}
