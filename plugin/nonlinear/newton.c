#include "nonlinear/newton.h"

#include "nonlinear/steady.h"

/* Factors serve while each step is under this share of the last, and the state moves little: as a
 * share of each cell, and in its potential. */
static const double CONTRACTION = 0.5, NEAR = 0.5, NEAR_POTENTIAL = 1;

/* Factors that only speed up an inner iteration show their age in its cost alone. */
static const double FOLLOWED_NEAR = 0.25;

/* Steps this small are nearly linear, so the last few can be combined. */
static const double COMBINABLE = 0.1;
enum { COMBINED_STEPS = 6 };

static const double STALLED = 0.8; /* a step over the last */

bool newton_create(Newton *newton, Discretisation *on, Preconditioner *linear, double t,
                   N_Vector guess) {
  *newton = (Newton){.on = on,
                     .ops = on->ops->steady,
                     .linear = linear,
                     .t = t,
                     .anchor = N_VClone(on->like),
                     .state = N_VClone(on->like),
                     .change = N_VClone(on->like),
                     .least_growth = INFINITY,
                     .report = {.residual = NAN, .reached = NAN}};
  if (!newton->anchor || !newton->state || !newton->change)
    return !NO_MEMORY(on->fault);
  vector_copy(newton->anchor, guess);
  return newton->ops->begin(on, linear, t, guess, &newton->traits) &&
         (!newton->traits.floats || newton_let_float(newton));
}

bool newton_let_float(Newton *newton) {
  newton->traits.floats = true;
  newton->filling = N_VClone(newton->state);
  return newton->filling || !NO_MEMORY(newton->on->fault);
}

void newton_destroy(Newton *newton) {
  if (newton->linear->ops->follow)
    newton->linear->error = 0;
  N_VDestroy(newton->anchor);
  N_VDestroy(newton->state);
  N_VDestroy(newton->change);
  N_VDestroy(newton->filling);
  anderson_destroy(&newton->anderson);
}

/* Returns the largest change of the potential that the full step makes. */
static double take_step(Newton *newton) {
  const Update update = newton->ops->update(newton->on, newton->state, newton->change);
  if (update.limited)
    anderson_restart(&newton->anderson);
  return update.potential;
}

void newton_predict(Newton *newton, N_Vector last, double step, N_Vector slope) {
  vector_copy(newton->state, last);
  if (evaluate_side(newton->on, IMPLICIT, newton->t, last, newton->change)) {
    N_VScale(step, slope, newton->change);
    (void)take_step(newton);
  }
  vector_copy(newton->anchor, newton->state);
}

static bool may_go_on(Newton *newton) {
  newton->report.halted = steady_is_stopped(newton->on, newton->done);
  return !newton->report.halted;
}

static bool holds_mass(const Newton *newton, double shift) {
  return newton->traits.floats && shift <= newton->traits.least_shift;
}

/* The nearly singular matrix turns the state into the slowest mode. */
static void hold_mass(Newton *newton) {
  const Discretisation *on = newton->on;
  vector_copy(newton->filling, newton->state);
  newton->linear->ops->solve(newton->linear, 0, newton->filling);
  const double missing =
      newton->mass - newton->ops->mass(on, newton->state) - newton->ops->mass(on, newton->change);
  N_VLinearSum(1, newton->change, missing / newton->ops->mass(on, newton->filling), newton->filling,
               newton->change);
}

static bool find_change(Newton *newton, double shift) {
  newton->report.iterations++;
  if (!evaluate_side(newton->on, IMPLICIT, newton->t, newton->state, newton->change)) {
    /* At the start it is the data's fault; later, that of a wild state. */
    newton->report.halted = newton->report.iterations == 1;
    return false;
  }
  if (shift > 0)
    vector_sum(3, (double[]){1, shift, -shift},
               (N_Vector[]){newton->change, newton->anchor, newton->state}, newton->change);
  newton->linear->ops->solve(newton->linear, 0, newton->change);
  if (newton->on->traits.conserves_mass)
    newton->ops->conserve(newton->on, newton->state, newton->change);
  else if (holds_mass(newton, newton->linear->pencil.shift))
    hold_mass(newton);
  return true;
}

