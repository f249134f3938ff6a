#include "command/study/ladder.h"

#include <math.h>

/* An error below this has no order. */
static const double ROUND_OFF = 1e-13;

/* The force term and Poisson's equation have this order, whatever the stencils. */
enum { FIELD_ORDER = 4 };

void ladder_describe(ladder *self, const simulation *sim) {
  arkbolt_problem problem = arkbolt_default_problem();
  arkbolt_method_info info = {.size = sizeof info};
  sim->api->model_problem(sim->model, &problem);
  sim->api->method_describe(sim->settings.method, &info);
  const bool has_field = problem.gamma > 0 || problem.potential.evaluate;
  const int stencils = sim->settings.order;
  self->time_order = info.order;
  self->space_order = has_field && stencils > FIELD_ORDER ? FIELD_ORDER : stencils;
  self->inflow[0] = problem.left == ARKBOLT_BOUNDARY_INFLOW;
  self->inflow[1] = problem.right == ARKBOLT_BOUNDARY_INFLOW;
  self->end = sim->settings.end;
}

trial ladder_run(const ladder *self, study *base, rung at) {
  list overrides = {0};
  if (!base->units.is_device)
    list_add(&overrides, text_format("model.epsilon=%s", numeral_of(at.epsilon).text));
  list_add(&overrides, text_format("grid.cells=%d", at.cells));
  if (self->in.velocity)
    list_add(&overrides, text_format("grid.velocities=%d", at.velocities));
  if (!isnan(at.step)) {
    list_add(&overrides, text_format("time.step=%s", numeral_of(at.step).text));
    list_add(&overrides, text_format("output.snapshots=1")); /* records would shorten the steps */
  }
  return trial_run(base, self->method, self->splitting, &overrides);
}

double observed_order(double coarse, double fine) {
  return coarse > ROUND_OFF && fine > ROUND_OFF ? log2(coarse / fine) : NAN;
}
