#include "command/study/tight_run.h"

#include <math.h>

/* The tolerance falls by this factor from run to run: at least once below that of the rows, and at
 * most three times, which is not past round-off. */
static const double TIGHTENING = 10, TIGHTEST_RTOL = 1e-11;
enum { MOST_TIGHTENINGS = 3 };

/* A run of more steps than this is not followed by a tighter one. It has resolved the collisions'
 * own time scale or a stability limit, and its error lies far below its tolerance. */
enum { ENOUGH_STEPS = 1500 };

/* Nothing that the file says about time steps holds for a reference. Where stability sets the step
 * a tighter tolerance changes nothing, so it takes at least twice the steps of the run before. */
static trial run_tight(study *base, variation rows, double rtol, long steps_before) {
  static const char *const unset[] = {"time.controller",
                                      "time.k1",
                                      "time.k2",
                                      "time.k3",
                                      "time.shaping",
                                      "time.first_step",
                                      "time.min_step",
                                      "time.max_step",
                                      "collision.treatment",
                                      "collision.beta",
                                      NULL};
  return trial_run(
      base, (variation){.method = "bpr353",
                        .splitting = rows.splitting,
                        .order = rows.order,
                        .rtol = rtol,
                        .max_step = steps_before ? setting_number(base->task->input, "time.end") /
                                                       2 / (double)steps_before
                                                 : 0,
                        .atol = rtol * 1e-3,
                        .max_steps = 1000000,
                        .unset = unset});
}

arkbolt_status tight_run_compute(study *base, variation rows, tight_run *made,
                                 arkbolt_error *error) {
  progress_note(&base->bar, "computing the reference...");
  *made = (tight_run){.rtol = fmax(rows.rtol, TIGHTENING * TIGHTEST_RTOL)};
  bool enough = false;
  for (int rung = 0; !enough; rung++) {
    const double rtol = rung > 0 ? made->rtol / TIGHTENING : made->rtol;
    trial run = run_tight(base, rows, rtol, made->steps);
    if (run.failure) {
      report_error(error, ARKBOLT_CODE_CONVERGENCE, "", "the reference run under %s failed: %s",
                   rows.splitting, run.failure);
      trial_clear(&run);
      return rung > 1 && !stop_requested() ? ARKBOLT_OK : ARKBOLT_FAILED;
    }
    made->rtol = rtol;
    made->steps = run.totals.steps;
    made->uncertainty = solution_errors(&made->result, &run.result);
    solution_clear(&made->result);
    made->result = run.result;
    run.result = (solution){0};
    enough = rung > 0 && (rung == MOST_TIGHTENINGS || run.totals.steps > ENOUGH_STEPS ||
                          made->rtol < TIGHTENING * TIGHTEST_RTOL / 2);
    trial_clear(&run);
  }
  return ARKBOLT_OK;
}
