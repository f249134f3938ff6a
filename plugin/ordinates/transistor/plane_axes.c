/* How a plane's mesh, energies and directions are varied, refined and costed. */
#include "ordinates/transistor/plane_entries.h"

#include "base/equilibrium.h"
#include "ordinates/grids/ordinate_axes.h"

static const Convergence OF_CELLS = {2, 1.25, 2};

enum { AMPLE_CELLS = 14 };

static const char *const CELLS_KEYS[] = {"grid.cells", "grid.cells_y"};

/* Work, as ordinate_axes.c counts it. */
static const double ITERATION = 10;                         /* for each unknown */
static const double SCALAR_SOLVE = 1e3, SCALAR_SETUP = 1e4; /* for each point */
static const double MODE_SOLVE = 5, MODE_SETUP = 30;        /* and for each pair of its modes */
static const double ELIMINATION = 50;                       /* for the cube of a cut's points */
enum { STEADY_ITERATIONS = 20, STEADY_FACTORS = 2 };

/* What a solve holds: vectors of the state's length, and for each point the modes' matrices. */
enum { STEADY_COPIES = 9, STEPPING_COPIES = 75, MODE_MATRICES = 10 };

static int cells_along(const Subject *subject, int axis) {
  return axis == 0 ? subject->setup.problem.cells : subject->setup.problem.cells_y;
}

static bool vary_cells(const Subject *subject, int axis, int grade, Revision *revision) {
  return choose_number(revision, CELLS_KEYS[axis], ceil(ldexp(cells_along(subject, axis), grade)));
}

/* An odd count is shared out cell by cell. */
static bool refine_cells(const Subject *subject, int axis, double error, double aim,
                         Revision *revision) {
  const int cells = (int)ceil(cells_along(subject, axis) * factor_for(OF_CELLS, error, aim));
  return !isnan(error) && is_open(subject, CELLS_KEYS[axis]) &&
         choose_number(revision, CELLS_KEYS[axis], cells + (cells % 4 == 0));
}

static Sentence cells_remedy(const Subject *subject, int axis) {
  return sentence("the %d cells along %s are to blame: raise %s%s", cells_along(subject, axis),
                  axis == 0 ? "x" : "y", CELLS_KEYS[axis],
                  is_open(subject, CELLS_KEYS[axis]) ? "" : ", or set it to auto");
}

#define MESH_AXIS(name, axis)                                                                      \
  static bool vary_##name(const Subject *subject, int grade, Revision *revision) {                 \
    return vary_cells(subject, axis, grade, revision);                                             \
  }                                                                                                \
  static bool refine_##name(const Subject *subject, double error, double aim,                      \
                            Revision *revision) {                                                  \
    return refine_cells(subject, axis, error, aim, revision);                                      \
  }                                                                                                \
  static Sentence remedy_##name(const Subject *subject) {                                          \
    return cells_remedy(subject, axis);                                                            \
  }

MESH_AXIS(x, 0)
MESH_AXIS(y, 1)

/* One direction in each quadrant errs so much that it tells nothing of more. */
static bool vary_directions(const Subject *subject, int grade, Revision *revision) {
  const int order = sphere_order(subject->setup.problem.directions) + grade;
  return grade <= 1 && order > 1 && order <= HIGHEST_SPHERE &&
         choose_number(revision, "grid.directions", sphere_directions(order));
}

static bool refine_directions(const Subject *subject, double error, double aim,
                              Revision *revision) {
  (void)aim;
  return !isnan(error) && is_open(subject, "grid.directions") &&
         vary_directions(subject, 1, revision);
}

static void apply(const Revision *revision, Setup *setup) {
  ordinate_refinement.apply(revision, setup);
  setup->problem.cells_y = (int)revision_number(revision, "grid.cells_y", setup->problem.cells_y);
}

