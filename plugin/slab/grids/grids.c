/* How the slab's mesh and velocities are varied, refined and costed. */
#include "core/x_axis.h"
#include "slab/grids/velocity_axis.h"
#include "slab/solve/coarse_rule.h"
#include <stdlib.h>

/* Work for each unknown, fitted to the seconds of a processor of about 3 GHz with AVX2. */
static const double EVALUATION = 4;      /* of one side */
static const double BAND_SOLVE = 1.5;    /* times the band's width */
static const double BAND_FACTORS = 0.5;  /* times its square */
static const double LINES = 25;          /* an evaluation, and a solve by lines */
static const double TWO_GRID = 3000;     /* a steady solve on two rules */
static const double STEP_OVERHEAD = 2e4; /* of a step on any grid */

enum {
  STEADY_FACTORS = 3, /* from a guess on other grids */
  STEADY_SOLVES = 16,
  BAND_BLOCKS = 8,       /* dense blocks of a cell's factors */
  STATE_COPIES = 30,     /* that a run holds */
  TWO_GRID_COPIES = 180, /* and a solve on two rules */
  FEWEST_CELLS = 8,      /* that every model takes */
  LAYERED_CELLS = 200,   /* about what a mesh with thin layers chooses for itself */
  FULL_ORDER = 5
};

/* Of the rule whose band is factored. A ring is folded into a band of twice the width. */
static Cost cost_on(const Setup *setup, double velocities) {
  const arkbolt_problem *problem = &setup->problem;
  const double unknowns = (double)problem->cells * problem->velocities;
  const double folds = problem->left == ARKBOLT_BOUNDARY_PERIODIC ? 2 : 1;
  const double band =
      setup->settings.splitting == ARKBOLT_SPLITTING_TRANSPORT ? folds * velocities : 0;
  Cost cost = {.explicit_eval = unknowns * EVALUATION,
               .implicit_eval = unknowns * (EVALUATION + BAND_SOLVE * band),
               .factorization = problem->cells * velocities * BAND_FACTORS * band * band,
               .step = STEP_OVERHEAD,
               .rough_eval = unknowns * LINES,
               .bytes = sizeof(double) * unknowns * (STATE_COPIES + BAND_BLOCKS * band)};
  cost.steady = STEADY_FACTORS * cost.factorization + STEADY_SOLVES * cost.implicit_eval;
  return cost;
}

static Cost cost_of(const Setup *given) {
  Setup known = *given, *setup = &known;
  arkbolt_problem *problem = &known.problem;
  problem->cells = problem->cells ? problem->cells : LAYERED_CELLS;
  const double unknowns = (double)problem->cells * problem->velocities;
  const bool has_two_grids =
      setup->settings.end == INFINITY && two_grid_applies(problem, setup->settings.solver);
  Cost cost =
      cost_on(setup, has_two_grids ? two_grid_coarse_velocities(problem) : problem->velocities);
  if (has_two_grids) {
    cost.steady = unknowns * TWO_GRID;
    cost.implicit_eval = cost.steady / STEADY_SOLVES;
    cost.bytes = sizeof(double) * unknowns * (STATE_COPIES + TWO_GRID_COPIES);
  }
  if (problem->cells < FEWEST_CELLS)
    cost.steady = cost.step = INFINITY;
  return cost;
}

static void apply(const Revision *revision, Setup *setup) {
  x_axis_apply(revision, &setup->problem);
  velocity_axis_apply(revision, &setup->problem);
}

static bool keep_grids(const Subject *subject, double share, Revision *revision) {
  velocity_axis_keep(subject, share, revision);
  return x_axis_keep(subject, share, revision);
}

static bool rescue(const Subject *subject, bool mesh_is_blamed, Revision *revision) {
  const bool is_graded = mesh_is_blamed && x_axis_grade(subject, revision);
  if (leave_gauss_rule(subject, revision) || is_graded)
    return true;
  /* The ripple beside a beam that the velocities miss can make a density negative too. */
  const bool has_more = subject->steady && subject->setup.problem.rule == ARKBOLT_RULE_PIECEWISE &&
                        velocity_axis_refine(subject, 0, 1, revision);
  return (mesh_is_blamed && x_axis_double(subject, revision)) || has_more;
}

