#include "nonlinear/stage.h"

#include "base/function.h"
#include "base/wording.h"
#include <limits.h>
#include <math.h>

/* Where Newton's method iterates anyway, factors serve a step that differs by up to this share. */
static const double NEAR_STEP = 0.1;

/* A change over the one before: the iteration is slow, has reached round-off, or diverges. */
static const double SLOW = 0.3, STALLED = 0.5, DIVERGING = 2;

/* In the norm that is 1 at the tolerance: a change that may be round-off, and one that is. */
static const double NOISY_CHANGE = 1e-3, NO_CHANGE = 1e-7;

/* A second pass this much smaller than the first shows that the factors are exact. */
static const double EXACT_PASS = 1e-9;

/* The estimate of the contraction falls by at most the first factor in a pass. Between stages it is
 * raised to a power, from no less than the third, so that luck does not last. */
static const double FASTEST_GAIN = 0.1, AGEING = 0.8, LEAST_CONTRACTION = 1e-8;

/* A change of this share of the tolerance is enough whatever the contraction. */
static const double SAFE_SHARE = 0.1;

/* A residual bounds the error of a dissipative stage. Within this share of the slack, which allows
 * for a field, it confirms a rough solve without a second solve. */
static const double CONFIRMING_SHARE = 0.01;

/* A guess was poor if the iteration moves it by this share of the correction. */
static const double POOR_GUESS = 0.25;

/* In passes, which differ by one from stage to stage whatever the age of the set-up. */
enum { ROUGH_SETUP_COST = 10 };

/* Of a host's stage, whose terms the preconditioner may lack. */
enum { COMBINED_STEPS = 10 };

/* With no implicit terms of the discretisation's, a host's own are found by plain iteration. */
static bool set_up_nothing(Preconditioner *self, Pencil pencil, double t, N_Vector state) {
  (void)self, (void)pencil, (void)t, (void)state;
  return true;
}

static void solve_nothing(Preconditioner *self, int part, N_Vector vector) {
  (void)self, (void)part, (void)vector;
}

static void free_identity(Preconditioner *self) {
  free(self);
}

static Preconditioner *identity_create(void) {
  static const PreconditionerOperations ops = {
      .setup = set_up_nothing, .solve = solve_nothing, .destroy = free_identity};
  Preconditioner *identity = malloc(sizeof *identity);
  if (identity)
    *identity = (Preconditioner){.ops = &ops, .parts = 1, .constant = true, .exact = true};
  return identity;
}

static bool first_stage_create(FirstStage *first, N_Vector like) {
  *first = (FirstStage){
      .predicted = N_VClone(like), .known = N_VClone(like), .correction = N_VClone(like)};
  return first->predicted && first->known && first->correction;
}

bool stage_solver_create(StageSolver *solver, Discretisation *on, double slack) {
  *solver = (StageSolver){.on = on,
                          .linear = on->traits.has_side[IMPLICIT]
                                        ? on->ops->preconditioner(on, true, slack)
                                        : identity_create(),
                          .slack = slack,
                          .contraction = 1};
  if (!solver->linear ||
      (!on->traits.has_side[EXPLICIT] && !first_stage_create(&solver->first, on->like))) {
    stage_solver_destroy(solver);
    report_error(on->fault, ARKBOLT_CODE_MEMORY, "", "out of memory for the stage solver");
    return false;
  }
  /* No error test would catch a fixed step astray. */
  if (solver->linear->parts == 1 && !solver->linear->constant && slack > 0)
    solver->predictor = stage_predictor_create(on);
  return true;
}

void stage_solver_destroy(StageSolver *solver) {
  preconditioner_destroy(solver->linear);
  N_VDestroy(solver->first.predicted);
  N_VDestroy(solver->first.known);
  N_VDestroy(solver->first.correction);
  anderson_destroy(&solver->anderson);
  stage_predictor_destroy(solver->predictor);
  *solver = (StageSolver){0};
}

void stage_solver_forget(StageSolver *solver) {
  solver->contraction = 1;
  stage_predictor_forget(solver->predictor);
  if (solver->linear && !solver->linear->constant)
    solver->linear->valid = false;
}

