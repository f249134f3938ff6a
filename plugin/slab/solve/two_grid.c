/* A steady state on many velocities. Dense blocks cost their cube, so only a rule with few is
 * factored. It solves the problem first, and then corrects the smooth part of each iterate, while
 * the lines correct the rest. */
#include "nonlinear/anderson.h"
#include "nonlinear/steady.h"
#include "slab/solve/coarse_rule.h"
#include "slab/solve/direct.h"
#include "slab/solve/lines.h"
#include "slab/velocity/remap.h"
#include <float.h>
#include <math.h>

/* Of a step, relative to the state in each cell: the goal, and where round-off may stall it. */
static const double TOLERANCE = 1e-11, NOISE = 1e-8;

/* A small current lowers the goal, so that it keeps this relative error, as far as round-off
 * allows. */
static const double CURRENT_TOLERANCE = 1e-7, ROUND_OFF = 1e-15;

/* It gives up after so many iterations that do not halve the smallest step. */
enum { PATIENCE = 25, PATIENCE_AT_NOISE = 4 };

/* Each costs two copies of the state, and more save no iterations. */
enum { COMBINED_STEPS = 10 };

/* A guess that the first step moves by no more is better than the coarse rule's solution. */
static const double TRUSTED = 0.1;

/* Old factors are renewed after a step that is over this share of the last. */
static const double SLOW = 0.3;

enum { STATE, CHANGE, TRIAL, RATE, FINE_VECTORS, COARSE_VECTORS = TRIAL };

struct TwoGrid {
  Slab coarse; /* first: see struct_create() */
  Slab *fine;
  Preconditioner *direct; /* on the coarse rule */
  RemapMatrix refining, coarsening;
  const RemapKernels *remapper;
  Lines lines;
  double rough_error; /* that the factors may have */
  Anderson anderson;
  N_Vector on_fine[FINE_VECTORS], on_coarse[COARSE_VECTORS];
  Preconditioner cycle; /* one iteration, about the steady state at this time: */
  double t;
};

static bool build(TwoGrid *grids, Slab *slab) {
  System *fine = &slab->system, *coarse = &grids->coarse.system;
  const Discretisation *base = &slab->base;
  arkbolt_problem problem = fine->problem;
  problem.velocities = two_grid_coarse_velocities(&problem);
  const SystemOptions options = {fine->scheme.stencil->order, fine->simd, fine->threads,
                                 fine->search};
  grids->fine = slab;
  if (system_create(coarse, &problem, &options, NULL))
    return false;
  system_split(coarse, ARKBOLT_SPLITTING_TRANSPORT, ARKBOLT_TREATMENT_IMPLICIT, 0);
  coarse->scheme.stiffness = fine->scheme.stiffness;
  if (!slab_connect(&grids->coarse, base->ops, base->settings, base->like->sunctx))
    return false;
  grids->direct = direct_create(&grids->coarse.base, false, 0);
  if (!grids->direct)
    return false;
  /* Factors that are stored in floats cost nothing where Newton's method iterates anyway. */
  grids->direct->error = grids->direct->constant ? 0 : FLT_EPSILON;
  Remap remap;
  grids->remapper = KERNEL_SELECT(remap_kernels, fine->simd);
  return vectors_clone(base->like, FINE_VECTORS, grids->on_fine) &&
         vectors_clone(grids->coarse.base.like, COARSE_VECTORS, grids->on_coarse) &&
         remap_create(&remap, &coarse->rule, &fine->rule, &coarse->pool) &&
         remap_matrix(&remap, false, &coarse->pool, &grids->refining) &&
         remap_matrix(&remap, true, &coarse->pool, &grids->coarsening) &&
         lines_create(&grids->lines, fine) &&
         anderson_create(&grids->anderson, base->like, COMBINED_STEPS);
}

void two_grid_destroy(TwoGrid *two_grid) {
  if (!two_grid)
    return;
  anderson_destroy(&two_grid->anderson);
  lines_destroy(&two_grid->lines);
  preconditioner_destroy(two_grid->direct);
  vectors_destroy(FINE_VECTORS, two_grid->on_fine);
  vectors_destroy(COARSE_VECTORS, two_grid->on_coarse);
  slab_release(&two_grid->coarse);
  free(two_grid);
}

static void coarsen(const TwoGrid *grids, N_Vector fine, N_Vector coarse) {
  N_VConst(0, coarse);
  grids->remapper->add(&grids->coarsening, grids->lines.cells, vector_data(fine),
                       vector_data(coarse));
}

static void add_refined(const TwoGrid *grids, N_Vector coarse, N_Vector fine) {
  grids->remapper->add(&grids->refining, grids->lines.cells, vector_data(coarse),
                       vector_data(fine));
}

