/* The estimate that hosts can ask for. */
#include "base/report.h"
#include "integrate/model.h"
#include "measure/estimate.h"
#include <math.h>

/* The tolerance only steers how hard the estimate looks, so any usual one serves. */
static const double USUAL_TOLERANCE = 1e-3;

/* A grid whose finer probes need more is measured against coarser ones. */
static const double PROBE_BYTES = 1e9;

static const arkbolt_api steady_api = {.size = sizeof steady_api,
                                       .model_create = arkbolt_model_create,
                                       .model_destroy = arkbolt_model_destroy,
                                       .model_problem = arkbolt_model_problem,
                                       .state_create = arkbolt_state_create,
                                       .count = arkbolt_count,
                                       .get = arkbolt_get,
                                       .steady = arkbolt_steady,
                                       .transfer = arkbolt_transfer};

static Setup steady_setup(const arkbolt_model *model) {
  Setup setup = {arkbolt_default_problem(), arkbolt_default_settings()};
  arkbolt_model_problem(model, &setup.problem);
  arkbolt_model_settings(model, &setup.settings);
  setup.settings.end = INFINITY;
  setup.settings.step = 0;
  return setup;
}

static arkbolt_status hand_over(const Estimate *estimate, arkbolt_accuracy *accuracy,
                                arkbolt_error *error) {
  if (isnan(errors_worst(estimate->total)))
    return FAIL(error, ARKBOLT_CODE_CONVERGENCE,
                "the error is not known, because a solve on other grids failed: %.900s",
                estimate->failure.message);
  const arkbolt_accuracy found = {sizeof found, estimate->total.density, estimate->total.flux,
                                  estimate_culprit(estimate) == CAUSE_MESH ? "grid.cells"
                                                                           : "grid.velocities"};
  sized_copy(accuracy, &found);
  return ARKBOLT_OK;
}

arkbolt_status arkbolt_steady_error(arkbolt_model *model, double t, N_Vector state,
                                    arkbolt_accuracy *accuracy, arkbolt_error *error) {
  if (!model || !accuracy || accuracy->size < sizeof *accuracy)
    return REFUSE(error, "", "give a model, and set the size of the arkbolt_accuracy");
  Trace trace = {0};
  const Subject subject = {.api = &steady_api,
                           .context = model->on->like->sunctx,
                           .model = model,
                           .setup = steady_setup(model),
                           .steady = true,
                           .trace = &trace,
                           .seed = state};
  arkbolt_status status = trace_record(&trace, &steady_api, model, t, state, error);
  if (!status) {
    const Allowance allowance = {INFINITY, fmax(PROBE_BYTES, probe_bytes(&subject.setup))};
    const Estimate estimate = estimate_error(&subject, USUAL_TOLERANCE, allowance);
    status = hand_over(&estimate, accuracy, error);
  }
  trace_clear(&trace);
  return status;
}
