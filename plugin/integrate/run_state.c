#include "integrate/model.h"

#include "base/function.h"
#include "integrate/inquire.h"
#include "integrate/plan.h"
#include <math.h>

/* ARKODE reports its steps to 15 digits. */
static const double REPORTED_PRECISION = 1e-13;

/* Under ARKStepEvolve no output time is known, so pulses are sought this many ages of the run
 * ahead. A short interval of a long run is searched with fewer samples, down to the second. */
enum { AGES_AHEAD = 8, FEWEST_SAMPLES = 32 };

void run_state_destroy(RunState *run) {
  N_VDestroy(run->checkpoint);
  faint_end(&run->faint);
  tally_destroy(&run->tally);
  *run = (RunState){0};
}

static void reset_counts(arkbolt_model *model) {
  model->on->counts = (Counts){0};
  model->steady = (SteadyReport){0};
}

void run_open(arkbolt_model *model, void *arkode, N_Vector state) {
  N_Vector checkpoint = model->run.checkpoint;
  model->run.checkpoint = NULL;
  run_state_destroy(&model->run);
  model->run = (RunState){.arkode = arkode,
                          .vector_kind = vector_kind(state),
                          .fixed_step = model->choices.settings.step,
                          .checkpoint = checkpoint,
                          .left.t = NAN};
  reset_counts(model);
}

/* Without the memory for it, the run starts as from any other state. */
void run_note_checkpoint(arkbolt_model *model, N_Vector state) {
  RunState *run = &model->run;
  N_VDestroy(run->checkpoint);
  run->checkpoint = state ? N_VClone(state) : NULL;
  if (run->checkpoint)
    vector_copy(run->checkpoint, state);
}

static bool is_checkpoint(const RunState *run, N_Vector state) {
  N_Vector difference = N_VClone(state);
  if (!difference)
    return false;
  N_VLinearSum(1, state, -1, run->checkpoint, difference);
  const bool equal = N_VMaxNorm(difference) == 0;
  N_VDestroy(difference);
  return equal;
}

bool run_has_fixed_step(const arkbolt_model *model) {
  return (model->run.arkode ? model->run.fixed_step : model->choices.settings.step) != 0;
}

static bool is_reported(double reported, double value) {
  return fabs(reported - value) <= REPORTED_PRECISION * fabs(value);
}

/* Also gives the first step that the host has named, or 0. */
static bool read_options(RunState *run, double *given_step) {
  StepOptions options;
  if (!inquire_step_options(run->arkode, &options))
    return false;
  if (!options.fixed || !is_reported(options.size, run->fixed_step))
    run->fixed_step = options.fixed ? options.size : 0;
  *given_step = options.fixed || is_reported(options.size, run->own_first_step) ? 0 : options.size;
  return true;
}

/* Asking takes a tenth of a small step's time. Adaptive steps override nothing of the host's, so on
 * the way to one output they need not ask while ARKODE still tests their errors. */
bool run_read_options(arkbolt_model *model, double t_out) {
  RunState *run = &model->run;
  double given_step = 0;
  const bool under_way = run->left.t_out == t_out && run->left.attempts == run->tally.attempts &&
                         tally_last_step(&run->tally)->error > 0;
  return under_way || read_options(run, &given_step);
}

bool run_reached(const RunState *run, double t) {
  const arkbolt_attempt *last = tally_last_step(&run->tally);
  return last->step != 0 &&
         fabs(last->t + last->step - t) <= 100 * plan_sliver(t, 0) + plan_sliver(0, last->step);
}

Outset run_begin(arkbolt_model *model, double t, double t_out, N_Vector state) {
  RunState *run = &model->run;
  Discretisation *on = model->on;
  Outset outset = start_outset(on, t, t_out, state);
  outset.fresh = run->tally.steps == 0;
  if (run_reached(run, t))
    (void)ARKStepGetCurrentStep(run->arkode, &outset.next_step);
  if (!run->call || run->fixed_step == 0) /* else ARKODE may hold the step that the call planned */
    (void)read_options(run, &outset.given_step);
  if (outset.fresh)
    reset_counts(model);
  if (run->checkpoint && (t == 0 || !is_checkpoint(run, state)))
    run_note_checkpoint(model, NULL);
  run->origin = t;
  run->lenient_span = 0;
  run->in_pieces = run->ungraded = false;
  run->stalled_steps = 0;
  run->pulses = (Pulses){0};
  watch_destroy(&model->watch);
  stage_predictor_forget(model->stages.predictor);
  if (run->fixed_step != 0) {
    faint_end(&run->faint);
  } else if (outset.next_step == 0) {
    const double end =
        fmax(t_out, isfinite(model->choices.settings.end) ? model->choices.settings.end : t_out);
    const bool known = run->call || model->choices.settings.end > t;
    faint_begin(&run->faint, on, state, t, end - t,
                known ? data_swing(on->problem, t, end, on->ops->data_scale(on)) : 0);
  }
  return outset;
}

int run_set_first_step(RunState *run, double step) {
  if (step == 0 && run->own_first_step == 0 && run->tally.steps == 0)
    return ARK_SUCCESS;
  run->own_first_step = step;
  return ARKStepSetInitStep(run->arkode, step);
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
  RunState *run = &model->run;
  if (!seeks_pulses(model, t_out))
    return INFINITY;
  if (t_out != run->pulses.to || t < run->pulses.from) {
    const double share = (t_out - t) / (t_out - run->origin);
    run->pulses = pulses_find(model->on->problem, t, t_out,
                              (int)fmax(FEWEST_SAMPLES, PULSE_SAMPLES * fmin(1, share)));
  }
  return pulses_step_limit(&run->pulses, t);
}

double run_pulse_limit_ahead(arkbolt_model *model, double t) {
  RunState *run = &model->run;
  const double step = run->tally.latest.step, end = model->choices.settings.end;
  if (!seeks_pulses(model, t) || !(step > 0))
    return INFINITY;
  if (t < run->pulses.from || t + step > run->pulses.to) {
    const double ahead = t + AGES_AHEAD * fmax(t - run->origin, step);
    if (end > t && end == run->pulses.to && t >= run->pulses.from)
      return pulses_step_limit(&run->pulses, t);
    run->pulses =
        pulses_find(model->on->problem, t, end > t ? fmin(end, ahead) : ahead, PULSE_SAMPLES);
  }
  return fmin(pulses_step_limit(&run->pulses, t), fmax(step, run->pulses.to - t));
}

void model_release_run(arkbolt_model *model) {
  if (model->stage_solver)
    SUNNonlinSolFree(model->stage_solver);
  run_state_destroy(&model->run);
  watch_destroy(&model->watch);
}
