#include "arkode/model.h"

#include "arkode/inquire.h"
#include "arkode/plan.h"
#include <math.h>

/* ARKODE reports its steps to 15 digits. */
static const double REPORTED_PRECISION = 1e-13;

/* Under ARKStepEvolve no output time is known, so pulses are sought this many ages of the run
 * ahead. A short interval of a long run is searched with fewer samples, down to the second. */
enum { AGES_AHEAD = 8, FEWEST_SAMPLES = 32 };

void run_state_destroy(RunState *run) {
  faint_end(&run->faint);
  tally_destroy(&run->tally);
  *run = (RunState){0};
}

static void reset_counts(arkbolt_model *model) {
  model->system.explicit_evals = model->system.implicit_evals = 0;
  model->solve.factorizations = 0;
  model->steady = (SteadyReport){0};
}

void run_open(arkbolt_model *model, void *arkode, N_Vector state) {
  const uint64_t checkpoint = model->run.checkpoint;
  run_state_destroy(&model->run);
  model->run = (RunState){.arkode = arkode,
                          .vector_kind = vector_kind(state),
                          .fixed_step = model->settings.step,
                          .checkpoint = checkpoint,
                          .left.t = NAN};
  reset_counts(model);
}

/* Fowler, Noll and Vo's, by words. */
static uint64_t state_hash(const System *system, const double *state) {
  uint64_t hash = 0xcbf29ce484222325U;
  for (ptrdiff_t i = 0; i < system->size; i++) {
    uint64_t word = 0;
    memcpy(&word, state + i, sizeof word);
    hash = (hash ^ word ^ word >> 32U) * 0x100000001b3U;
  }
  return hash;
}

void run_note_checkpoint(arkbolt_model *model, const double *state) {
  model->run.checkpoint = state ? state_hash(&model->system, state) : 0;
}

bool run_has_fixed_step(const arkbolt_model *model) {
  return (model->run.arkode ? model->run.fixed_step : model->settings.step) != 0;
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

Outset run_begin(arkbolt_model *model, double t, double t_out, const double *state) {
  RunState *run = &model->run;
  System *system = &model->system;
  if (system->rate.uses_field) /* a failure shows again in the step */
    (void)system_update(system, TERMS_COLLISION, t, state);
  Outset outset = {system,
                   &model->settings,
                   state,
                   t,
                   t_out,
                   .layer_size = start_layer_size(system, state),
                   .fresh = run->tally.steps == 0};
  if (run_reached(run, t))
    (void)ARKStepGetCurrentStep(run->arkode, &outset.next_step);
  if (!run->call || run->fixed_step == 0) /* else ARKODE may hold the step that the call planned */
    (void)read_options(run, &outset.given_step);
  if (outset.fresh)
    reset_counts(model);
  if (run->checkpoint && (t == 0 || run->checkpoint != state_hash(system, state)))
    run->checkpoint = 0;
  run->origin = t;
  run->lenient_span = 0;
  run->in_pieces = run->ungraded = false;
  run->layer_forgotten_at = run->stalled_steps = 0;
  run->pulses = (Pulses){0};
  watch_restart(&model->watch);
  past_forget(model->stages.past);
  if (run->fixed_step != 0) {
    faint_end(&run->faint);
  } else if (outset.next_step == 0) {
    const double end = fmax(t_out, isfinite(model->settings.end) ? model->settings.end : t_out);
    const bool known = run->call || model->settings.end > t;
    faint_begin(&run->faint, system, state, t, end - t,
                known ? data_swing(system, t, end, data_scale(system)) : 0);
  }
  return outset;
}

void run_warn_of_interpolant(arkbolt_model *model, long step) {
  if (step < model->run.layer_forgotten_at)
    warn(&model->warnings, "ungraded-start",
         "time.method = auto has reached time.end in so few steps that the states between them, "
         "and just after, are not accurate. Ask arkbolt_advance for each time in turn");
}

int run_set_first_step(RunState *run, double step) {
  if (step == 0 && run->own_first_step == 0 && run->tally.steps == 0)
    return ARK_SUCCESS;
  run->own_first_step = step;
  return ARKStepSetInitStep(run->arkode, step);
}

/* The settings' own cap on the step serves a run from 0 to their end, and a host's cap any run. */
static bool seeks_pulses(const arkbolt_model *model, double t_out) {
  const arkbolt_settings *settings = &model->settings;
  if (!system_depends_on_time(&model->system) || settings->plain_steps)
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
    run->pulses = pulses_find(&model->system, t, t_out,
                              (int)fmax(FEWEST_SAMPLES, PULSE_SAMPLES * fmin(1, share)));
  }
  return pulses_step_limit(&run->pulses, t);
}

double run_pulse_limit_ahead(arkbolt_model *model, double t) {
  RunState *run = &model->run;
  const double step = run->tally.latest.step, end = model->settings.end;
  if (!seeks_pulses(model, t) || !(step > 0))
    return INFINITY;
  if (t < run->pulses.from || t + step > run->pulses.to) {
    const double ahead = t + AGES_AHEAD * fmax(t - run->origin, step);
    if (end > t && end == run->pulses.to && t >= run->pulses.from)
      return pulses_step_limit(&run->pulses, t);
    run->pulses = pulses_find(&model->system, t, end > t ? fmin(end, ahead) : ahead, PULSE_SAMPLES);
  }
  return fmin(pulses_step_limit(&run->pulses, t), fmax(step, run->pulses.to - t));
}

void model_release_run(arkbolt_model *model) {
  if (model->stage_solver)
    SUNNonlinSolFree(model->stage_solver);
  run_state_destroy(&model->run);
  watch_destroy(&model->watch);
}