static bool refactor(Newton *newton, Pencil pencil) {
  if (!preconditioner_setup(newton->linear, pencil, newton->t, newton->state)) {
    newton->report.halted = newton->on->fault->code == ARKBOLT_CODE_MEMORY;
    return false;
  }
  newton->least_growth = fmin(newton->least_growth, newton->linear->growth);
  newton->most_growth = fmax(newton->most_growth, newton->linear->growth);
  return true;
}

static bool follow(Newton *newton, Pencil pencil) {
  Preconditioner *linear = newton->linear;
  return !linear->ops->follow || linear->ops->follow(linear, pencil, newton->t, newton->state);
}

static bool is_noise(const Newton *newton, Change step) {
  return step.whole < newton->traits.noise.whole && step.local < newton->traits.noise.local;
}

/* The steps that remain sum to ratio / (1 - ratio) of this one. */
bool steady_is_within_slack(Discretisation *on, double t, N_Vector state, double step,
                            double ratio) {
  static const double SHARE = 0.1, LUCKY_RATIO = 0.03;
  const double rest = step * fmax(ratio, LUCKY_RATIO) / (1 - ratio) / SHARE;
  return on->ops->steady->size_of_current && ratio > 0 && ratio < CONTRACTION &&
         rest < on->steady_slack &&
         rest < on->steady_slack * on->ops->steady->size_of_current(on, t, state);
}

/* Factors that are old, or of a Jacobian with errors of its own, leave a few slow modes. */
static void combine_steps(Newton *newton, Change step, bool same_factors) {
  Anderson *anderson = &newton->anderson;
  if (!same_factors || step.local > COMBINABLE)
    anderson_restart(anderson);
  if (step.local > COMBINABLE)
    return;
  if (!anderson->depth && !anderson_create(anderson, newton->on->like, COMBINED_STEPS)) {
    anderson_destroy(anderson);
    return;
  }
  if (anderson->seen == 0)
    newton->ops->relative_weights(newton->on, newton->state, anderson->weights);
  anderson_improve(anderson, newton->change);
}

/* Small steps that hardly shrink come from a mode that hides from a rough inner iteration. */
static void hasten(Newton *newton, Change step, double ratio) {
  static const double CAREFUL = 1e-3;
  if (newton->linear->ops->follow && ratio > CONTRACTION && step.local < COMBINABLE)
    newton->linear->error = CAREFUL;
}

double newton_effort(const Newton *newton) {
  return (double)newton->report.iterations + newton->on->counts.extra_solves;
}

bool newton_creep(Newton *newton) {
  enum { MOST_STEPS = 100 };
  static const double AIM = 0.25, TOO_FAR = 0.5, FACTOR = 4;
  const TimeScales times = newton->on->ops->time_scales(newton->on);
  const double least_shift = 1 / fmax(times.transit, times.slowest);
  const double budget = newton_effort(newton) + MOST_STEPS;
  double shift = 1 / times.mean;
  vector_copy(newton->state, newton->anchor);
  while (newton_effort(newton) < budget && shift > least_shift && may_go_on(newton)) {
    if (!refactor(newton, (Pencil){shift, 1}) || !find_change(newton, 0))
      return false;
    const double step = newton->ops->measure(newton->on, newton->state, newton->change).local;
    if (step < TOO_FAR)
      (void)take_step(newton);
    shift *= step < TOO_FAR ? fmax(step / AIM, 1 / FACTOR) : FACTOR;
  }
  vector_copy(newton->anchor, newton->state);
  return shift <= least_shift;
}