/* Of one member of the team. */
Cost plane_cost(const Setup *setup) {
  const arkbolt_problem *problem = &setup->problem;
  const int ranks = team_ranks(setup->settings.team);
  const double cells = (double)problem->cells * problem->cells_y, points = 4 * cells;
  const double unknowns =
      cells * MAX_CELL_NODES * problem->directions * (double)padded(ordinate_energies(problem));
  const double pairs = pow(slow_modes_count(problem), 2);
  const double copies = settings_are_steady(&setup->settings) ? STEADY_COPIES : STEPPING_COPIES;
  Cost cost = {
      .implicit_eval = ITERATION * unknowns + (SCALAR_SOLVE + MODE_SOLVE * pairs) * points,
      .factorization = ITERATION * unknowns + (SCALAR_SETUP + MODE_SETUP * pairs) * points +
                       ELIMINATION * pow(points, 1.5),
      .bytes = point_matrix_bytes(points, 2, ranks) + 2 * point_matrix_bytes(points, 1, 1) +
               sizeof(double) * (copies * unknowns + MODE_MATRICES * pairs * points) / ranks};
  cost.steady = STEADY_FACTORS * cost.factorization + STEADY_ITERATIONS * cost.implicit_eval;
  return cost;
}

static bool keep_grids(const Subject *subject, double share, Revision *revision) {
  (void)share; /* the first grids have nothing to spare */
  for (int axis = 0; axis < MAX_AXES_OF_SPACE; axis++)
    if (is_open(subject, CELLS_KEYS[axis]))
      choose_number(revision, CELLS_KEYS[axis], cells_along(subject, axis));
  return uniform_refinement.keep_grids(subject, 1, revision);
}

static bool rescue(const Subject *subject, bool mesh_is_blamed, Revision *revision) {
  bool changed = false;
  for (int axis = 0; axis < MAX_AXES_OF_SPACE && mesh_is_blamed; axis++)
    changed |= refine_cells(subject, axis, 2, 1, revision);
  return changed;
}

/* A current's natural size is what a thermal voltage drives through the emptiest cut. */
static void complete_norm(const Subject *subject, ErrorNorm *norm) {
  const arkbolt_problem *problem = &subject->setup.problem;
  const Trace *run = &subject->trace;
  FieldScale *current = &norm->scales[TRACED_FLUX];
  const double length = problem->x_max - problem->x_min;
  const double natural = norm->scales[TRACED_DENSITY].size / (length * (length + problem->epsilon));
  if (subject->steady && !problem_is_at_rest(problem, run->snapshots[0].t))
    return;
  current->natural = natural;
  current->faintest = subject->steady ? INFINITY : FAINTEST_SHARE * natural;
}

/* Densities that are exponential in a voltage would turn negative, so the last state serves. */
static void extrapolate(const Subject *subject, int count, const N_Vector *states,
                        const double *weights, N_Vector state) {
  (void)subject, (void)count, (void)states, (void)weights, (void)state;
}

const Refinement plane_refinement = {
    .layout = {.dimensions = MAX_AXES_OF_SPACE,
               .faces = {ARKBOLT_X_FACES, ARKBOLT_Y_FACES},
               .field_count = 2,
               .fields = {{"density", ARKBOLT_DENSITY, NORM_INTEGRAL, CELL_MEANS, 0},
                          {"currents", ARKBOLT_ELECTRODE_CURRENT, NORM_LARGEST, LUMPED, 0}}},
    .axis_count = 4,
    .axes = {{{"grid.cells"}, vary_x, refine_x, remedy_x},
             {{"grid.cells_y"}, vary_y, refine_y, remedy_y},
             ENERGY_AXIS,
             {{"grid.directions"}, vary_directions, refine_directions, direction_remedy}},
    .apply = apply,
    .cost = plane_cost,
    .keep_grids = keep_grids,
    .ample_cells = AMPLE_CELLS,
    .extrapolate = extrapolate,
    .rescue = rescue,
    .complete_norm = complete_norm};
