#include "slab/solve/two_grid.h"

#include "base/report.h"
#include "slab/solve/lines.h"
#include "slab/solve/two_rules.h"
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

struct TwoGrid {
  System coarse;
  SolveContext context;
  Factors factors;
  Remap remap; /* from the coarse rule */
  Lines lines;
  Anderson anderson;
  double *coarse_state, *coarse_change;
  double *state, *change, *trial, *rate;
};

static bool build(TwoGrid *grids, const SolveContext *context) {
  System *fine = context->system, *coarse = &grids->coarse;
  arkbolt_problem problem = fine->problem;
  problem.velocities = two_rules_coarse_velocities(&problem);
  const SystemOptions options = {fine->scheme.stencil->order, fine->simd, fine->threads,
                                 &fine->search};
  if (system_create(coarse, &problem, &options, NULL))
    return false;
  system_split(coarse, ARKBOLT_SPLITTING_TRANSPORT, ARKBOLT_TREATMENT_IMPLICIT, 0);
  coarse->scheme.stiffness = fine->scheme.stiffness;
  grids->context = (SolveContext){
      coarse, {context->arrays.kernels, coarse->size, coarse->threads}, context->solver, 0};
  const ptrdiff_t room = padded(fine->size);
  grids->state = array_reserve(4 * room + 2 * padded(coarse->size));
  if (!grids->state)
    return false;
  grids->change = grids->state + room;
  grids->trial = grids->change + room;
  grids->rate = grids->trial + room;
  grids->coarse_state = grids->rate + room;
  grids->coarse_change = grids->coarse_state + padded(coarse->size);
  if (!factors_create(&grids->factors, &grids->context, whole_part(coarse)))
    return false;
  /* Factors that are stored in floats cost nothing where Newton's method iterates anyway. */
  grids->factors.float_error = jacobian_is_constant(&grids->factors.jacobian) ? 0 : FLT_EPSILON;
  return remap_create(&grids->remap, &coarse->rule, &fine->rule) &&
         lines_create(&grids->lines, fine, context->arrays.kernels) &&
         anderson_create(&grids->anderson, &context->arrays, COMBINED_STEPS);
}

void two_grid_destroy(TwoGrid *two_grid) {
  if (!two_grid)
    return;
  anderson_destroy(&two_grid->anderson);
  lines_destroy(&two_grid->lines);
  remap_destroy(&two_grid->remap);
  factors_destroy(&two_grid->factors);
  system_destroy(&two_grid->coarse);
  free(two_grid->state);
  free(two_grid);
}

static System *fine_system(const TwoGrid *grids) {
  return grids->lines.jacobian.system;
}

static void coarsen(const TwoGrid *grids, const double *fine, double *coarse) {
  for (ptrdiff_t i = 0; i < grids->coarse.problem.cells; i++)
    remap_back(&grids->remap, fine + i * fine_system(grids)->cell_size,
               coarse + i * grids->coarse.cell_size);
}

static void add_refined(const TwoGrid *grids, const double *coarse, double *fine) {
  const int size = fine_system(grids)->cell_size;
  for (ptrdiff_t i = 0; i < grids->coarse.problem.cells; i++) {
    double cell[2 * MAX_SPEEDS];
    remap_cell(&grids->remap, coarse + i * grids->coarse.cell_size, cell);
    for (int k = 0; k < size; k++)
      fine[i * size + k] += cell[k];
  }
}

static bool solve_coarse(TwoGrid *grids, double t, Progress progress, const double *guess,
                         SteadyReport *report) {
  bool changed = false;
  coarsen(grids, guess, grids->coarse_state);
  if (!system_reread(&grids->coarse, t, &changed) ||
      !steady_approach(&grids->factors, t, progress, grids->coarse_state, report))
    return false;
  array_zero(grids->state, fine_system(grids)->size);
  add_refined(grids, grids->coarse_state, grids->state);
  return true;
}