static int iterate(Newton *newton, double shift, double tolerance, int limit) {
  enum { ITERATIONS_PER_FACTORS = 40, LEARNING_STEPS = 3 };
  static const double MOVED_SOURCE = 1e-5; /* a step after which its slope is read again */
  const bool constant = newton->linear->constant;
  const Pencil pencil = {fmax(shift, newton->traits.least_shift), 1};
  /* The factors of an earlier solve get a try. A source's slope must be seen at every state. */
  const double near = newton->linear->ops->follow ? FOLLOWED_NEAR : NEAR;
  const bool watched = newton->linear->reactive;
  bool stale = !preconditioner_matches(newton->linear, pencil) || watched, proven = constant;
  Change last = {INFINITY, INFINITY};
  for (int made = 0, uses = 0; may_go_on(newton); uses++) {
    const bool fresh = stale;
    if (stale && (made++ == limit || !refactor(newton, pencil)))
      return 0;
    uses = fresh ? 0 : uses;
    if (!(fresh || follow(newton, pencil)) || !find_change(newton, shift))
      return 0;
    const Change step = newton->ops->measure(newton->on, newton->state, newton->change);
    newton->report.residual = step.whole;
    const double ratio = step.local / last.local;
    const bool noise = is_noise(newton, step);
    if (noise && ratio > STALLED && step.whole > STALLED * last.whole && (proven || fresh))
      return made + 1;
    if (!isfinite(step.whole) && (fresh || constant))
      return 0;
    if (constant && !(step.whole < 2 * last.whole && uses < ITERATIONS_PER_FACTORS))
      return 0;
    hasten(newton, step, ratio);
    stale = !constant && !fresh && !(ratio < 1 && step.local < NEAR) && !(noise && proven);
    if (stale)
      continue;
    if (!constant && step.local > tolerance &&
        (!newton->linear->ops->follow || ratio > CONTRACTION / 2))
      combine_steps(newton, step, uses > 0);
    const double moved = take_step(newton);
    if (step.local <= tolerance ||
        (shift == 0 &&
         steady_is_within_slack(newton->on, newton->t, newton->state, step.local, ratio)))
      return made + 1;
    proven = constant || (!fresh && (proven || (ratio > 0 && ratio < CONTRACTION)));
    const bool learning = newton->anderson.seen > 0 && newton->anderson.seen <= LEARNING_STEPS;
    const bool slow = !fresh && ratio > CONTRACTION && !learning && !(proven && noise);
    stale = !constant && (slow || step.local > near || moved > NEAR_POTENTIAL ||
                          uses == ITERATIONS_PER_FACTORS || (watched && step.whole > MOVED_SOURCE));
    last = step;
  }
  return 0;
}

/* The electrons whose filling changes some cell by a factor e: about the charge of kT/q. */
static double thermal_mass(const Newton *newton) {
  newton->ops->relative_weights(newton->on, newton->state, newton->change);
  N_VProd(newton->change, newton->filling, newton->change);
  return fabs(newton->ops->mass(newton->on, newton->filling)) / N_VMaxNorm(newton->change);
}

/* Errors of the matrix reach the top of a barrier, where they outweigh the leak; so each step would
 * move the whole charge. It is held instead, and moved by secants until the leak balances. */
static int balance(Newton *newton, double tolerance, int limit) {
  enum { MOST_SECANTS = 30 };
  static const double FIRST_MOVE = 0.05, LONGEST_MOVE = 4, SETTLED = 1e-8; /* of the thermal mass */
  static const double GROWTH = 8, ROUND_OFF = 1e-14;
  newton->mass = newton->ops->mass(newton->on, newton->state);
  double move = 0, last_gain = NAN;
  for (int count = 0; count < MOST_SECANTS; count++) {
    const int made = iterate(newton, 0, tolerance, limit);
    const double gain = made ? newton->ops->net_gain(newton->on, newton->t, newton->state) : NAN;
    if (isnan(gain))
      return 0;
    const double secant = move * gain / (last_gain - gain), thermal = thermal_mass(newton);
    const double longest =
        count ? fmin(GROWTH * fabs(move), LONGEST_MOVE * thermal) : FIRST_MOVE * thermal;
    move = secant * gain > 0 && fabs(secant) < longest ? secant : copysign(longest, gain);
    if (gain == 0 ||
        fabs(move) <= fmax(SETTLED, 1e-3 * tolerance) * thermal + ROUND_OFF * newton->mass)
      return made;
    newton->mass += move;
    last_gain = gain;
  }
  return 0;
}

int newton_solve(Newton *newton, double shift, double tolerance, int limit) {
  vector_copy(newton->state, newton->anchor);
  return holds_mass(newton, shift) ? balance(newton, tolerance, limit)
                                   : iterate(newton, shift, tolerance, limit);
}
