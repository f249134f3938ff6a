#include "command/simulation/verdict.h"

#include <math.h>
#include <stdlib.h>

bool verdict_is_miss(const Estimate *estimate, double tolerance) {
  return !(errors_worst(estimate->total) <= tolerance);
}

/* The caller frees the texts of this file. */
static char *blame_mesh(const simulation *sim) {
  return text_format("the mesh of %d cells is to blame: raise grid.cells%s", sim->problem.cells,
                     sim->open.cells ? "" : ", or set it to auto");
}

static char *blame_velocities(const simulation *sim, const Estimate *estimate) {
  const arkbolt_problem *problem = &sim->problem;
  if (problem->rule != ARKBOLT_RULE_PIECEWISE)
    return text_format("the %d velocities of the %s rule are to blame: set grid.rule = piecewise "
                       "and grid.velocities = auto",
                       problem->velocities, simulation_rule(sim));
  if (estimate->wanted_v_max > 0)
    return text_format("the %d velocities up to %.3g are to blame: raise grid.v_max to %.3g, and "
                       "grid.velocities with it",
                       problem->velocities, problem->v_max, estimate->wanted_v_max);
  return text_format("the %d velocities are to blame: raise grid.velocities%s", problem->velocities,
                     sim->open.velocities ? "" : ", or set it to auto");
}

static char *blame_steps(const simulation *sim) {
  if (sim->settings.step > 0)
    return text_format("the steps are to blame: lower %s",
                       sim->settings.cfl > 0 ? "time.cfl" : "time.step");
  return text_format("the steps are to blame: lower time.rtol from %.3g and time.atol from %.3g",
                     sim->settings.rtol, sim->settings.atol);
}

static char *blame(const simulation *sim, const Estimate *estimate) {
  if (estimate->flux_is_noise)
    return text_format("round-off is to blame, as the flux is so small beside the density; no "
                       "grid helps, so raise grid.tolerance or the drive");
  const Cause culprit = estimate_culprit(estimate);
  return culprit == CAUSE_MESH         ? blame_mesh(sim)
         : culprit == CAUSE_VELOCITIES ? blame_velocities(sim, estimate)
                                       : blame_steps(sim);
}

static char *describe_miss(const simulation *sim, const Estimate *estimate, bool is_bound) {
  const Errors known = estimate_known(estimate);
  if (!(errors_worst(known) > sim->tolerance) && !estimate->failure.message[0])
    return text_format("the error is not known, because the time ran out before it was measured. "
                       "Compare with a run on other grid.cells and grid.velocities%s",
                       sim->open.cells ? "" : ", or allow more time with grid.cells = auto");
  if (!(errors_worst(known) > sim->tolerance))
    return text_format("the error is not known, because a solve on finer grids failed (%.300s); "
                       "name other grids with grid.cells and grid.velocities",
                       estimate->failure.message);
  char *remedy = blame(sim, estimate);
  char *text =
      text_format("the error is %s %.2g in the density and %.2g in the flux, over "
                  "grid.tolerance = %g; %s%s",
                  is_bound ? "up to" : "about", known.density, known.flux, sim->tolerance, remedy,
                  sim->seed ? ". A restart keeps the old grids, so run from the start" : "");
  free(remedy);
  return text;
}

void verdict_pass(simulation *sim, const Estimate *estimate, bool is_bound) {
  const bool is_miss = verdict_is_miss(estimate, sim->tolerance);
  char *message = is_miss ? describe_miss(sim, estimate, is_bound) : NULL;
  free(sim->miss);
  sim->miss = message;
  sim->inaccurate = (arkbolt_warning){"inaccurate", message};
  sim->estimate = *estimate;
  sim->error_density = estimate->total.density;
  sim->error_flux = estimate->total.flux;
  /* One model serves all the points of a sweep, so its warnings may be about another. */
  sim->cleared = is_bound || !is_miss;
}
