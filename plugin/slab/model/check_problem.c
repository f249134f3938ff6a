/* The ranges of a problem's numbers. */
#include "slab/model/system.h"

#include "base/function.h"
#include "base/report.h"
#include "slab/velocity/piecewise.h"
#include <math.h>

/* The ranges over which the scheme is tested, and what a bound that was computed may miss them by.
 */
static const double LONGEST = 1e12, LEAST_EPSILON = 1e-10, MOST_EPSILON = 1e3, LEEWAY = 1e-12;

/* Of |x|: a narrower cell has too few digits of its width. */
static const double NARROWEST_CELL = 1e-9;

enum { MAX_CELLS = 10000000, MAX_UNKNOWNS = 200000000 };

/* The first keeps a Maxwellian's temperature within reach, and the second f/M within a double's. */
static const double LEAST_TOP_SPEED = 2, GREATEST_TOP_SPEED = 1000;

static arkbolt_status check_piecewise(const arkbolt_problem *problem, bool open,
                                      arkbolt_error *error) {
  if (!(open && problem->velocities == 0) &&
      (problem->velocities < 2 * ELEMENT_NODES || problem->velocities > 2 * MAX_SPEEDS ||
       problem->velocities % (2 * ELEMENT_NODES)))
    return REFUSE(
        error, "grid.velocities",
        "under the piecewise rule the number of velocities must be a multiple of %d, up to %d",
        2 * ELEMENT_NODES, 2 * MAX_SPEEDS);
  if (open && problem->v_max == 0)
    return ARKBOLT_OK;
  if (!(problem->v_max >= LEAST_TOP_SPEED && problem->v_max <= GREATEST_TOP_SPEED))
    return REFUSE(error, "grid.v_max", "v_max must be from %g to %g thermal speeds",
                  LEAST_TOP_SPEED, GREATEST_TOP_SPEED);
  const int fewest = 2 * piecewise_speeds(problem->v_max, PIECEWISE_WIDEST);
  if (problem->velocities != 0 && problem->velocities < fewest)
    return REFUSE(error, "grid.velocities",
                  "%d velocities up to v_max = %g cannot hold a Maxwellian: take %d or more",
                  problem->velocities, problem->v_max, fewest);
  return ARKBOLT_OK;
}

static arkbolt_status check_velocities(const arkbolt_problem *problem, bool open,
                                       arkbolt_error *error) {
  if ((unsigned)problem->rule > ARKBOLT_RULE_PIECEWISE)
    return REFUSE(error, "grid.rule", "unknown velocity rule");
  if (problem->rule == ARKBOLT_RULE_PIECEWISE)
    return check_piecewise(problem, open, error);
  if (problem->v_max != 0)
    return REFUSE(error, "grid.v_max",
                  "only the piecewise rule has a top speed to choose: set grid.rule = piecewise");
  if (!(open && problem->velocities == 0) &&
      (problem->velocities < 2 || problem->velocities > 2 * MAX_GAUSS_SPEEDS ||
       problem->velocities % 2))
    return REFUSE(error, "grid.velocities",
                  "the number of velocities covers both signs: it must be even, from 2 to %d",
                  2 * MAX_GAUSS_SPEEDS);
  return ARKBOLT_OK;
}

static arkbolt_status check_mesh(const arkbolt_problem *problem, bool open, arkbolt_error *error) {
  const int fewest = 2 * MAX_REACH + (problem->left == ARKBOLT_BOUNDARY_PERIODIC);
  if (!(open && problem->cells == 0) && (problem->cells < fewest || problem->cells > MAX_CELLS))
    return REFUSE(error, "grid.cells", "the number of cells must be from %d to %d", fewest,
                  MAX_CELLS);
  if ((long long)problem->cells * problem->velocities > MAX_UNKNOWNS)
    return REFUSE(error, "grid.cells", "cells times velocities must be at most %d", MAX_UNKNOWNS);
  if (!isfinite(problem->x_min))
    return REFUSE(error, "grid.x_min", "x_min must be finite");
  const double length = problem->x_max - problem->x_min;
  if (!(length >= 1 / LONGEST && length <= LONGEST))
    return REFUSE(error, "grid.x_max", "x_max must exceed x_min = %g, by 1e-12 to 1e12",
                  problem->x_min);
  if (length / fmax(problem->cells, fewest) < NARROWEST_CELL * fabs(problem->x_min))
    return REFUSE(error, "grid.x_min",
                  "the cells are lost in the round-off of x: shift the domain");
  if (problem->breakpoint_count > 0 && !problem->breakpoints)
    return REFUSE(error, "", "the breakpoints are counted, but NULL");
  return ARKBOLT_OK;
}