static bool refactor(StageSolver *solver, const Stage *stage, N_Vector state) {
  solver->verified = false;
  solver->fewest = INT_MAX;
  solver->wasted = 0;
  return preconditioner_setup(solver->linear, (Pencil){1, stage->gamma}, stage->t, state);
}

/* The state that the correction so far gives. `untouched`: it is still zero, and not stored. */
static N_Vector current_state(const Stage *stage, bool untouched) {
  if (untouched)
    return stage->predicted;
  N_VLinearSum(1, stage->predicted, 1, stage->correction, stage->iterate);
  return stage->iterate;
}

static double norm_of(const Stage *stage, N_Vector vector) {
  return stage->norm_scale * N_VWrmsNorm(vector, stage->weights);
}

static bool find_residual(StageSolver *solver, const Stage *stage, int part, bool untouched,
                          N_Vector residual) {
  Preconditioner *linear = solver->linear;
  if (stage->host_residual) {
    if (untouched)
      N_VConst(0, stage->correction);
    if (!stage->host_residual(stage->host))
      return false;
    N_VScale(-1, stage->change, residual);
    return true;
  }
  N_Vector state = current_state(stage, untouched);
  if (!(linear->parts > 1 ? linear->ops->part_rate(linear, part, stage->t, state, residual)
                          : solver->on->ops->rate(solver->on, IMPLICIT, stage->t, state, residual)))
    return false;
  vector_sum(untouched ? 2 : 3, (double[]){stage->gamma, 1, -1},
             (N_Vector[]){residual, stage->known, stage->correction}, residual);
  return true;
}

/* One Newton step on each part in turn. Gives the norm of the change if `norm` is not NULL. A
 * residual under `negligible`, if that is positive, stands for the change and is not solved for. */
static bool pass(StageSolver *solver, const Stage *stage, bool first, double negligible,
                 double *norm) {
  for (int part = 0; part < solver->linear->parts; part++) {
    const bool untouched = first && part == 0;
    N_Vector change = untouched ? stage->correction : stage->change;
    if (!find_residual(solver, stage, part, untouched, change))
      return false;
    if (norm && negligible > 0) {
      *norm = norm_of(stage, change);
      if (*norm <= negligible)
        break;
    }
    solver->linear->ops->solve(solver->linear, part, change);
    if (norm)
      *norm = hypot(part ? *norm : 0, norm_of(stage, change));
    if (solver->combines)
      anderson_improve(&solver->anderson, change);
    if (!untouched)
      N_VLinearSum(1, stage->correction, 1, change, stage->correction);
  }
  solver->on->counts.evaluations[IMPLICIT] += !stage->host_residual;
  return true;
}

/* Judges a pass by its change and the one before, which is 0 for the first. */
static bool converged(StageSolver *solver, const Stage *stage, double norm, double previous) {
  if (previous > 0)
    solver->contraction =
        fmax(norm / previous, solver->linear->exact ? 0 : FASTEST_GAIN * solver->contraction);
  else /* an estimate from an earlier stage ages */
    solver->contraction = fmin(1, pow(fmax(solver->contraction, LEAST_CONTRACTION), AGEING));
  if (solver->linear->exact && previous > 0 && !stage->host_residual)
    solver->verified |=
        norm <= (solver->linear->error > 0 ? solver->slack : EXACT_PASS) * previous ||
        norm <= NO_CHANGE;
  const double rate = solver->contraction;
  const bool at_round_off = previous > 0 && rate > STALLED && norm < NOISY_CHANGE;
  if (solver->linear->exact && previous == 0)
    return norm == 0;
  return norm <= SAFE_SHARE * stage->tolerance || at_round_off ||
         (rate < 1 && norm * rate / (1 - rate) <= stage->tolerance);
}

/* Old factors are renewed once the iterations that they waste would have paid for new ones. */
static void account(StageSolver *solver, int iterations) {
  solver->fewest = iterations < solver->fewest ? iterations : solver->fewest;
  solver->wasted += iterations - solver->fewest;
  const int cost =
      solver->linear->contraction > 0 ? ROUGH_SETUP_COST : solver->on->traits.setup_cost;
  if (!solver->linear->constant && solver->wasted > cost)
    solver->linear->valid = false;
}