static bool find_change(TwoGrid *grids, double t) {
  System *system = fine_system(grids);
  system->implicit_evals += 2;
  if (!system_rate(system, system->implicit_terms, t, grids->state, grids->change))
    return false;
  lines_solve(&grids->lines, grids->change);
  /* The lines know nothing of the charge, so the density is left to the coarse rule. */
  for (ptrdiff_t i = 0; i < system->size; i += system->cell_size)
    grids->change[i] = 0;
  arrays_add(grids->anderson.arrays, grids->state, 1, grids->change, grids->trial);
  if (!system_rate(system, system->implicit_terms, t, grids->trial, grids->rate))
    return false;
  coarsen(grids, grids->rate, grids->coarse_change);
  factors_solve(&grids->factors, grids->coarse_change);
  add_refined(grids, grids->coarse_change, grids->change);
  return true;
}

/* An error of the state moves up to that share of the electrons at the thermal speed. */
static bool resolves_current(System *system, double t, const double *state, double step) {
  double ends[2] = {0};
  if (!system_end_flux(system, t, state, ends))
    return false;
  const double drift = system->problem.epsilon * fmax(fabs(ends[LEFT]), fabs(ends[RIGHT])) /
                       system_largest(system, state);
  return step < fmax(CURRENT_TOLERANCE * drift, ROUND_OFF);
}

static bool iterate(TwoGrid *grids, double t, Progress progress, SteadyReport *report) {
  System *system = fine_system(grids);
  const bool positive = system_keeps_positive(system, t);
  if (!lines_update(&grids->lines, t, grids->state))
    return false;
  anderson_restart(&grids->anderson);
  change_weights(system, positive, grids->state, grids->anderson.weights);
  double least = INFINITY;
  for (int idle = 0; idle < PATIENCE; idle++) {
    report->halted =
        progress_stops(&progress, fmin(fmax(log(least) / log(TOLERANCE), 0), 1), system);
    report->iterations++;
    if (report->halted || !find_change(grids, t))
      return false;
    const double step = change_size(system, positive, grids->state, grids->change).local;
    if (!isfinite(step))
      return false;
    const bool done = (step < TOLERANCE && resolves_current(system, t, grids->state, step)) ||
                      (step < NOISE && idle >= PATIENCE_AT_NOISE);
    /* The last step too: a plain one amplifies the round-off beside a wall. */
    anderson_improve(&grids->anderson, grids->change);
    arrays_add(grids->anderson.arrays, grids->state, 1, grids->change, grids->state);
    report->residual = step;
    if (done)
      return !positive || system_least_density(system, grids->state) >= 0;
    idle = step < least / 2 ? -1 : idle;
    least = idle < 0 ? step : least;
  }
  return false;
}

static bool two_grid_solve(TwoGrid **two_grid, SolveContext *context, double t, Progress progress,
                           double *state, SteadyReport *report) {
  *report = (SteadyReport){0};
  if (!two_rules_apply(&context->system->problem, context->solver))
    return false;
  TwoGrid *grids = *two_grid ? *two_grid : struct_create(sizeof *grids);
  const bool found = grids && (*two_grid || build(grids, context)) &&
                     solve_coarse(grids, t, progress, state, report) &&
                     iterate(grids, t, progress, report);
  if (grids) {
    context->factorizations += grids->context.factorizations;
    grids->context.factorizations = 0;
  }
  if (grids && grids->coarse.fault.message[0] && report->halted)
    context->system->fault = grids->coarse.fault;
  if (found)
    array_copy(state, grids->state, context->system->size);
  else
    two_grid_destroy(grids);
  *two_grid = found ? grids : NULL;
  return found;
}

bool two_grid_or_dense_solve(TwoGrid **two_grid, Factors *dense, SolveContext *context, double t,
                             Progress progress, double *state, SteadyReport *report) {
  if (two_grid_solve(two_grid, context, t, progress, state, report))
    return true;
  if (report->halted)
    return false;
  const long spent = report->iterations;
  *report = (SteadyReport){0};
  const bool found =
      factors_keep_whole(dense, context) && steady_solve(dense, t, progress, state, report);
  report->iterations += spent;
  return found;
}