static bool standardise(arkbolt_settings *settings) {
  const bool was_standard = settings->splitting == ARKBOLT_SPLITTING_TRANSPORT &&
                            settings->order == FULL_ORDER &&
                            settings->treatment == ARKBOLT_TREATMENT_IMPLICIT;
  settings->splitting = ARKBOLT_SPLITTING_TRANSPORT;
  settings->order = FULL_ORDER;
  return was_standard;
}

/* A density follows a bias exponentially, so this combines its logarithm, and the rest of the
 * cell's checkpoint as shares of it. False unless every density is positive. */
static bool add_logarithms(const arkbolt_problem *problem, const double *checkpoint, double weight,
                           double *sum) {
  for (int i = 0; i < problem->cells; i++) {
    if (!(checkpoint[0] > 0))
      return false;
    const double share = weight / checkpoint[0];
    sum[0] += weight * log(checkpoint[0]);
    for (int k = 1; k < problem->velocities; k++)
      sum[k] += share * checkpoint[k];
    checkpoint += problem->velocities;
    sum += problem->velocities;
  }
  return true;
}

static void extrapolate(const Subject *subject, int count, const N_Vector *states,
                        const double *weights, N_Vector state) {
  const size_t size = arkbolt_count(subject->model, ARKBOLT_CHECKPOINT);
  const size_t velocities = (size_t)subject->setup.problem.velocities;
  double *sum = calloc(2 * size, sizeof *sum);
  bool is_found = sum != NULL;
  for (int k = 0; is_found && k < count; k++)
    is_found = !arkbolt_get(subject->model, ARKBOLT_CHECKPOINT, 0, states[k], sum + size, NULL) &&
               add_logarithms(&subject->setup.problem, sum + size, weights[k], sum);
  for (size_t first = 0; is_found && first < size; first += velocities) {
    sum[first] = exp(sum[first]);
    for (size_t k = 1; k < velocities; k++)
      sum[first + k] *= sum[first];
  }
  if (is_found)
    (void)arkbolt_set(subject->model, ARKBOLT_CHECKPOINT, sum, state, NULL);
  free(sum);
}

static const RuleOfThumb rules_of_thumb[] = {
    {"unresolved-density", true}, {"unresolved-field", true},
    {"unresolved-wall", true},    {"strong-field", false},
    {"negative-f", false},        {"inflow-layer", false},
    {"kinetic-walls", false},     {NULL, false}};

const Refinement slab_refinement = {
    .layout = {.dimensions = 1,
               .faces = {ARKBOLT_X_FACES},
               .field_count = 6,
               .fields = {{"density", ARKBOLT_DENSITY, NORM_INTEGRAL, CELL_MEANS, 0},
                          {"flux", ARKBOLT_FACE_FLUX, NORM_LARGEST, FACE_VALUES, 0},
                          {"potential", ARKBOLT_POTENTIAL, NORM_NONE, CELL_MEANS, 0},
                          {"velocity", ARKBOLT_VELOCITY, NORM_LARGEST_INTEGRAL, WEIGHTED_MEANS, 0},
                          {"temperature", ARKBOLT_TEMPERATURE, NORM_INTEGRAL, WEIGHTED_MEANS, 0},
                          {"energy", ARKBOLT_ENERGY, NORM_INTEGRAL, WEIGHTED_MEANS, 0}}},
    .axis_count = 2,
    .axes = {X_AXIS,
             {{"grid.velocities", "grid.rule"},
              velocity_axis_vary,
              velocity_axis_refine,
              velocity_axis_remedy}},
    .apply = apply,
    .cost = cost_of,
    .keep_grids = keep_grids,
    .ray_axis = 1,
    .rules_of_thumb = rules_of_thumb,
    .pin_grids = x_axis_pin,
    .rescue = rescue,
    .standardise = standardise,
    .complete_norm = x_axis_complete_norm,
    .remembers_guess = x_axis_is_closed,
    .extrapolate = extrapolate,
    .following_slack = 0.05};
