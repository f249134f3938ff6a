#include "slab/solve/stage.h"

#include "base/function.h"
#include "base/report.h"
#include <limits.h>
#include <math.h>

/* A factorization costs about an iteration for each velocity, and no less than this. */
enum { LEAST_FACTORIZATION_COST = 8 };

/* Where Newton's method iterates anyway, factors serve a step that differs by up to this share. */
static const double NEAR_STEP = 0.1;

/* A single pass with factors in floats needs this much slack. */
static const double FLOAT_PASS_SLACK = 9e-7;

/* A solve with this relative error does not slow Newton's method. */
static const double HARMLESS_ERROR = 1e-3;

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
 * for a field, it confirms factors in floats without a second solve. */
static const double CONFIRMING_SHARE = 0.01;

/* A guess was poor if the iteration moves it by this share of the correction. */
static const double POOR_GUESS = 0.25;

static bool has_implicit_callback(const System *system) {
  const arkbolt_problem *problem = &system->problem;
  return problem->collide || (problem->flux && system->implicit_terms & TERM_UPWIND_FLUX) ||
         (problem->poisson && robin_is_needed(system));
}

/* Floats halve the work. Their error only slows Newton's method, but stays in a single pass.
 * Between closed ends it would show in the mass. */
static bool floats_suffice(const StageSolver *solver) {
  return !solver->factors[0].sparse && mesh_has_inflow(&solver->context->system->scheme.mesh) &&
         (!solver->linear || solver->slack >= FLOAT_PASS_SLACK);
}

static bool first_stage_create(FirstStage *first, ptrdiff_t size) {
  *first = (FirstStage){.predicted = array_reserve(size),
                        .known = array_reserve(size),
                        .correction = array_reserve(size)};
  return first->predicted && first->known && first->correction;
}

bool stage_solver_create(StageSolver *solver, SolveContext *context, double slack) {
  System *system = context->system;
  const bool whole = system->implicit_terms & TERM_UPWIND_FLUX;
  *solver =
      (StageSolver){.context = context, .parts = whole ? 1 : 2, .slack = slack, .contraction = 1};
  report_error(&system->fault, ARKBOLT_CODE_MEMORY, "", "out of memory for the stage solver");
  if ((!system->explicit_terms && !first_stage_create(&solver->first, system->size)) ||
      (robin_is_needed(system) && !robin_create(&solver->robin, system)) ||
      !factors_create(&solver->factors[0], context, whole ? whole_part(system) : PART_EVEN) ||
      (!whole && !factors_create(&solver->factors[1], context, PART_ODD))) {
    stage_solver_destroy(solver);
    return false;
  }
  system->fault = (arkbolt_error){0};
  solver->constant = jacobian_is_constant(&solver->factors[0].jacobian);
  solver->linear = solver->constant && !has_implicit_callback(system);
  if (whole && floats_suffice(solver))
    solver->factors[0].float_error = solver->linear ? slack : HARMLESS_ERROR;
  if (whole && !solver->constant && slack > 0) /* no error test would catch a fixed step astray */
    solver->past = past_create(context);
  return true;
}

void stage_solver_destroy(StageSolver *solver) {
  factors_destroy(&solver->factors[0]);
  factors_destroy(&solver->factors[1]);
  robin_destroy(&solver->robin);
  free(solver->first.predicted);
  free(solver->first.known);
  free(solver->first.correction);
  past_destroy(solver->past);
  *solver = (StageSolver){0};
}

void stage_solver_forget(StageSolver *solver) {
  solver->contraction = 1;
  past_forget(solver->past);
  if (!solver->constant)
    solver->factors[0].valid = false;
}

static bool refactor(StageSolver *solver, const Stage *stage, const double *state) {
  for (int part = 0; part < solver->parts; part++)
    if (!factors_update(&solver->factors[part], (Pencil){1, stage->gamma}, stage->t, state))
      return false;
  solver->verified = false;
  solver->fewest = INT_MAX;
  solver->wasted = 0;
  return true;
}

static bool prepare_walls(StageSolver *solver, const Stage *stage, bool new_factors) {
  System *system = solver->context->system;
  if (!solver->robin.response[LEFT] ||
      !(new_factors || function_uses(&system->problem.left_inflow, ARKBOLT_ARG_T) ||
        function_uses(&system->problem.right_inflow, ARKBOLT_ARG_T)))
    return true;
  if (!system_update(system, TERM_DIFFUSION, stage->t, stage->predicted))
    return false;
  robin_prepare(&solver->robin, &solver->factors[0], stage->change);
  return true;
}