/* After a jump in the data a guess can be wild. A slow iteration from there may end at another root
 * than the one that continues the step's start. */
static bool has_strayed(const StageSolver *solver, const Stage *stage, double travelled) {
  return stage_predictor_extrapolates(solver->predictor) &&
         travelled > fmax(1, POOR_GUESS * norm_of(stage, stage->correction));
}

/* Anderson's method learns the modes of the terms that the preconditioner lacks. */
static bool begin_combining(StageSolver *solver, const Stage *stage) {
  Anderson *anderson = &solver->anderson;
  if (!stage->host_residual || solver->linear->parts > 1)
    return false;
  if (!anderson->depth && !anderson_create(anderson, solver->on->like, COMBINED_STEPS)) {
    anderson_destroy(anderson);
    return false;
  }
  anderson_restart(anderson);
  vector_copy(anderson->weights, stage->weights);
  return true;
}

static bool iterate(StageSolver *solver, const Stage *stage, bool fresh, bool combined) {
  solver->combines = false;
  const bool guessed = !stage_predictor_is_empty(solver->predictor);
  if (guessed)
    stage_predictor_guess(solver->predictor, stage);
  if (fresh && !refactor(solver, stage, current_state(stage, !guessed)))
    return false;
  if (solver->verified)
    return pass(solver, stage, true, 0, NULL);
  const bool is_rough = solver->linear->error > 0;
  const double confirming =
      solver->linear->exact && is_rough ? CONFIRMING_SHARE * solver->slack : 0;
  double previous = 0, travelled = 0;
  int first_with_factors = 1; /* its change tells nothing of how fast they converge */
  const double pace = 1 - solver->linear->contraction;
  for (int count = 1; count * pace <= stage->max_iterations; count++) {
    double norm = 0;
    if (!pass(solver, stage, count == 1 && !guessed,
              fmin(confirming * previous, SAFE_SHARE * stage->tolerance), &norm))
      return false;
    if (!isfinite(norm))
      break;
    if (converged(solver, stage, norm, previous)) {
      account(solver, count);
      return true;
    }
    if (combined && count == 1)
      solver->combines = begin_combining(solver, stage);
    const bool slow = !solver->combines && count > first_with_factors &&
                      norm > (1 - pace * (1 - SLOW)) * previous;
    travelled += norm;
    if (slow && ((norm > DIVERGING * previous && (!fresh || solver->linear->constant)) ||
                 has_strayed(solver, stage, travelled)))
      break;
    if (slow && !solver->linear->constant) {
      if (!refactor(solver, stage, current_state(stage, false)))
        return false;
      fresh = true;
      if (guessed) /* else the root may be far, and every slow pass needs its own factors */
        first_with_factors = count + 1;
    }
    previous = norm;
  }
  const Discretisation *on = solver->on;
  report_error(on->fault, ARKBOLT_CODE_CONVERGENCE, "",
               "the stage's Newton iteration did not converge at t = %s",
               T_TEXT(on->problem, stage->t));
  report_where(on->fault, on->problem, NAN, stage->t);
  return false;
}

/* An error of the state flies out at the thermal speed. Where the stage is far longer than that
 * flight, this can outweigh the flux that moves the stage's own change. */
static bool polish(StageSolver *solver, const Stage *stage) {
  enum { MOST_PASSES = 10 };
  static const double SHARE = 0.01;
  const TimeScales times = solver->on->ops->time_scales(solver->on);
  const double aim = fmax(SHARE * norm_of(stage, stage->correction) *
                              sqrt(times.transit * times.mean) / stage->gamma,
                          NO_CHANGE);
  double norm = SAFE_SHARE * stage->tolerance, previous = INFINITY;
  bool fresh = solver->linear->constant;
  for (int count = 0; count < MOST_PASSES && norm > aim; count++) {
    if (!pass(solver, stage, false, 0, &norm) || !isfinite(norm))
      return false;
    const bool slow = norm > SLOW * previous && norm > aim;
    if (slow && fresh)
      break;
    if (slow && !refactor(solver, stage, current_state(stage, false)))
      return false;
    fresh |= slow;
    previous = slow ? INFINITY : norm;
  }
  return true;
}