static arkbolt_status check_ends(const arkbolt_problem *problem, arkbolt_error *error) {
  if ((unsigned)problem->left > ARKBOLT_BOUNDARY_REFLECT)
    return REFUSE(error, "boundary.left", "unknown kind of boundary");
  if ((unsigned)problem->right > ARKBOLT_BOUNDARY_REFLECT)
    return REFUSE(error, "boundary.right", "unknown kind of boundary");
  const bool left = problem->left == ARKBOLT_BOUNDARY_PERIODIC;
  if (left != (problem->right == ARKBOLT_BOUNDARY_PERIODIC))
    return REFUSE(error, left ? "boundary.left" : "boundary.right",
                  "only one end is periodic: make both periodic, or neither");
  for (int side = LEFT; side <= RIGHT; side++) {
    if ((unsigned)problem->contacts[side] > ARKBOLT_CONTACT_NEUTRAL)
      return REFUSE(error, "device.contacts", "unknown kind of contact");
    if (problem->contacts[side] == ARKBOLT_CONTACT_NEUTRAL &&
        (problem->gamma == 0 ||
         (side == LEFT ? problem->left : problem->right) != ARKBOLT_BOUNDARY_INFLOW))
      return REFUSE(error, "device.contacts", "a neutral contact needs an inflow, and gamma > 0");
  }
  return ARKBOLT_OK;
}

static arkbolt_status check_physics(const arkbolt_problem *problem, arkbolt_error *error) {
  /* A device's eps follows from its mobility, and beyond the range it is at the limit anyhow. */
  const bool is_device = problem->x_unit.text && problem->epsilon > 0 && isfinite(problem->epsilon);
  if (!is_device && !(problem->epsilon >= LEAST_EPSILON * (1 - LEEWAY) &&
                      problem->epsilon <= MOST_EPSILON * (1 + LEEWAY)))
    return REFUSE(error, "model.epsilon", "epsilon must be from 1e-10 to 1e3");
  if ((unsigned)problem->kernel > ARKBOLT_KERNEL_FUNCTION)
    return REFUSE(error, "collision.kernel", "unknown kind of kernel");
  if (!(problem->sharpness >= 0 && isfinite(problem->sharpness)))
    return REFUSE(error, "collision.sharpness", "the sharpness must be finite and not negative");
  if (!(problem->floor >= 0 && isfinite(problem->floor)))
    return REFUSE(error, "collision.floor", "the floor must be finite and not negative");
  if ((unsigned)problem->start > ARKBOLT_START_EQUILIBRIUM)
    return REFUSE(error, "device.start", "unknown kind of start");
  if (!(problem->gamma >= 0 && isfinite(problem->gamma)))
    return REFUSE(error, "poisson.gamma", "gamma must be positive and finite");
  if (problem->gamma > 0 && !function_is_zero(&problem->potential))
    return REFUSE(error, "field.potential",
                  "a prescribed potential cannot be combined with Poisson's equation");
  if (problem->gamma == 0 && problem->heating_field)
    return REFUSE(error, "poisson.gamma", "a heating field needs gamma > 0");
  if (problem->gamma == 0 && (problem->poisson || !function_is_zero(&problem->doping) ||
                              !function_is_zero(&problem->bias)))
    return REFUSE(error, "poisson.gamma", "a doping, a bias or a Poisson solver needs gamma > 0");
  return ARKBOLT_OK;
}

arkbolt_status problem_check(const arkbolt_problem *problem, bool open, arkbolt_error *error) {
  TRY(check_physics(problem, error));
  TRY(check_ends(problem, error));
  TRY(check_velocities(problem, open, error));
  return check_mesh(problem, open, error);
}
