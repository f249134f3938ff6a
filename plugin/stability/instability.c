#include "stability/instability.h"

#include "nonlinear/steady.h"
#include "stability/linear_step.h"
#include <math.h>
#include <stdio.h>

/* Of a disturbance, over the whole run. */
static const double HARMLESS_GROWTH = 2;

/* The first look takes one step for this many of the run, within these bounds. A small grid gets
 * more: as many as FREE_WORK unknowns times steps allow, which is a few milliseconds. */
enum { RUN_STEPS_PER_LOOK = 10, LEAST_LOOK = 12, MOST_LOOK = 300, FREE_WORK = 32000 };

/* A large grid gets fewer, so that a model is not minutes in the making. The run is watched too. */
static const double MOST_WORK = 1e7;

/* From so many unknowns on, the first look keeps few vectors, and so needs less memory than the
 * run. */
enum { MANY_UNKNOWNS = 250000, FEW_VECTORS = 6 };

/* Unknowns times the square of those in a cell, which a factorization costs, for a steady solve of
 * some milliseconds; and the steps of a run that outweighs any. */
enum { FREE_FACTORS = 1000000, LONG_RUN = 2000 };

/* What the first look suspects is settled, and advice is tried, with this many times its steps. */
enum { SECOND_LOOK = 10 };

/* A run whose end is not known is taken to have this many steps. */
enum { USUAL_STEPS = 100 };

/* A stable step is sought among this many, each shorter by a factor, and then by bisection. */
enum { RUNGS = 7, RUNG_FACTOR = 4, BISECTIONS = 3 };

/* Growth is the equation's own if its rate in time is the same, to this factor, at shorter steps.
 */
static const double SAME_RATE = 1.5;

typedef struct Inquiry {
  const FixedRun *run;
  Linearisation about;
  const char *state_name; /* for a nonlinear problem */
  long most_steps;
  bool swings; /* the run has shown a rough disturbance */
} Inquiry;

typedef struct Advice {
  char text[200];
} Advice;

static double steps_of_run(const FixedRun *run) {
  return run->on->settings->end > 0 ? run->on->settings->end / run->step : USUAL_STEPS;
}

/* The radius is NaN if the step cannot be analysed. The run will then say why. */
static arkbolt_radius examine(const Inquiry *inquiry, double step) {
  Discretisation *on = inquiry->run->on;
  const arkbolt_error fault = *on->fault;
  arkbolt_radius found = {.size = sizeof found, .most_steps = inquiry->most_steps};
  if (!radius_find(&inquiry->about, step, &found))
    found.radius = NAN;
  *on->fault = fault;
  if (inquiry->swings && found.rough > ARKBOLT_CLEARLY_UNSTABLE)
    found.radius = fmax(found.radius, found.rough);
  return found;
}

static bool is_harmful(const FixedRun *run, arkbolt_radius found) {
  return found.radius > ARKBOLT_CLEARLY_UNSTABLE || found.transient > ARKBOLT_HARMLESS_TRANSIENT ||
         steps_of_run(run) * log(found.radius) > log(HARMLESS_GROWTH);
}

static bool is_stable(arkbolt_radius found) {
  return found.radius <= 1 && found.transient <= ARKBOLT_HARMLESS_TRANSIENT;
}

/* So that the step that a message prints is the one that was tried. */
static double two_digits(double step) {
  const double unit = pow(10, floor(log10(step)) - 1);
  return unit * floor(step / unit);
}

/* A stable step near the longest one below the run's, or 0. */
static double shorter_stable_step(const Inquiry *inquiry) {
  double unstable = inquiry->run->step, stable = 0;
  for (int rung = 0; rung < RUNGS && stable == 0; rung++) {
    const double step = two_digits(unstable / RUNG_FACTOR);
    *(is_stable(examine(inquiry, step)) ? &stable : &unstable) = step;
  }
  for (int count = 0; count < BISECTIONS && stable > 0; count++) {
    const double step = two_digits(sqrt(stable * unstable));
    *(is_stable(examine(inquiry, step)) ? &stable : &unstable) = step;
  }
  return stable;
}

static bool equation_grows(const Inquiry *inquiry, double radius) {
  double share = 1;
  for (int rung = 0; rung < 2; rung++) {
    share /= RUNG_FACTOR;
    const double ratio = log(examine(inquiry, share * inquiry->run->step).radius) / log(radius);
    if (!(ratio < SAME_RATE * share && ratio > share / SAME_RATE))
      return false;
  }
  return true;
}

static bool default_pair_is_stable(const Inquiry *inquiry) {
  Inquiry other = *inquiry;
  arkbolt_method *method = NULL;
  if (arkbolt_method_load("bpr353", &method, NULL))
    return false;
  other.about.method = method;
  const bool stable = strcmp(method->info.name, inquiry->about.method->info.name) != 0 &&
                      is_stable(examine(&other, inquiry->run->step));
  arkbolt_method_destroy(method);
  return stable;
}

