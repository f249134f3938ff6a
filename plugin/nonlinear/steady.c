#include "nonlinear/steady.h"

#include "nonlinear/continuation.h"
#include "nonlinear/newton.h"

/* Of the last solve, and of those on the way to it. */
static const double TOLERANCE = 1e-12, PASSING_TOLERANCE = 1e-4;

/* Each of the two slow searches gives up after this many iterations. */
enum { MAX_ITERATIONS = 1000, DEAR_ITERATIONS = 150 };

/* Set-ups: for a whole solve, for one step of a search, and for a try before creeping. */
enum { PATIENT = 20, BRISK = 8, HASTY = 5 };

/* Of the bias, in units of 2 kT/q. */
static const double FIRST_BIAS_STEP = 2, SHORTEST_BIAS_STEP = 0.01;

/* Slopes of a source that differ by this share are one, but for the error of their difference. */
static const double SAME_SLOPE = 1e-5;

/* Newton's method may move a state by the first share of its size and stay in its basin. One that
 * fades counts as no smaller than the second share of the guess. */
static const double BASIN = 0.1, FADED = 0.01;

/* A shift is the transit time over a step of implicit Euler. Above the faithful one the steps
 * follow the evolution, signs included; below the settled one they are as good as infinite. */
static const double FIRST_SHIFT = 100, LARGEST_SHIFT = 1e18, LEAST_SHIFT = 1e-9;
static const double FAITHFUL_SHIFT = 1e6, SETTLED_SHIFT = 1e-3, BLOWN_UP = 1e100;

typedef struct Search {
  Newton newton;
  N_Vector guess;
  double first_size, tolerance;
} Search;

static double size_of(const Newton *newton, N_Vector vector) {
  return newton->ops->size(newton->on, vector);
}

static bool keeps_sign(const Newton *newton) {
  return !newton->ops->keeps_sign ||
         newton->ops->keeps_sign(newton->on, newton->anchor, newton->state);
}

static bool is_sound(Newton *newton) {
  const Soundness found = newton->ops->judge ? newton->ops->judge(newton->on, newton->linear,
                                                                  newton->state, newton->change)
                                             : SOUND;
  newton->report.negative |= found == NEGATIVE;
  return found == SOUND && keeps_sign(newton);
}

/* A source that feeds on the density may have several stable states, and a long Newton step can
 * pass the one that the evolution reaches. A linear source has one. */
static bool may_have_several(const Newton *newton) {
  return newton->most_growth - newton->least_growth > SAME_SLOPE * newton->most_growth;
}

static bool stays_in_basin(const Search *search) {
  const Newton *newton = &search->newton;
  if (!may_have_several(newton))
    return true;
  N_VLinearSum(1, newton->state, -1, newton->anchor, newton->change);
  return size_of(newton, newton->change) <=
         BASIN * fmax(size_of(newton, newton->anchor), FADED * search->first_size);
}

static bool finish(Search *search, int limit) {
  Newton *newton = &search->newton;
  return !newton->report.halted && newton_solve(newton, 0, search->tolerance, limit) &&
         is_sound(newton) && stays_in_basin(search);
}

/* From the anchor. A solution that was refused would only be found again. */
static bool finish_or_creep(Search *search, int limit) {
  Newton *newton = &search->newton;
  if (!newton->traits.creeps)
    return finish(search, limit);
  if (finish(search, HASTY))
    return true;
  if (newton->report.negative || newton->report.halted)
    return false;
  /* Where the whole has settled, only nearly empty cells are left, and they are linear. */
  if (newton->report.residual < PASSING_TOLERANCE)
    vector_copy(newton->anchor, newton->state);
  else if (!newton_creep(newton))
    return false;
  return finish(search, PATIENT);
}

static bool can_guess(const Newton *newton) {
  return newton->traits.has_guess && !may_have_several(newton) && !newton->report.halted;
}

/* Continuation in the bias, along the secant through the last two states. */
typedef struct Secant {
  Newton *newton;
  N_Vector last, slope;
  double budget;
} Secant;

