#include "command/simulation/refine.h"

#include "command/simulation/chosen.h"
#include "measure/variant.h"

#include <math.h>

/* A part is refined if it takes more than the first share of the tolerance, to reach the second. */
static const double TOO_LARGE = 0.4, AIM = 0.3;

/* How the error falls with a count. Each round raises the count by a factor within the limits,
 * since a first estimate may be far from the range in which the order holds. */
typedef struct convergence {
  double order, least_factor, most_factor;
} convergence;

static const convergence OF_CELLS = {3, 1.3, 3}, OF_VELOCITIES = {3, 1.4, 2.5};
static const convergence OF_RTOL = {1, 3, 1000};

static const double HIGHER_TOP = 1.125; /* as the probe's, whose distance may come from that */
static const double LEAST_CHOSEN_RTOL = 1e-12; /* the probe needs a tenth of it */

enum {
  MOST_CELLS = 20000,
  MOST_PIECEWISE = 640, /* the probe needs 1.6 times as many */
  MOST_GAUSS = 128
};

static double factor_for(convergence law, double error, double aim) {
  return fmin(fmax(pow(error / aim, 1 / law.order), law.least_factor), law.most_factor);
}

static bool is_piecewise(const simulation *sim) {
  return sim->problem.rule == ARKBOLT_RULE_PIECEWISE;
}

static bool refine_mesh(const simulation *sim, double error, double aim, arkbolt_input *input) {
  const int cells = sim->problem.cells;
  const bool may_add = sim->open.cells && cells < MOST_CELLS;
  const int wanted =
      may_add ? (int)fmin(MOST_CELLS, ceil(cells * factor_for(OF_CELLS, error, aim))) : cells;
  if (!sim->open.spacing)
    return may_add && choose_number(input, "grid.cells", wanted);
  spacing table =
      remesh(&sim->trace, sim->problem.left == ARKBOLT_BOUNDARY_PERIODIC, wanted, may_add);
  const bool named =
      choose_spacing(input, &table) &&
      (!sim->open.cells || choose_number(input, "grid.cells", fmin(MOST_CELLS, table.cells)));
  spacing_clear(&table);
  return named;
}

static bool leave_gauss_rule(const simulation *sim, arkbolt_input *input) {
  if (is_piecewise(sim) || !sim->open.rule)
    return false;
  if (!sim->open.velocities && sim->problem.velocities % ELEMENT_PAIR)
    return false;
  return choose_word(input, "grid.rule", "piecewise") &&
         (!sim->open.velocities || choose_word(input, "grid.velocities", "auto"));
}

static bool refine_velocities(const simulation *sim, double error, double aim,
                              arkbolt_input *input) {
  if (leave_gauss_rule(sim, input))
    return true;
  const int velocities = sim->problem.velocities;
  const int most = is_piecewise(sim) ? MOST_PIECEWISE : MOST_GAUSS;
  const double wanted = variant_velocities(velocities * factor_for(OF_VELOCITIES, error, aim));
  const bool added = sim->open.velocities && velocities < most &&
                     choose_number(input, "grid.velocities", fmin(most, wanted));
  if (added && is_piecewise(sim) && sim->open.v_max)
    return choose_size(input, "grid.v_max", HIGHER_TOP * sim->problem.v_max);
  return added;
}

static bool refine_steps(const simulation *sim, double error, double aim, arkbolt_input *input) {
  const double factor = factor_for(OF_RTOL, error, aim), rtol = sim->settings.rtol;
  if (sim->settings.step > 0)
    return false;
  const bool relative = sim->open.rtol && rtol > LEAST_CHOSEN_RTOL &&
                        choose_size(input, "time.rtol", fmax(LEAST_CHOSEN_RTOL, rtol / factor));
  /* Beside a named rtol, atol matters only while it is the larger allowance. */
  const double density =
      trace_mass(&sim->trace, sim->trace.count - 1) / (sim->problem.x_max - sim->problem.x_min);
  const bool matters = relative || sim->settings.atol > rtol * density;
  const bool absolute =
      sim->open.atol && matters && choose_size(input, "time.atol", sim->settings.atol / factor);
  return relative || absolute;
}

