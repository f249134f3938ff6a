#include "slab/model/first_grids.h"

#include "base/function.h"
#include "base/report.h"
#include "slab/velocity/piecewise.h"
#include <math.h>

/* Each cell may be this much wider than its neighbour, as a logarithm. */
static const double GROWTH = 0.2;

/* A Maxwellian holds 2e-10 of its mass beyond the first. In a uniform field f falls by a factor e
 * for each eps |E| / rate, so the second leaves 1e-6. */
static const double THERMAL_TOP = 4.5, DRIFT_LENGTHS = 14, GREATEST_TOP = 200;

/* The first element's width where the velocities are open, and the most where only v_max is. */
static const double FIRST_ELEMENT = 1.1, WIDEST_ELEMENT = 2.5;

/* A ring whose potential drops by less than this share of its range is level. */
static const double LEVEL = 1e-9;

/* The top speed is lowered in these steps until named velocities can span it. */
static const double LOWERING = 0.98;

enum { PLAIN_CELLS = 100, PLAIN_VELOCITIES = 16 };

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
    top = fmin(top, speed_after_fall(fmax(start, DRIFT_LENGTHS * monitor->emitted_drift),
                                     monitor->range * (downhill || shaken ? DRIFT_LENGTHS : 1),
                                     monitor->drift / slowest, problem->velocities));
  return top;
}

static void choose_velocities(arkbolt_problem *problem, const BreakpointSearch *search,
                              const Monitor *monitor) {
  if (monitor && problem->v_max == 0) {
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
                           FirstMesh **mesh, arkbolt_error *error) {
  const bool piecewise = problem->rule == ARKBOLT_RULE_PIECEWISE;
  if (problem->graded || (piecewise && problem->v_max == 0)) {
    *mesh = first_mesh_create(problem, search);
    if (!*mesh)
      return NO_MEMORY(error);
  }
  if (piecewise)
    choose_velocities(problem, search, *mesh ? &(*mesh)->monitor : NULL);
  problem->velocities = problem->velocities ? problem->velocities : PLAIN_VELOCITIES;
  if (problem->graded)
    first_mesh_apply(*mesh, 1, GROWTH, problem);
  problem->cells = problem->cells ? problem->cells : PLAIN_CELLS;
  return ARKBOLT_OK;
}
