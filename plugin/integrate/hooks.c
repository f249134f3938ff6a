#include "integrate/hooks.h"

#include "integrate/drive.h"
#include "integrate/inquire.h"
#include <math.h>

/* The weight of an unknown that is not under error control, over its own. */
static const double UNSEEN = 1e-30;

static int begin_under_evolve(arkbolt_model *model, double t, N_Vector state, N_Vector weights) {
  RunState *run = &model->run;
  const double end = model->choices.settings.end;
  const double horizon =
      end > t && isfinite(end) ? end : t + model->on->ops->time_scales(model->on).transit;
  const double jump =
      run_reached(run, t) ? tally_jump(&run->tally, run->arkode, t, state, weights) : INFINITY;
  const Outset outset = run_begin(model, t, horizon, state_view(model, state, &(View){0}));
  run->ungraded = !run->checkpoint && jump > 1;
  if (run->fixed_step != 0 || model->choices.settings.plain_steps)
    return ARK_SUCCESS;
  if (outset.given_step != 0) /* after ARKStepReset, ARKODE would go on with its last step */
    return jump > 1 && !outset.fresh ? ARKStepSetInitStep(run->arkode, outset.given_step) : 0;
  return run_set_first_step(run, start_unshaped_step(&outset, jump));
}

static int notice_start(arkbolt_model *model, double t, N_Vector state, N_Vector weights) {
  RunState *run = &model->run;
  tally_settle(&run->tally, run->arkode);
  if (run->call)
    return drive_notice_reset(model, state_view(model, state, &(View){0}));
  return inquire_unstarted(run->arkode) ? begin_under_evolve(model, t, state, weights) : 0;
}

int hook_error_weights(N_Vector state, N_Vector weights, void *model) {
  arkbolt_model *self = model;
  double t = 0;
  if (arkbolt_error_weights(state, weights, model) || ARKStepGetCurrentTime(self->run.arkode, &t) ||
      notice_start(self, t, state, weights))
    return -1;
  const Discretisation *on = self->on;
  const StepTolerance tolerance = drive_tolerance(self->run.call);
  N_Vector own = state_view(self, weights, &(View){0});
  const double factor =
      tolerance.factor * faint_follow(&self->run.faint, on, state_view(self, state, &(View){0}),
                                      own, t, on->settings->rtol);
  N_VScale(1 / factor, own, own);
  if (tolerance.density_only)
    on->ops->scale_kinetic(on, UNSEEN, own);
  return 0;
}

static void warn_of_start(arkbolt_model *model, double step) {
  const Discretisation *on = model->on;
  if (run_has_fixed_step(model) && on->traits.has_side[IMPLICIT] &&
      step > on->ops->time_scales(on).mean)
    warn(&model->on->warnings, "ungraded-start",
         "a fixed step of %.2g jumps over the initial layer, which lowers the order to 1 unless "
         "the data are in equilibrium. %s",
         step,
         model->choices.settings.plain_steps ? "Switch time.shaping on"
                                             : "Take the first steps with arkbolt_advance");
}

int hook_attempt_begins(arkbolt_model *model, void *arkode) {
  RunState *run = &model->run;
  double t = 0, step = 0;
  long steps = 0;
  bool matrix_changed = false;
  if (ARKStepGetCurrentTime(arkode, &t) || ARKStepGetCurrentStep(arkode, &step) ||
      ARKStepGetNumSteps(arkode, &steps) ||
      (arkode == run->arkode && !tally_begin(&run->tally, arkode)) ||
      (!run->call && !reread_data(model->on, &matrix_changed)))
    return -1;
  if (step != 0 && model->on->traits.has_side[IMPLICIT] && model->on->ops->expect_step)
    model->on->ops->expect_step(model->on, fabs(step));
  const bool shaped = run->call && !model->choices.settings.plain_steps;
  const bool cut_short = run->in_pieces && start_is_unfinished(model->on, t - run->origin, step);
  if (!shaped && (run->ungraded || cut_short || (steps == 0 && !run->checkpoint)))
    warn_of_start(model, fabs(step));
  run->ungraded = false;
  return 0;
}

void hook_solve_failed(arkbolt_model *model, void *arkode) {
  if (arkode == model->run.arkode)
    tally_judge(&model->run.tally, NAN);
}

int hook_stable_step(N_Vector state, sunrealtype t, sunrealtype *step, void *model) {
  arkbolt_model *self = model;
  if (arkbolt_stable_step(state, t, step, model))
    return -1;
  RunState *run = &self->run;
  const double error = tally_estimate(&run->tally, run->arkode, state);
  tally_judge(&run->tally, error);
  const double limit = run->call ? INFINITY : run_pulse_limit_ahead(self, t);
  if (isfinite(limit) && (*step == 0 || limit < *step))
    *step = limit;
  return 0;
}