/* The state that the correction so far gives. `untouched`: it is still zero, and not stored. */
static const double *current_state(const StageSolver *solver, const Stage *stage, bool untouched) {
  if (untouched)
    return stage->predicted;
  arrays_add(&solver->context->arrays, stage->predicted, 1, stage->correction, stage->iterate);
  return stage->iterate;
}

/* One Newton step on each part in turn. Gives the norm of the change if `norm` is not NULL. A
 * residual under `negligible`, if that is positive, stands for the change and is not solved for. */
static bool pass(StageSolver *solver, const Stage *stage, bool first, double negligible,
                 double *norm) {
  System *system = solver->context->system;
  const Arrays *arrays = &solver->context->arrays;
  for (int part = 0; part < solver->parts; part++) {
    const bool untouched = first && part == 0;
    const unsigned terms =
        part == 0 ? solver->factors[0].jacobian.terms : system->implicit_terms & TERMS_ODD;
    double *change = untouched ? stage->correction : stage->change;
    if (!system_rate(system, terms, stage->t, current_state(solver, stage, untouched), change))
      return false;
    const Sum residual = {
        untouched ? 2 : 3, {stage->gamma, 1, -1}, {change, stage->known, stage->correction}};
    arrays_combine(arrays, &residual, change);
    if (norm && negligible > 0) {
      *norm = stage->norm_scale * arrays_norm(arrays, change, stage->weights);
      if (*norm <= negligible)
        break;
    }
    factors_solve(&solver->factors[part], change);
    if (part == 0 && solver->robin.response[LEFT])
      robin_correct(&solver->robin, solver->context, change);
    if (!untouched)
      arrays_add(arrays, stage->correction, 1, change, stage->correction);
    if (norm)
      *norm =
          hypot(part ? *norm : 0, stage->norm_scale * arrays_norm(arrays, change, stage->weights));
  }
  system->implicit_evals++;
  return true;
}

/* Judges a pass by its change and the one before, which is 0 for the first. */
static bool converged(StageSolver *solver, const Stage *stage, double norm, double previous) {
  if (previous > 0)
    solver->contraction =
        fmax(norm / previous, solver->linear ? 0 : FASTEST_GAIN * solver->contraction);
  else /* an estimate from an earlier stage ages */
    solver->contraction = fmin(1, pow(fmax(solver->contraction, LEAST_CONTRACTION), AGEING));
  if (solver->linear && previous > 0)
    solver->verified |=
        norm <= (solver->factors[0].float_error > 0 ? solver->slack : EXACT_PASS) * previous ||
        norm <= NO_CHANGE;
  const double rate = solver->contraction;
  const bool at_round_off = previous > 0 && rate > STALLED && norm < NOISY_CHANGE;
  if (solver->linear && previous == 0)
    return norm == 0;
  return norm <= SAFE_SHARE * stage->tolerance || at_round_off ||
         (rate < 1 && norm * rate / (1 - rate) <= stage->tolerance);
}

/* Old factors are renewed once the iterations that they waste would have paid for new ones. */
static void account(StageSolver *solver, int iterations) {
  solver->fewest = iterations < solver->fewest ? iterations : solver->fewest;
  solver->wasted += iterations - solver->fewest;
  if (!solver->constant && solver->wasted > LEAST_FACTORIZATION_COST &&
      solver->wasted > solver->context->system->cell_size)
    solver->factors[0].valid = false;
}

/* After a jump in the data a guess can be wild. A slow iteration from there may end at another root
 * than the one that continues the step's start. */
static bool has_strayed(const StageSolver *solver, const Stage *stage, double travelled) {
  const double size = arrays_norm(&solver->context->arrays, stage->correction, stage->weights);
  return travelled > fmax(1, POOR_GUESS * stage->norm_scale * size);
}