static Effort solve_at_bias(void *data, double reached, double next) {
  Secant *secant = data;
  Newton *newton = secant->newton;
  if (newton->report.halted || newton_effort(newton) >= secant->budget)
    return EFFORT_ABANDONED;
  newton->ops->set_bias(newton->on, newton->t, next / newton->traits.bias);
  newton->done = reached / newton->traits.bias;
  newton_predict(newton, secant->last, next - reached, secant->slope);
  const int count = newton_solve(newton, 0, PASSING_TOLERANCE, BRISK);
  if (count == 0 || !keeps_sign(newton))
    return EFFORT_FAILED;
  const double per_step = 1 / (next - reached);
  N_VLinearSum(per_step, newton->state, -per_step, secant->last, secant->slope);
  vector_copy(secant->last, newton->state);
  return count <= BRISK / 2 ? EFFORT_EASY : EFFORT_HARD;
}

/* Anchors the iteration at the last state that it reaches. */
static bool continue_in_bias(Newton *newton) {
  const double bias = newton->traits.bias;
  Secant secant = {newton, N_VClone(newton->state), N_VClone(newton->state),
                   newton_effort(newton) +
                       (newton->traits.creeps ? DEAR_ITERATIONS : MAX_ITERATIONS)};
  double reached = NAN;
  newton->ops->set_bias(newton->on, newton->t, 0);
  newton->ops->guess(newton->on, newton->t, newton->anchor);
  if (secant.last && secant.slope && newton_solve(newton, 0, PASSING_TOLERANCE, PATIENT)) {
    vector_copy(secant.last, newton->state);
    N_VConst(0, secant.slope);
    reached = continuation_follow(
        &(Continuation){0, bias, FIRST_BIAS_STEP, SHORTEST_BIAS_STEP, solve_at_bias, &secant});
    vector_copy(newton->anchor, secant.last);
  }
  newton->ops->set_bias(newton->on, newton->t, 1);
  N_VDestroy(secant.last);
  N_VDestroy(secant.slope);
  if (reached != bias && newton->most_growth == 0)
    newton->report.reached = reached / bias;
  return reached == bias;
}

/* Follows the evolution with ever longer steps, and tries Newton's method on the way. */
static bool continue_in_time(Search *search) {
  Newton *newton = &search->newton;
  const SteadyReport *report = &newton->report;
  const long budget = report->iterations + MAX_ITERATIONS;
  const double slow = 1 / newton->on->ops->time_scales(newton->on).transit;
  double shift = FIRST_SHIFT * slow;
  for (int accepted = 0;
       report->iterations < budget && shift < LARGEST_SHIFT * slow && !report->halted;) {
    newton->done = 1 - (double)(budget - report->iterations) / MAX_ITERATIONS;
    const int count = newton_solve(newton, shift, PASSING_TOLERANCE, BRISK);
    if (count == 0 || (!keeps_sign(newton) && shift < FAITHFUL_SHIFT * slow)) {
      shift *= 8;
      continue;
    }
    vector_copy(newton->anchor, newton->state);
    if (size_of(newton, newton->anchor) > BLOWN_UP)
      return false;
    const double least = fmax(2 * newton->linear->growth, LEAST_SHIFT * slow);
    shift = fmax(shift / (count <= BRISK / 2 ? 4 : 1.5), least);
    if (++accepted % 4 == 0 && finish(search, BRISK))
      return true;
    if (report->negative && shift < SETTLED_SHIFT * slow) /* the evolution ends there too */
      return false;
  }
  return false;
}

/* Where set-ups are dear, a layer is balanced only once plain steps have failed. */
static bool finish_afloat(Search *search) {
  Newton *newton = &search->newton;
  if (newton->traits.floats || !newton->ops->net_gain || newton->report.halted)
    return false;
  newton->report.negative = false;
  newton->report.halted = !newton_let_float(newton);
  newton->ops->guess(newton->on, newton->t, newton->anchor);
  return finish_or_creep(search, PATIENT);
}