static bool update_lines(TwoGrid *grids, double t) {
  System *system = &grids->fine->system;
  const double *state = vector_data(grids->on_fine[STATE]);
  return system_update(system, TERMS_SPATIAL, t, state) && system_calm_barrier(system, t) &&
         lines_update(&grids->lines, (Pencil){0, 1}, t, state);
}

/* About the fine state. */
static bool renew_factors(TwoGrid *grids, double t) {
  Preconditioner *direct = grids->direct;
  const double error = direct->error;
  coarsen(grids, grids->on_fine[STATE], grids->on_coarse[STATE]);
  direct->error = fmax(error, grids->rough_error);
  grids->fine->base.counts.factorizations++;
  const bool is_set_up = preconditioner_setup(direct, (Pencil){0, 1}, t, grids->on_coarse[STATE]);
  direct->error = error;
  return is_set_up && update_lines(grids, t);
}

/* Makes the guess the fine state, if it may be near. At rest the coarse rule is exact. */
static bool take_guess(TwoGrid *grids, double t, N_Vector guess) {
  Discretisation *coarse = &grids->coarse.base;
  SteadyTraits traits;
  bool changed = false;
  vector_copy(grids->on_fine[STATE], guess);
  coarsen(grids, guess, grids->on_coarse[STATE]);
  if (!reread_data(coarse, &changed) ||
      !coarse->ops->steady->begin(coarse, grids->direct, t, grids->on_coarse[STATE], &traits))
    return false;
  grids->rough_error = traits.rough_error;
  return traits.bias > 0 && !traits.needs_guess;
}

static bool solve_coarse(TwoGrid *grids, double t, N_Vector guess, SteadyReport *report) {
  Discretisation *coarse = &grids->coarse.base, *fine = &grids->fine->base;
  bool changed = false;
  coarsen(grids, guess, grids->on_coarse[STATE]);
  coarse->counts.factorizations = 0;
  const bool found = reread_data(coarse, &changed) &&
                     steady_approach(coarse, grids->direct, t, grids->on_coarse[STATE], report);
  fine->counts.factorizations += coarse->counts.factorizations;
  if (!found) {
    *fine->fault = *coarse->fault;
    return false;
  }
  N_VConst(0, grids->on_fine[STATE]);
  add_refined(grids, grids->on_coarse[STATE], grids->on_fine[STATE]);
  return update_lines(grids, t);
}

/* The lines know nothing of the charge, so the density is left to the coarse rule. */
static void smooth(const TwoGrid *grids, N_Vector rate) {
  const System *system = &grids->fine->system;
  lines_solve(&grids->lines, vector_data(rate));
  for (ptrdiff_t i = 0; i < system->size; i += system->cell_size)
    vector_data(rate)[i] = 0;
}

static void correct(const TwoGrid *grids, N_Vector rate, N_Vector change) {
  coarsen(grids, rate, grids->on_coarse[CHANGE]);
  grids->direct->ops->solve(grids->direct, 0, grids->on_coarse[CHANGE]);
  add_refined(grids, grids->on_coarse[CHANGE], change);
}

static bool find_change(TwoGrid *grids, double t) {
  Slab *fine = grids->fine;
  N_Vector *vector = grids->on_fine;
  if (!evaluate_side(&fine->base, IMPLICIT, t, vector[STATE], vector[CHANGE]))
    return false;
  smooth(grids, vector[CHANGE]);
  N_VLinearSum(1, vector[STATE], 1, vector[CHANGE], vector[TRIAL]);
  if (!evaluate_side(&fine->base, IMPLICIT, t, vector[TRIAL], vector[RATE]))
    return false;
  correct(grids, vector[RATE], vector[CHANGE]);
  return true;
}

/* An error of the state moves up to that share of the electrons at the thermal speed. */
static bool resolves_current(System *system, double t, const double *state, double step) {
  double *flux = system->face_flux;
  if (!system_face_flux(system, t, state, flux))
    return false;
  const double drift = system->problem.epsilon *
                       fmax(fabs(flux[0]), fabs(flux[system->problem.cells])) /
                       system_largest(system, state);
  return step < fmax(CURRENT_TOLERANCE * drift, ROUND_OFF);
}

