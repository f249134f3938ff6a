#include "integrate/model.h"

#include "base/function.h"
#include "integrate/plan.h"
#include <math.h>

/* ARKODE reports its steps to 15 digits. */
static const double REPORTED_PRECISION = 1e-13;

/* Under ARKStepEvolve no output time is known, so pulses are sought this many ages of the run
 * ahead. A short interval of a long run is searched with fewer samples, down to the second. */
enum { AGES_AHEAD = 8, FEWEST_SAMPLES = 32 };

static void forget_run(RunState *run) {
  faint_end(&run->faint);
  quasi_static_destroy(&run->leaps.path);
  tally_destroy(&run->tally);
  N_VDestroy(run->last_stage);
}

static void reset_counts(arkbolt_model *model) {
  model->on->counts = (Counts){0};
  model->steady = (SteadyReport){0};
}

void run_open(arkbolt_model *model, void *arkode, N_Vector state) {
  forget_run(&model->run);
  model->run = (RunState){.arkode = arkode,
                          .vector_kind = vector_kind(state),
                          .fixed_step = model->choices.settings.step,
                          .checkpoint = model->run.checkpoint,
                          .left.t = NAN};
  reset_counts(model);
}

static bool is_reported(double reported, double value) {
  return fabs(reported - value) <= REPORTED_PRECISION * fabs(value);
}

double run_read_options(RunState *run) {
  const StepOptions options = inquire_step_options(run->arkode);
  if (!options.fixed || !is_reported(options.size, run->fixed_step))
    run->fixed_step = options.fixed ? options.size : 0;
  return options.fixed || is_reported(options.size, run->own_first_step) ? 0 : options.size;
}

/* Asking ARKODE takes a fifth of a small step's time. */
bool run_is_untouched(const arkbolt_model *model, double t_out) {
  return model->choices.settings.module_terms_only && model->run.left.t_out == t_out &&
         model->run.left.attempts == model->run.tally.attempts;
}

bool run_reached(const RunState *run, double t) {
  const arkbolt_attempt *last = tally_last_step(&run->tally);
  return last->step != 0 &&
         fabs(last->t + last->step - t) <= 100 * plan_sliver(t, 0) + plan_sliver(0, last->step);
}

/* ARKStepReInit may have brought other right-hand sides, and leaves the old one in the stage's
 * equation. Of ARKODE's deprecated predictors, 4 multiplies by 1/eps^2, and 5 drops a term. */
static void read_stage_options(RunState *run) {
  const StageOptions options = inquire_stage_options(run->arkode);
  run->halves = options.halves;
  if (options.halves.implicit_half && run->tally.steps == 0)
    (void)ARK(SetNlsRhsFn)(run->arkode, NULL);
  if (options.predictor >= 4)
    (void)ARK(SetPredictorMethod)(run->arkode, 0);
}

Outset run_begin(arkbolt_model *model, double t, double t_out, N_Vector state) {
  RunState *run = &model->run;
  Discretisation *on = model->on;
  Outset outset = start_outset(on, t, t_out, state);
  outset.fresh = run->tally.steps == 0;
  outset.given_step = run_read_options(run);
  if (run_reached(run, t))
    (void)ARK(GetCurrentStep)(run->arkode, &outset.next_step);
  read_stage_options(run);
  if (outset.fresh)
    reset_counts(model);

  if (run->checkpoint > 0 && (t == 0 || N_VL1Norm(state) != run->checkpoint))
    run->checkpoint = 0;
  run->origin = t;
  run->lenient_span = 0;
  run->followed_layer = run->fixed_step != 0 || on->settings->plain_steps ? 0 : outset.layer.size;
  run->data_changed = run->in_pieces = run->ungraded = false;
  run->stalled_steps = 0;
  run->pulses = (Pulses){0};
  quasi_static_destroy(&run->leaps.path);
  run->leaps.next_try = run->leaps.patience = 0;
  watch_destroy(&model->watch);
  stage_predictor_forget(model->stages.predictor);
  if (run->fixed_step != 0) {
    faint_end(&run->faint);
  } else if (outset.next_step == 0) {
    const double end = fmax(t_out, isfinite(on->settings->end) ? on->settings->end : t_out);
    const bool known = run->call || on->settings->end > t;
    faint_begin(&run->faint, on, state, t, end - t,
                known ? data_swing(on->problem, t, end, on->ops->data_scale(on)) : 0);
  }
  return outset;
}

int run_set_first_step(RunState *run, double step) {
  if (step == 0 && run->own_first_step == 0 && run->tally.steps == 0)
    return ARK_SUCCESS;
  run->own_first_step = step;
  return ARK(SetInitStep)(run->arkode, step);
}

/* The settings' own cap on the step serves a run from 0 to their end, and a host's cap any run. */
static bool seeks_pulses(const arkbolt_model *model, double t_out) {
  const arkbolt_settings *settings = &model->choices.settings;
  if (!problem_depends_on_time(model->on->problem) || settings->plain_steps)
    return false;
  if (settings->max_step > 0 && !arkbolt_model_reason(model, "time.max_step"))
    return false;
  return settings->max_step == 0 || model->run.origin != 0 || t_out > settings->end;
}

double run_pulse_limit(arkbolt_model *model, double t, double t_out) {
  Pulses *pulses = &model->run.pulses;
  const double step = model->run.tally.latest.step, end = model->choices.settings.end;
  const double age = t - model->run.origin;
  const bool is_ahead = isnan(t_out);
  if (!seeks_pulses(model, t_out) || (is_ahead && !(step > 0)))
    return INFINITY;
  const bool is_covered =
      t >= pulses->from &&
      (is_ahead ? t + step <= pulses->to || (end > t && end == pulses->to) : t_out == pulses->to);
  if (!is_covered) {
    const double to =
        is_ahead ? fmin(end > t ? end : INFINITY, t + AGES_AHEAD * fmax(age, step)) : t_out;
    const double share = is_ahead ? 1 : fmin(1, (to - t) / (to - t + age));
    *pulses =
        pulses_find(model->on->problem, t, to, (int)fmax(FEWEST_SAMPLES, PULSE_SAMPLES * share));
  }
  const double known = is_ahead && pulses->to != end ? fmax(step, pulses->to - t) : INFINITY;
  return fmin(pulses_step_limit(pulses, t), known);
}

void model_release_run(arkbolt_model *model) {
  SUNNonlinSolFree(model->stage_solver);
  forget_run(&model->run);
  watch_destroy(&model->watch);
#if SUNDIALS_FROM(7, 1)
  (void)SUNAdaptController_Destroy(model->controller);
#endif
}
