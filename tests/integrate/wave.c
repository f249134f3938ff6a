#include "wave.h"

static double initial(const arkbolt_point *at, void *data) {
  (void)data;
  return 1 + cos(2 * M_PI * at->x) / 2;
}

void assert_close(double value, double expected, double bound) {
  if (!(fabs(value - expected) <= bound))
    fail_msg("%.12g is not within %g of %.12g", value, bound, expected);
}

void assert_ok(arkbolt_status status, const arkbolt_error *error) {
  if (status != ARKBOLT_OK)
    fail_msg("status %d: %s", status, error->message);
}

wave wave_create(double epsilon, const arkbolt_settings *settings) {
  arkbolt_problem problem = arkbolt_default_problem();
  problem.epsilon = epsilon;
  problem.cells = WAVE_CELLS;
  problem.velocities = WAVE_VELOCITIES;
  problem.left = problem.right = ARKBOLT_BOUNDARY_PERIODIC;
  problem.initial.evaluate = initial;
  wave host = {0};
  arkbolt_error error;
  assert_int_equal(arkbolt_context_create(&host.context), 0);
  assert_ok(arkbolt_model_create(&problem, settings, host.context, &host.model, &error), &error);
  host.state = arkbolt_state_create(host.model);
  host.arkode =
      ARKStepCreate(arkbolt_explicit_rhs, arkbolt_implicit_rhs, 0, host.state, host.context);
  assert_non_null(host.arkode);
  return host;
}

void wave_destroy(wave *host) {
  ARK(Free)(&host->arkode);
  N_VDestroy(host->state);
  arkbolt_model_destroy(host->model);
  SUNContext_Free(&host->context);
}

double wave_amplitude(arkbolt_model *model, double t, N_Vector state) {
  double density[WAVE_CELLS];
  if (arkbolt_get(model, ARKBOLT_DENSITY, t, state, density, NULL) != ARKBOLT_OK)
    return NAN;
  const double angle = 2 * M_PI / WAVE_CELLS;
  return 2 * (density[0] - 1) * angle / sin(angle); /* the first cell's mean is sin(angle)/angle */
}