/* Names only remedies that it has tried, and `transport` where the table is A-stable. */
static Advice advise(const Inquiry *inquiry) {
  const FixedRun *run = inquiry->run;
  const double stable = shorter_stable_step(inquiry);
  char step[80] = "Shorter steps are no better";
  if (stable > 0)
    (void)snprintf(step, sizeof step, "A step %.2g times as long, %.2g, is stable",
                   stable / run->step, stable);
  const bool transport = run->on->settings->splitting != ARKBOLT_SPLITTING_TRANSPORT &&
                         method_is_a_stable(inquiry->about.method);
  Advice advice;
  (void)snprintf(advice.text, sizeof advice.text, "%s%s%s", step,
                 default_pair_is_stable(inquiry)
                     ? ". The pair is the cause: time.method = bpr353 is stable at this step"
                     : "",
                 transport ? ". With time.implicit = transport no step is too long" : "");
  return advice;
}

static void report_instability(const Inquiry *inquiry, arkbolt_radius found) {
  const FixedRun *run = inquiry->run;
  const Discretisation *on = run->on;
  const bool own = found.radius > 1 && equation_grows(inquiry, found.radius);
  if (own && on->traits.may_amplify)
    return;
  char effect[100];
  if (found.radius > 1)
    (void)snprintf(effect, sizeof effect, "each multiplies a %sdisturbance%s by %.4g",
                   found.radius == found.rough ? "rough " : "",
                   on->traits.linear ? "" : inquiry->state_name, found.radius);
  else
    (void)snprintf(effect, sizeof effect, "a disturbance grows %.0e times before it leaves",
                   found.transient);
  const Advice advice =
      own ? (Advice){"No step helps, as the discrete equation itself grows: change time.implicit, "
                     "grid.rule or grid.cells"}
          : advise(inquiry);
  warn(&run->on->warnings, "unstable-step", "steps of %.3g are unstable with %.40s: %s. %s",
       run->step, inquiry->about.method->info.name, effect, advice.text);
}

static Inquiry inquiry_of(const FixedRun *run, double t, N_Vector state, double steps) {
  const double size = (double)N_VGetLength(run->on->like);
  const double earned = fmin(steps / RUN_STEPS_PER_LOOK, MOST_WORK / size);
  const double look = fmax(fmax(LEAST_LOOK, FREE_WORK / size), earned);
  return (Inquiry){.run = run,
                   .about = {run->on, run->on->settings->method, t, state,
                             size >= MANY_UNKNOWNS ? FEW_VECTORS : 0},
                   .state_name = " of the state",
                   .most_steps = (long)fmin(look, MOST_LOOK)};
}

/* A first look is too short to follow a rough disturbance, but the discretisation's own limit is
 * safe for one. */
static bool is_suspect(const Inquiry *inquiry) {
  const FixedRun *run = inquiry->run;
  if (run->step > linear_step_rough_limit(run->on))
    return true;
  const arkbolt_radius found = examine(inquiry, inquiry->run->step);
  return found.radius > 1 || found.transient > HARMLESS_GROWTH;
}

static void settle(Inquiry *inquiry) {
  inquiry->most_steps *= SECOND_LOOK;
  inquiry->about.most_vectors = 0;
  const arkbolt_radius found = examine(inquiry, inquiry->run->step);
  if (is_harmful(inquiry->run, found))
    report_instability(inquiry, found);
}

bool instability_is_possible(const FixedRun *run) {
  return run->on->traits.has_side[EXPLICIT] || !method_is_a_stable(run->on->settings->method);
}

/* A steady solve is worth its cost on a small grid, and before a long run. */
static bool steady_state_is_cheap(const FixedRun *run) {
  const double work = (double)N_VGetLength(run->on->like) * pow(run->on->traits.setup_cost, 2);
  return work <= FREE_FACTORS || steps_of_run(run) >= LONG_RUN;
}

void instability_before_run(const FixedRun *run, N_Vector start) {
  Discretisation *on = run->on;
  N_Vector state = N_VClone(start);
  if (!state)
    return;
  /* The initial charge is gone within a dielectric time, and its field with it. */
  const bool neutral = on->traits.self_consistent;
  Inquiry inquiry = inquiry_of(run, 0, state, steps_of_run(run));
  inquiry.state_name = neutral ? " of the doping" : " of the initial state";
  if (neutral)
    on->ops->stability->neutral_state(on, state);
  else
    vector_copy(state, start);
  if (!on->traits.linear && (steady_state_is_cheap(run) || is_suspect(&inquiry)) &&
      !operating_point_find(on, false, state, NULL))
    inquiry.state_name = " of the steady state";
  if (is_suspect(&inquiry))
    settle(&inquiry);
  if (!on->traits.linear && on->traits.has_side[EXPLICIT]) /* the field is the start's again */
    (void)on->ops->rate(on, EXPLICIT, 0, start, state);
  N_VDestroy(state);
}

void instability_in_run(const FixedRun *run, double t, N_Vector state, long steps_taken,
                        bool rough) {
  Inquiry inquiry = inquiry_of(run, t, state, (double)steps_taken * RUN_STEPS_PER_LOOK / 2);
  inquiry.swings = rough;
  if (is_suspect(&inquiry))
    settle(&inquiry);
}