static bool start_from_own_guess(Search *search) {
  Newton *newton = &search->newton;
  newton->ops->guess(newton->on, newton->t, newton->anchor);
  if (finish_or_creep(search, PATIENT))
    return true;
  if (newton->traits.beyond_reach)
    return finish_afloat(search);
  if (newton->report.halted || (newton->traits.creeps && newton->report.negative))
    return false;
  if (newton->traits.bias > 0 && continue_in_bias(newton) && finish(search, PATIENT))
    return true;
  if (may_have_several(newton))
    vector_copy(newton->anchor, search->guess);
  else
    newton->ops->guess(newton->on, newton->t, newton->anchor);
  return false;
}

/* Where another start can follow, this one may try rough factors. If it fails, its factors are
 * those of a wild state, and a step with them would spoil the next start too. */
static bool start_from_given_guess(Search *search) {
  Preconditioner *linear = search->newton.linear;
  const double error = linear->error;
  const bool has_other = can_guess(&search->newton);
  linear->error = has_other ? fmax(error, search->newton.traits.rough_error) : error;
  const bool found = finish_or_creep(search, has_other ? BRISK : PATIENT);
  linear->valid = linear->valid && (found || !has_other);
  linear->error = error;
  return found;
}

static bool try_every_start(Search *search) {
  Newton *newton = &search->newton;
  const SteadyTraits *traits = &newton->traits;
  if (!traits->needs_guess && start_from_given_guess(search))
    return true;
  if (newton->linear->constant && !newton->report.negative && !newton->report.halted &&
      preconditioner_fall_back(newton->linear) && finish(search, PATIENT))
    return true;
  if (can_guess(newton) && start_from_own_guess(search))
    return true;
  return !traits->direct && !traits->creeps && !traits->beyond_reach && continue_in_time(search);
}

static void explain(const Newton *newton) {
  Discretisation *on = newton->on;
  if (newton->traits.beyond_reach) {
    report_error(on->fault, ARKBOLT_CODE_CONVERGENCE, "time.end",
                 "the contacts emit under %g of the doping, so how many electrons stay between "
                 "them is lost in round-off. Lower a barrier, or run to a finite time.end from "
                 "the doping",
                 FAINTEST_EMISSION);
    return;
  }
  report_error(on->fault, ARKBOLT_CODE_CONVERGENCE, "",
               "found no stable steady state in %ld iterations. There may be none: run to a finite "
               "time.end to see what the solution does, or refine the mesh",
               newton->report.iterations);
  if (newton->ops->explain)
    newton->ops->explain(on, &newton->traits, &newton->report);
}

static bool solve_to(double tolerance, Discretisation *on, Preconditioner *linear, double t,
                     N_Vector state, SteadyReport *report) {
  Search search = {
      .guess = state, .first_size = on->ops->steady->size(on, state), .tolerance = tolerance};
  Newton *newton = &search.newton;
  const bool begun = newton_create(newton, on, linear, t, state);
  search.tolerance = fmax(search.tolerance, newton->traits.tolerance);
  const bool found = begun && try_every_start(&search);
  if (begun && !found && !newton->report.halted)
    explain(newton);
  *report = newton->report;
  if (found)
    vector_copy(state, newton->state);
  newton_destroy(newton);
  return found;
}

bool steady_solve(Discretisation *on, Preconditioner **linear, double t, N_Vector state,
                  SteadyReport *report) {
  *report = (SteadyReport){0};
  if (on->ops->steady->shortcut && on->ops->steady->shortcut(on, t, state, report))
    return true;
  if (!report->halted && !*linear)
    *linear = on->ops->preconditioner(on, false, 0);
  if (report->halted || !*linear)
    return false;
  const long spent = report->iterations;
  const bool found = solve_to(TOLERANCE, on, *linear, t, state, report);
  report->iterations += spent;
  return found;
}

bool steady_approach(Discretisation *on, Preconditioner *linear, double t, N_Vector state,
                     SteadyReport *report) {
  return solve_to(PASSING_TOLERANCE, on, linear, t, state, report);
}