void stage_solver_begin(StageSolver *solver) {
  solver->first.valid = false;
}

static void remember_first(StageSolver *solver, const Stage *stage) {
  FirstStage *first = &solver->first;
  if (first->valid || !first->known)
    return;
  first->valid = true;
  first->t = stage->t;
  first->gamma = stage->gamma;
  vector_copy(first->predicted, stage->predicted);
  vector_copy(first->known, stage->known);
  vector_copy(first->correction, stage->correction);
}

/* Leaves their difference in the stage's correction. */
static bool are_equal(const Stage *stage, N_Vector a, N_Vector b) {
  N_VLinearSum(1, a, -1, b, stage->correction);
  return norm_of(stage, stage->correction) == 0;
}

/* A stage with the first one's matrix and rate differs from it by the solve of the known parts. */
static bool follow_first(StageSolver *solver, const Stage *stage) {
  const FirstStage *first = &solver->first;
  Preconditioner *linear = solver->linear;
  const bool affine = solver->verified && !problem_depends_on_time(solver->on->problem);
  if (!first->valid || stage->gamma != first->gamma || !(affine || stage->t == first->t) ||
      !are_equal(stage, stage->predicted, first->predicted))
    return false;
  if (!are_equal(stage, stage->known, first->known)) {
    if (!affine || !preconditioner_matches(linear, (Pencil){1, stage->gamma}))
      return false;
    linear->ops->solve(linear, 0, stage->correction);
  }
  N_VLinearSum(1, stage->correction, 1, first->correction, stage->correction);
  return true;
}

static bool factors_serve(const StageSolver *solver, double gamma) {
  const Preconditioner *linear = solver->linear;
  const bool is_near = !linear->constant && solver->slack > 0 &&
                       fabs(gamma - linear->pencil.scale) <= NEAR_STEP * gamma;
  return preconditioner_matches(linear, (Pencil){1, is_near ? linear->pencil.scale : gamma});
}

/* With no guess and a new set-up, then with one that is not rough, with combined steps, in full
 * precision, and with pivoting.
 */
static bool try_harder(StageSolver *solver, const Stage *stage, bool had_help) {
  Preconditioner *linear = solver->linear;
  const double error = linear->error;
  stage_predictor_forget(solver->predictor);
  if (had_help && !linear->constant && iterate(solver, stage, true, false))
    return true;
  if (linear->contraction > 0 && preconditioner_fall_back(linear) &&
      iterate(solver, stage, true, false))
    return true;
  if (stage->host_residual && iterate(solver, stage, true, true))
    return true;
  linear->error = 0;
  if (error > 0 && iterate(solver, stage, true, false))
    return true;
  if (linear->exact && !stage->host_residual && isfinite(norm_of(stage, stage->known)))
    return preconditioner_fall_back(linear) && iterate(solver, stage, true, false);
  linear->error = error;
  return false;
}

bool stage_solve(StageSolver *solver, const Stage *stage) {
  if (follow_first(solver, stage))
    return true;
  Preconditioner *linear = solver->linear;
  const bool reuse = factors_serve(solver, stage->gamma);
  const bool had_help = reuse || !stage_predictor_is_empty(solver->predictor);
  if (!(iterate(solver, stage, !reuse, false) || try_harder(solver, stage, had_help)) ||
      (stage->is_read && !linear->exact && !polish(solver, stage))) {
    stage_solver_forget(solver);
    return false;
  }
  if (linear->exact && linear->error > 0 && !solver->verified && !stage->host_residual &&
      solver->fewest > 1) {
    linear->error = 0; /* full precision needs no second pass */
    linear->valid = false;
  }
  remember_first(solver, stage);
  stage_predictor_remember(solver->predictor, stage);
  return true;
}