/* From the fine state: a guess, for which factors may be old or lacking, or the coarse solution. */
static bool iterate(TwoGrid *grids, double t, bool is_guess, SteadyReport *report) {
  Discretisation *fine = &grids->fine->base;
  System *system = system_of(fine);
  N_Vector state = grids->on_fine[STATE], change = grids->on_fine[CHANGE];
  const bool positive = grids->fine->steady.positive = system_keeps_positive(system, t);
  bool is_old = is_guess && preconditioner_matches(grids->direct, (Pencil){0, 1});
  if (is_guess && !is_old && !renew_factors(grids, t))
    return false;
  anderson_restart(&grids->anderson);
  fine->ops->steady->relative_weights(fine, state, grids->anderson.weights);
  double least = INFINITY;
  for (int idle = 0; idle < PATIENCE; idle++) {
    report->halted = steady_is_stopped(fine, fmin(fmax(log(least) / log(TOLERANCE), 0), 1));
    report->iterations++;
    if (report->halted || !find_change(grids, t))
      return false;
    const double step = fine->ops->steady->measure(fine, state, change).local;
    if (!(step < (is_guess ? TRUSTED : INFINITY)))
      return false;
    const bool done = steady_is_within_slack(fine, t, state, step, step / least) ||
                      (step < TOLERANCE && resolves_current(system, t, vector_data(state), step)) ||
                      (step < NOISE && idle >= PATIENCE_AT_NOISE);
    /* The last step too: a plain one amplifies the round-off beside a wall. */
    anderson_improve(&grids->anderson, change);
    N_VLinearSum(1, state, 1, change, state);
    report->residual = step;
    if (is_old && step > SLOW * least) {
      grids->direct->valid = false;
      if (!done)
        return iterate(grids, t, true, report);
    }
    if (done)
      return !positive ||
             vector_data(state)[(ptrdiff_t)system_emptiest_cell(system, vector_data(state)) *
                                system->cell_size] >= 0;
    idle = step < least / 2 ? -1 : idle;
    least = idle < 0 ? step : least;
  }
  return false;
}

bool two_grid_solve(Discretisation *self, double t, N_Vector state, SteadyReport *report) {
  Slab *slab = slab_of(self);
  if (!two_grid_applies(self->problem, self->settings->solver))
    return false;
  TwoGrid *grids = slab->two_grid ? slab->two_grid : struct_create(sizeof *grids);
  const bool is_built = grids && (slab->two_grid || build(grids, slab));
  const bool found =
      is_built && ((take_guess(grids, t, state) && iterate(grids, t, true, report)) ||
                   (!report->halted && solve_coarse(grids, t, state, report) &&
                    iterate(grids, t, false, report)));
  if (found)
    vector_copy(state, grids->on_fine[STATE]);
  else
    two_grid_destroy(grids);
  slab->two_grid = found ? grids : NULL;
  return found;
}

static TwoGrid *grids_of(Preconditioner *cycle) {
  return (TwoGrid *)((char *)cycle - offsetof(TwoGrid, cycle));
}

/* The steady solve's own factors serve a shift of 0. */
static bool set_up_cycle(Preconditioner *self, Pencil pencil, double t, N_Vector state) {
  TwoGrid *grids = grids_of(self);
  Discretisation *fine = &grids->fine->base;
  grids->t = t;
  vector_copy(grids->on_fine[STATE], state);
  fine->ops->steady->relative_weights(fine, state, grids->anderson.weights);
  if (preconditioner_matches(grids->direct, pencil))
    return true;
  fine->counts.factorizations++;
  return preconditioner_setup(grids->direct, pencil, t, grids->on_coarse[STATE]) &&
         lines_update(&grids->lines, pencil, t, vector_data(state));
}

/* The state has no rate, so that of a small change is the Jacobian's product. */
static void apply_cycle(Preconditioner *self, int part, N_Vector side) {
  static const double STEP = 1e-5;
  TwoGrid *grids = grids_of(self);
  Discretisation *fine = &grids->fine->base;
  N_Vector *vector = grids->on_fine;
  (void)part;
  vector_copy(vector[CHANGE], side);
  smooth(grids, vector[CHANGE]);
  N_VProd(vector[CHANGE], grids->anderson.weights, vector[TRIAL]);
  const double per_step = N_VMaxNorm(vector[TRIAL]) / STEP;
  N_VLinearSum(1, vector[STATE], per_step > 0 ? 1 / per_step : 0, vector[CHANGE], vector[TRIAL]);
  if (!fine->ops->rate(fine, IMPLICIT, grids->t, vector[TRIAL], vector[RATE]))
    N_VConst(NAN, vector[RATE]);
  vector_sum(3, (double[]){per_step, 1, -self->pencil.shift},
             (N_Vector[]){vector[RATE], side, vector[CHANGE]}, vector[RATE]);
  vector_copy(side, vector[CHANGE]);
  correct(grids, vector[RATE], side);
}

Preconditioner *two_grid_solver(Discretisation *self) {
  enum { WORTHWHILE = 64 }; /* velocities: with fewer, dense factors repay their cost */
  static const PreconditionerOperations operations = {.setup = set_up_cycle, .solve = apply_cycle};
  TwoGrid *grids = slab_of(self)->two_grid;
  if (!grids || !settings_are_steady(self->settings) || self->problem->velocities < WORTHWHILE)
    return NULL;
  grids->cycle = (Preconditioner){.ops = &operations, .parts = 1};
  return &grids->cycle;
}