static bool iterate(StageSolver *solver, const Stage *stage, bool fresh) {
  const bool guessed = !past_is_empty(solver->past);
  if (guessed)
    past_guess(solver->past, stage);
  if ((fresh && !refactor(solver, stage, current_state(solver, stage, !guessed))) ||
      !prepare_walls(solver, stage, fresh))
    return false;
  if (solver->linear && solver->verified)
    return pass(solver, stage, true, 0, NULL);
  const bool in_floats = solver->factors[0].float_error > 0;
  const double confirming = solver->linear && in_floats ? CONFIRMING_SHARE * solver->slack : 0;
  double previous = 0, travelled = 0;
  int first_with_factors = 1; /* its change tells nothing of how fast they converge */
  for (int count = 1; count <= stage->max_iterations; count++) {
    double norm = 0;
    if (!pass(solver, stage, count == 1 && !guessed, confirming * previous, &norm))
      return false;
    if (!isfinite(norm))
      break;
    if (converged(solver, stage, norm, previous)) {
      account(solver, count);
      return true;
    }
    const bool slow = count > first_with_factors && norm > SLOW * previous;
    travelled += norm;
    if (slow && ((norm > DIVERGING * previous && !fresh) ||
                 (guessed && has_strayed(solver, stage, travelled))))
      break;
    if (slow && !solver->constant) {
      if (!refactor(solver, stage, current_state(solver, stage, false)))
        return false;
      fresh = true;
      if (guessed) /* else the root may be far, and every slow pass needs its own factors */
        first_with_factors = count + 1;
    }
    previous = norm;
  }
  report_error(&solver->context->system->fault, ARKBOLT_CODE_CONVERGENCE, "",
               "the stage's Newton iteration did not converge at t = %g", stage->t);
  return false;
}

void stage_solver_begin(StageSolver *solver) {
  solver->first.valid = false;
}

static void remember_first(StageSolver *solver, const Stage *stage) {
  FirstStage *first = &solver->first;
  const ptrdiff_t size = solver->context->system->size;
  if (first->valid || !first->known)
    return;
  first->valid = true;
  first->t = stage->t;
  first->gamma = stage->gamma;
  array_copy(first->predicted, stage->predicted, size);
  array_copy(first->known, stage->known, size);
  array_copy(first->correction, stage->correction, size);
}

/* A stage with the first one's matrix and rate differs from it by the solve of the known parts. */
static bool follow_first(StageSolver *solver, const Stage *stage) {
  const FirstStage *first = &solver->first;
  const System *system = solver->context->system;
  const Arrays *arrays = &solver->context->arrays;
  const bool linear = solver->linear && solver->verified && !system_depends_on_time(system);
  if (!first->valid || stage->gamma != first->gamma || !(linear || stage->t == first->t) ||
      !array_equal(stage->predicted, first->predicted, system->size))
    return false;
  if (array_equal(stage->known, first->known, system->size)) {
    array_copy(stage->correction, first->correction, system->size);
    return true;
  }
  if (!linear || !factors_match(&solver->factors[0], (Pencil){1, stage->gamma}))
    return false;
  arrays_add(arrays, stage->known, -1, first->known, stage->correction);
  factors_solve(&solver->factors[0], stage->correction);
  arrays_add(arrays, stage->correction, 1, first->correction, stage->correction);
  return true;
}

static bool factors_serve(const StageSolver *solver, double gamma) {
  const Factors *factors = &solver->factors[0];
  const bool is_near = !solver->constant && solver->slack > 0 &&
                       fabs(gamma - factors->pencil.scale) <= NEAR_STEP * gamma;
  return factors_match(factors, (Pencil){1, is_near ? factors->pencil.scale : gamma});
}

bool stage_solve(StageSolver *solver, const Stage *stage) {
  if (follow_first(solver, stage))
    return true;
  const bool reuse = factors_serve(solver, stage->gamma);
  const bool had_help = reuse || !past_is_empty(solver->past);
  bool solved = iterate(solver, stage, !reuse);
  if (!solved)
    past_forget(solver->past);
  if (!solved && had_help && !solver->constant)
    solved = iterate(solver, stage, true);
  Factors *factors = &solver->factors[0];
  const double float_error = factors->float_error;
  if (!solved && float_error > 0) {
    factors->float_error = 0;
    solved = iterate(solver, stage, true);
    factors->float_error = solved ? 0 : float_error;
  }
  if (!solved && solver->linear &&
      isfinite(arrays_norm(&solver->context->arrays, stage->known, stage->weights))) {
    factors->float_error = 0;
    solved = factors_fall_back(factors) && iterate(solver, stage, true);
  }
  if (solver->linear && factors->float_error > 0 && !solver->verified && solver->fewest > 1) {
    factors->float_error = 0; /* doubles need no second pass */
    factors->valid = false;
  }
  if (!solved) {
    stage_solver_forget(solver);
    return false;
  }
  remember_first(solver, stage);
  past_remember(solver->past, stage);
  return true;
}
