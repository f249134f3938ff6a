#include "slab/model/first_grids.h"

#include "base/function.h"
#include "base/machine.h"
#include "base/report.h"
#include "slab/model/monitor.h"
#include "slab/velocity/piecewise.h"
#include <math.h>

/* Each cell may be this much wider than its neighbour, as a logarithm. */
static const double GROWTH = 0.2;

/* Of the domain: far above the round-off of x. */
static const double NARROWEST = 1e-8;

/* A Maxwellian holds 2e-10 of its mass beyond the first. In a uniform field f falls by a factor e
 * for each eps |E| / rate, so the second leaves 1e-6. */
static const double THERMAL_TOP = 4.5, DRIFT_LENGTHS = 14, GREATEST_TOP = 200;

/* The first element's width where the velocities are open, and the most where only v_max is. */
static const double FIRST_ELEMENT = 1.1, WIDEST_ELEMENT = 2.5;

/* The monitor is sampled on cells this much narrower than those that it asks for. */
static const double TRIAL_WIDTH = 0.7;

/* A ring whose potential drops by less than this share of its range is level. */
static const double LEVEL = 1e-9;

/* The top speed is lowered in these steps until named velocities can span it. */
static const double LOWERING = 0.98;

enum {
  FIRST_CELLS = 64,
  MAX_PASSES = 10,
  MOST_CELLS = 600,
  PLAIN_CELLS = 100,
  PLAIN_VELOCITIES = 16
};

static double table_at(const arkbolt_point *at, void *data) {
  const SpacingTable *table = data;
  const Breakpoints knots = {.count = (size_t)table->count - 1, .x = (double *)table->x};
  const size_t next = breakpoints_after(&knots, at->x), i = next > 0 ? next - 1 : 0;
  const double share = fmin(fmax((at->x - table->x[i]) / (table->x[i + 1] - table->x[i]), 0), 1);
  return (1 - share) * table->width[i] + share * table->width[i + 1];
}

/* Widths of scale / need, lowered until none grows too fast. Returns the cells that they make. */
static double fill_widths(SpacingTable *table, const double *need, double scale, bool periodic) {
  const int last = table->count - 1;
  double *width = table->width, cells = 0;
  for (int i = 0; i <= last; i++)
    width[i] = fmax(scale / need[i], NARROWEST * (table->x[last] - table->x[0]));
  for (int round = 0; round <= periodic; round++) {
    if (round > 0)
      width[0] = width[last] = fmin(width[0], width[last]);
    for (int i = 1; i <= last; i++)
      width[i] = fmin(width[i], width[i - 1] + GROWTH * (table->x[i] - table->x[i - 1]));
    for (int i = last; i > 0; i--)
      width[i - 1] = fmin(width[i - 1], width[i] + GROWTH * (table->x[i] - table->x[i - 1]));
  }
  for (int i = 0; i < last; i++) {
    const double growth = width[i + 1] / width[i] - 1;
    cells +=
        (table->x[i + 1] - table->x[i]) / width[i] * (growth != 0 ? log1p(growth) / growth : 1);
  }
  return cells;
}

static void fit_to_cells(SpacingTable *table, const double *need, int cells, bool periodic) {
  enum { HALVINGS = 24 };
  double low = -20, high = 25; /* logarithms of the scale */
  for (int i = 0; i < HALVINGS; i++) {
    const double middle = (low + high) / 2;
    *(fill_widths(table, need, exp(middle), periodic) > cells ? &low : &high) = middle;
  }
  fill_widths(table, need, exp(low), periodic);
}

/* Steps through the table, and stretches the steps to end on the wall. */
static void next_faces(const SpacingTable *table, Mesh *mesh, double *face, double *width) {
  int cells = 0;
  double step = 0, x = mesh->x_min;
  while (cells < MAX_KNOTS - 1 && x + step / 2 < mesh->x_max) {
    face[cells++] = x;
    step = table_at(&(arkbolt_point){.x = x}, (void *)table);
    x += step;
  }
  face[cells] = mesh->x_max;
  for (int i = 0; i < cells; i++)
    width[i] = face[i + 1] - face[i];
  mesh->cells = cells;
}

/* Samples the monitor on ever better meshes, until they resolve what it asks for. */
static bool refine(Monitor *monitor, SpacingTable *table, const arkbolt_problem *problem,
                   const BreakpointSearch *search) {
  static const double RESOLVED = 2.5; /* a width times the need */
  double face[MAX_KNOTS], width[MAX_KNOTS];
  Mesh mesh = mesh_of(problem);
  mesh.cells = FIRST_CELLS;
  mesh.marks = &search->marks;
  for (int i = 0; i <= FIRST_CELLS; i++) {
    face[i] = mesh_face(&mesh, i);
    width[i] = mesh.length / FIRST_CELLS;
  }
  mesh.face = face;
  mesh.width = width;
  for (int pass = 1;; pass++) {
    if (!monitor_sample(monitor, problem, search, &mesh))
      return false;
    table->count = mesh.cells + 1;
    array_copy(table->x, face, table->count);
    double worst = 0;
    for (int i = 0; i < mesh.cells; i++)
      worst = fmax(worst, width[i] * fmax(monitor->need[i], monitor->need[i + 1]));
    if (pass == MAX_PASSES || (pass > 1 && worst < RESOLVED))
      return true;
    if (fill_widths(table, monitor->need, TRIAL_WIDTH, mesh_is_periodic(&mesh)) > MOST_CELLS)
      fit_to_cells(table, monitor->need, MOST_CELLS, mesh_is_periodic(&mesh));
    next_faces(table, &mesh, face, width);
  }
}