/* What the parts that the input names already cost; finer grids beside them would be wasted. */
static double named_error(const simulation *sim) {
  const bool open[CAUSE_COUNT] = {sim->open.cells || sim->open.spacing,
                                  sim->open.velocities || sim->open.rule,
                                  sim->open.rtol || sim->open.atol};
  double largest = 0;
  for (Cause part = 0; part < CAUSE_COUNT; part++)
    if (!open[part])
      largest = fmax(largest, errors_worst(sim->estimate.parts[part]));
  return largest;
}

bool refine_after_miss(const simulation *sim, arkbolt_input *input) {
  static bool (*const refine[CAUSE_COUNT])(const simulation *, double, double, arkbolt_input *) = {
      refine_mesh, refine_velocities, refine_steps};
  if (sim->estimate.flux_is_noise)
    return false;
  const double goal = fmax(sim->tolerance, named_error(sim));
  const Cause culprit = estimate_culprit(&sim->estimate);
  bool changed = false;
  for (Cause part = 0; part < CAUSE_COUNT; part++) {
    const double error = errors_worst(sim->estimate.parts[part]);
    if (error > TOO_LARGE * goal || (part == culprit && error > 0))
      changed |= refine[part](sim, error, AIM * goal, input);
  }
  /* A Gauss rule that the piecewise one could not even be compared with has no witness. */
  const bool unjudged = isnan(sim->estimate.parts[CAUSE_VELOCITIES].flux);
  return changed || (unjudged && leave_gauss_rule(sim, input));
}

/* In time, a failure is the mesh's fault only if the model has doubted the mesh. */
static bool doubts_mesh(const simulation *sim) {
  const arkbolt_warning *warning = NULL;
  for (int i = 0; (warning = sim->api->model_warning(sim->model, i)); i++)
    if (strstr(warning->name, "unresolved-") || !strcmp(warning->name, "debye-length"))
      return true;
  return sim->steady;
}

static bool is_equal_mesh(const simulation *sim) {
  return !sim->problem.spacing.evaluate;
}

bool refine_after_failure(const simulation *sim, arkbolt_input *input) {
  const bool regraded = sim->open.spacing && is_equal_mesh(sim) && doubts_mesh(sim) &&
                        choose_word(input, "grid.spacing", "auto") &&
                        (!sim->open.cells || choose_word(input, "grid.cells", "auto"));
  if (leave_gauss_rule(sim, input) || regraded)
    return true;
  /* The ripple beside a beam that the velocities miss can make a density negative too. */
  const bool velocities = sim->steady && is_piecewise(sim) && refine_velocities(sim, 0, 1, input);
  return (sim->open.cells && doubts_mesh(sim) &&
          (!sim->open.spacing || !is_equal_mesh(sim) || choose_word(input, "grid.spacing", "1")) &&
          choose_number(input, "grid.cells", 2 * sim->problem.cells)) ||
         velocities;
}

bool refine_thin(const simulation *sim, double share, arkbolt_input *input) {
  const arkbolt_problem *problem = &sim->problem;
  const bool cells =
      sim->open.cells && choose_number(input, "grid.cells", ceil(share * problem->cells));
  const bool velocities =
      sim->open.velocities && is_piecewise(sim) &&
      choose_number(input, "grid.velocities", variant_velocities(share * problem->velocities)) &&
      (!sim->open.v_max || choose_number(input, "grid.v_max", problem->v_max));
  return cells || velocities;
}

void refine_name_grids(const simulation *sim, arkbolt_input *input) {
  const arkbolt_problem *problem = &sim->problem;
  if (sim->open.spacing)
    (void)choose_mesh_of(input, sim->api, sim->model);
  if (sim->open.cells)
    (void)choose_number(input, "grid.cells", problem->cells);
  if (sim->open.rule)
    (void)choose_word(input, "grid.rule", simulation_rule(sim));
  if (sim->open.velocities)
    (void)choose_number(input, "grid.velocities", problem->velocities);
  if (sim->open.v_max && is_piecewise(sim))
    (void)choose_number(input, "grid.v_max", problem->v_max);
}
