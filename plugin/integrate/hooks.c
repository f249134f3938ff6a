/* Where ARKODE calls back in the course of a step, whoever drives it. */
#include "integrate/model.h"

#include <math.h>

static int begin_under_evolve(arkbolt_model *model, double t, N_Vector state, N_Vector weights) {
  RunState *run = &model->run;
  const double end = model->choices.settings.end;
  const double horizon =
      end > t && isfinite(end) ? end : t + model->on->ops->time_scales(model->on).transit;
  const double jump =
      run_reached(run, t) ? tally_jump(&run->tally, run->arkode, t, state, weights) : INFINITY;
  const Outset outset = run_begin(model, t, horizon, state_view(model, state, &(View){0}));
  run->ungraded = run->checkpoint == 0 && jump > 1;
  if (run->fixed_step != 0 || model->choices.settings.plain_steps)
    return ARK_SUCCESS;
  if (outset.given_step != 0) /* after ARKStepReset, ARKODE would go on with its last step */
    return jump > 1 && !outset.fresh ? ARK(SetInitStep)(run->arkode, outset.given_step) : 0;
  return run_set_first_step(run, start_unshaped_step(&outset, jump));
}

int hook_error_weights(N_Vector state, N_Vector weights, void *model) {
  arkbolt_model *self = model;
  double t = 0;
  if (arkbolt_error_weights(state, weights, model) || ARK(GetCurrentTime)(self->run.arkode, &t))
    return -1;
  const Discretisation *on = self->on;
  const Call *call = self->run.call;
  N_Vector own = state_view(self, weights, &(View){0});
  const double factor = (call ? call->leniency : 1) *
                        faint_follow(&self->run.faint, on, state_view(self, state, &(View){0}), own,
                                     t, on->settings->rtol);
  if (factor != 1)
    N_VScale(1 / factor, own, own);
  const double kinetic = (call ? call->kinetic_leniency : 1) *
                         start_layer_share(on, self->run.followed_layer, t - self->run.origin);
  if (kinetic != 1)
    on->ops->scale_kinetic(on, 1 / kinetic, own);
  return 0;
}

/* ARKODE takes this for the residual's weights, and so calls it even if the host has tolerances and
 * solvers of its own. A fixed step may meet no other hook. */
int hook_step_begins(N_Vector state, N_Vector weights, void *model) {
  RunState *run = &((arkbolt_model *)model)->run;
  double t = 0;
  if (ARK(GetErrWeights)(run->arkode, weights) || ARK(GetCurrentTime)(run->arkode, &t) ||
      !tally_settle(&run->tally, run->arkode) ||
      (!run->call && inquire_unstarted(run->arkode) &&
       begin_under_evolve(model, t, state, weights)))
    return -1;
  return run->fixed_step != 0 ? hook_attempt_begins(model, run->arkode, run->fixed_step) : 0;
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

/* Also in a host's own set-up. */
int hook_attempt_begins(arkbolt_model *model, void *arkode, double step) {
  RunState *run = &model->run;
  double t = 0;
  long steps = 0;
  run->ends_on_stage = false;
  if (ARK(GetCurrentTime)(arkode, &t) || ARK(GetNumSteps)(arkode, &steps) ||
      (arkode == run->arkode && !tally_begin(&run->tally, arkode, step)) ||
      (!run->call && !model_reread(model)))
    return -1;
  if (step != 0 && model->on->traits.has_side[IMPLICIT] && model->on->ops->expect_step &&
      !(run->call && run->call->is_leap))
    model->on->ops->expect_step(model->on, fabs(step));
  const bool shaped = run->call && !model->choices.settings.plain_steps;
  const bool cut_short = run->in_pieces && start_is_unfinished(model->on, t - run->origin, step);
  if (!shaped && (run->ungraded || cut_short || (steps == 0 && run->checkpoint == 0)))
    warn_of_start(model, fabs(step));
  run->ungraded = false;
  return 0;
}

/* Only round-off may part the two, so that no table that a host has set is misread. */
static void end_on_stage(arkbolt_model *model, N_Vector state) {
  static const double ROUND_OFF = 1e-3; /* of the tolerance */
  RunState *run = &model->run;
  N_Vector sum = state_view(model, state, &(View){0}), miss = run->last_stage;
  run->ends_on_stage = false;
  N_VLinearSum(1, miss, -1, sum, miss);
  if (N_VWrmsNorm(miss, state_view(model, run->tally.work[1], &(View){0})) < ROUND_OFF)
    N_VLinearSum(1, sum, 1, miss, sum);
}

/* In the error test. No step may pass over a pulse. */
int hook_stable_step(N_Vector state, sunrealtype t, sunrealtype *step, void *model) {
  arkbolt_model *self = model;
  RunState *run = &self->run;
  /* A host's own nonlinear solver announces no attempt. */
  if ((!run->tally.latest.accepted &&
       (ARK(GetCurrentStep)(run->arkode, step) || !tally_begin(&run->tally, run->arkode, *step))) ||
      arkbolt_stable_step(state, t, step, model))
    return -1;
  tally_judge(&run->tally, tally_estimate(&run->tally, run->arkode, state));
  if (run->ends_on_stage && run->tally.latest.accepted)
    end_on_stage(self, state);
  const double limit = run->call ? INFINITY : run_pulse_limit(self, t, NAN);
  if (isfinite(limit) && (*step == 0 || limit < *step))
    *step = limit;
  return 0;
}
