/* The estimate of a steady state that a host has found by itself. */
#include "analysis/estimate.h"
#include "base/report.h"

/* The tolerance only steers how hard the estimate looks, so any usual one serves. */
static const double USUAL_TOLERANCE = 1e-3;

/* A grid whose finer runs need more is measured against coarser ones. */
static const double MOST_BYTES = 1e9;

static arkbolt_status measure(Pass *run, N_Vector state, arkbolt_accuracy *accuracy,
                              arkbolt_error *error) {
  TRY(pass_describe(run, error));
  TRY(pass_trace(run, state, error));
  Setup *setup = &run->subject.setup;
  run->subject.steady = true;
  setup->settings.end = INFINITY;
  setup->settings.step = 0;
  const Allowance allowance = {INFINITY, fmax(MOST_BYTES, run->refinement->cost(setup).bytes)};
  const Estimate estimate = estimate_error(run, state, USUAL_TOLERANCE, allowance, (KnownParts){0});
  if (run->meter->stopped)
    return FAIL(error, ARKBOLT_CODE_STOPPED, "interrupted while the error was being measured");
  if (!estimate_is_whole(&estimate))
    return FAIL(error, estimate.failure.code ? estimate.failure.code : ARKBOLT_CODE_LIMIT,
                "the error is not known, because a solve on other grids failed: %.900s",
                estimate.failure.message);
  const arkbolt_accuracy found = {
      sizeof found, estimate_shown(&estimate, estimate.total).of[TRACED_DENSITY],
      estimate.total.of[TRACED_FLUX], run->refinement->axes[estimate_culprit(&estimate)].keys[0]};
  sized_copy(accuracy, &found);
  return ARKBOLT_OK;
}

arkbolt_status arkbolt_steady_error(arkbolt_model *model, double t, N_Vector state,
                                    arkbolt_accuracy *accuracy, arkbolt_error *error) {
  if (!model || !accuracy || accuracy->size < sizeof *accuracy)
    return REFUSE(error, "", "give a model, and set the size of the arkbolt_accuracy");
  Meter meter = {0};
  Pass run = {.subject.model = model, .meter = &meter, .t = t};
  const arkbolt_status status = measure(&run, state, accuracy, error);
  trace_clear(&run.subject.trace);
  return status;
}