static double data_reach(const arkbolt_problem *problem, const BreakpointSearch *search) {
  static const double SHARE = 1e-8;
  double reach = fmax(THERMAL_TOP, speed_reached(search, problem, &problem->source, false, SHARE));
  reach = fmax(reach, speed_reached(search, problem, &problem->initial, false, SHARE));
  if (problem->left == ARKBOLT_BOUNDARY_INFLOW)
    reach = fmax(reach, speed_reached(search, problem, &problem->left_inflow, true, SHARE));
  if (problem->right == ARKBOLT_BOUNDARY_INFLOW)
    reach = fmax(reach, speed_reached(search, problem, &problem->right_inflow, true, SHARE));
  return reach;
}

/* The speed after a free fall through the potential's range. A beam that is narrower than an
 * element sends a ripple ahead, which falls by about e^3 in each further one. What reaches the top
 * returns as slow electrons, so leave room above as much of the beam as the collisions spare. */
static double speed_after_fall(double start, double range, double drift, int velocities) {
  static const double FALL_PER_ELEMENT = 3, ROOM = 2;
  static const double SPARING_ELEMENT = 1.3; /* named velocities give room while it is no wider */
  const double beam = sqrt(2 * range);
  const double elements = drift > 0 ? fmax(ROOM - beam / (FALL_PER_ELEMENT * drift), 0) : 0;
  const double spared =
      velocities > 0 ? piecewise_above(0, velocities / (2.0 * ELEMENT_NODES), SPARING_ELEMENT)
                     : INFINITY;
  return fmax(hypot(start, beam), fmin(piecewise_above(beam, elements, FIRST_ELEMENT), spared));
}

/* The least of what collisions, the run's length and the potential's range allow. On a ring, and
 * in a closed box that is shaken, an electron can fall through that range again and again. */
static double top_speed(const arkbolt_problem *problem, const BreakpointSearch *search,
                        const Monitor *monitor) {
  const double start = data_reach(problem, search);
  const double slowest = problem->floor + (problem->kernel == ARKBOLT_KERNEL_RTA);
  double top = GREATEST_TOP;
  if (slowest > 0 || monitor->drift == 0)
    top = fmin(top, start + (monitor->drift > 0 ? DRIFT_LENGTHS * monitor->drift / slowest : 0));
  if (search->horizon > 0 && problem->start != ARKBOLT_START_STEADY)
    top = fmin(top, start + monitor->strongest * search->horizon / problem->epsilon);
  const bool closed =
      problem->left != ARKBOLT_BOUNDARY_INFLOW && problem->right != ARKBOLT_BOUNDARY_INFLOW;
  const bool shaken = search->horizon > 0 && (function_uses(&problem->potential, ARKBOLT_ARG_T) ||
                                              function_uses(&problem->bias, ARKBOLT_ARG_T));
  const bool downhill =
      problem->left == ARKBOLT_BOUNDARY_PERIODIC && monitor->drop > LEVEL * monitor->range;
  if (!(downhill || (closed && shaken)) || top == GREATEST_TOP)
    top =
        fmin(top, speed_after_fall(start, monitor->range * (downhill || shaken ? DRIFT_LENGTHS : 1),
                                   monitor->drift / slowest, problem->velocities));
  return top;
}

static void choose_velocities(arkbolt_problem *problem, const BreakpointSearch *search,
                              const Monitor *monitor) {
  if (problem->v_max == 0) {
    double top = top_speed(problem, search, monitor);
    while (top > THERMAL_TOP && 2 * piecewise_speeds(top, WIDEST_ELEMENT) >
                                    (problem->velocities ? problem->velocities : 2 * MAX_SPEEDS))
      top *= LOWERING;
    problem->v_max = ceil(8 * top) / 8;
  }
  if (problem->velocities == 0)
    problem->velocities = 2 * piecewise_speeds(problem->v_max, FIRST_ELEMENT);
}

arkbolt_status first_grids(arkbolt_problem *problem, const BreakpointSearch *search,
                           SpacingTable **table, arkbolt_error *error) {
  const bool piecewise = problem->rule == ARKBOLT_RULE_PIECEWISE;
  const bool periodic = problem->left == ARKBOLT_BOUNDARY_PERIODIC;
  double need[MAX_KNOTS] = {0};
  Monitor monitor = {.need = need};
  if (problem->graded || (piecewise && problem->v_max == 0)) {
    *table = calloc(1, sizeof **table);
    if (!*table || !refine(&monitor, *table, problem, search))
      return NO_MEMORY(error);
  }
  if (piecewise)
    choose_velocities(problem, search, &monitor);
  problem->velocities = problem->velocities ? problem->velocities : PLAIN_VELOCITIES;
  if (!problem->graded) {
    problem->cells = problem->cells ? problem->cells : PLAIN_CELLS;
    return ARKBOLT_OK;
  }
  if (problem->cells == 0)
    problem->cells = 4 * (int)ceil(fmin(fill_widths(*table, need, 1, periodic), MOST_CELLS) / 4);
  fit_to_cells(*table, need, problem->cells, periodic);
  problem->spacing = (arkbolt_function){table_at, *table, 0, ~(unsigned)ARKBOLT_ARG_X};
  problem->graded = 0;
  return ARKBOLT_OK;
}
