#include "integrate/drive.h"

#include "integrate/inquire.h"
#include "integrate/plan.h"
#include "integrate/stand_in.h"
#include <arkbolt/sundials_compat.h>
#include <math.h>

/* The pieces of a first step double, so only the last ends beyond this share of it. */
static const double LAST_PIECE = 0.75;

/* A tolerance that falls to this share within a step would have that step rejected. */
static const double FAST_TIGHTENING = 0.5;

/* One call of arkbolt_step. */
struct Call {
  double t_out, given_step;
  double whole_step;         /* the fixed step, evened out */
  double longest_first_step; /* of a start in this call */
  Crossing crossing;
  /* Of the step under way. */
  double now;
  double t; /* ARKODE writes its time here before the step if it has been reset */
  bool started;
  StepTolerance tolerance;
  TablePair saved;
};

static arkbolt_method *built_in(const char *name) {
  arkbolt_method *method = NULL;
  return arkbolt_method_load(name, &method, NULL) ? NULL : method;
}

static void begin_in_call(arkbolt_model *model, N_Vector state) {
  RunState *run = &model->run;
  Call *call = run->call;
  Outset outset = run_begin(model, call->now, call->t_out, state);
  call->started = true;
  call->given_step = outset.given_step;
  if (model->choices.settings.plain_steps)
    return;
  call->longest_first_step = start_longest_step(&outset);
  if (run->fixed_step > 0) {
    run->in_pieces = !run->checkpoint && start_needs_pieces(model->on, run->fixed_step);
    return;
  }
  outset.roots = inquire_roots(run->arkode);
  call->crossing = start_crossing(&outset);
  if (crossing_longest_step(&call->crossing, model->on, call->now) <
      2 * model->choices.settings.min_step)
    warn(&model->on->warnings, "ungraded-start",
         "steps of time.min_step = %.2g are too few to damp the initial layer, so the flux may be "
         "wrong. Lower it",
         model->choices.settings.min_step);
  run->lenient_span = start_lenient_span(&outset);
}

static int plan_fixed_step(arkbolt_model *model) {
  RunState *run = &model->run;
  Call *call = run->call;
  int flag = ARKStepSetStopTime(run->arkode, call->t_out);
  if (flag || model->choices.settings.plain_steps)
    return flag;
  double step = plan_even_step(call->now, call->t_out, run->fixed_step);
  if (call->whole_step == 0)
    call->whole_step = step;
  const double piece = start_piece(run->origin, call->now, call->whole_step);
  call->crossing.until = -INFINITY;
  if (run->in_pieces && piece < call->whole_step) {
    step = fmin(piece, call->t_out - call->now);
    call->crossing.until = run->origin + call->whole_step * LAST_PIECE;
    if (call->now == run->origin) {
      step = fmin(step, call->longest_first_step);
      flag = tables_stand_in(run->arkode, model->on, built_in("euler"), &call->saved);
    }
  }
  return flag ? flag : ARKStepSetFixedStep(run->arkode, step);
}

/* ARKODE does not report its next step when it returns at a stop time. */
static double proposed_step(const arkbolt_model *model) {
  const RunState *run = &model->run;
  const arkbolt_attempt *last = tally_last_step(&run->tally);
  double next = 0;
  (void)ARKStepGetCurrentStep(run->arkode, &next);
  const bool stopped = run->left.stopped && run->left.attempts == run->tally.attempts;
  if (!stopped || next != last->step ||
      model->choices.settings.splitting != ARKBOLT_SPLITTING_TRANSPORT)
    return next;
  const double wish =
      plan_controller_step(last->step, last->error, model->choices.method->info.order);
  return model->choices.settings.max_step > 0 ? fmin(wish, model->choices.settings.max_step) : wish;
}

static double shaped_step(const arkbolt_model *model, double step) {
  const RunState *run = &model->run;
  const double elapsed = run->call->now - run->origin, end = model->choices.settings.end;
  /* The controller does not know that the tolerance is tightening. */
  const double tightening = start_leniency(run->lenient_span, elapsed + step) /
                            start_leniency(run->lenient_span, elapsed);
  if (tightening < FAST_TIGHTENING)
    step *= pow(tightening, 0.25);
  if (model->choices.settings.splitting != ARKBOLT_SPLITTING_TRANSPORT || end == 0)
    return step;
  return plan_worthwhile_step(tally_last_step(&run->tally)->step, step,
                              fmax(end, run->call->t_out) - run->call->now);
}

static int plan_adaptive_step(arkbolt_model *model) {
  RunState *run = &model->run;
  Call *call = run->call;
  const double t = call->now, first = call->crossing.first_step;
  if (model->choices.settings.plain_steps)
    return ARKStepSetStopTime(run->arkode, call->t_out);
  int flag = ARK_SUCCESS;
  double proposed = proposed_step(model), step = first > 0 ? first : shaped_step(model, proposed);
  if (first > 0)
    proposed = run->tally.steps == 0 ? first : INFINITY;
  if (run->tally.steps == 0 && call->given_step == 0)
    flag = run_set_first_step(run, first);
  call->crossing.first_step = 0;
  const bool blind = call->tolerance.density_only = crossing_is_blind(&call->crossing, t);
  if (!flag && blind) {
    const int room = tables_stages(run->arkode) - ARKBOLT_SUN_IDLE_STAGES;
    flag = tables_stand_in(run->arkode, model->on, built_in(room >= 5 ? "ars443" : "ars222"),
                           &call->saved);
  }
  call->tolerance.factor = start_leniency(run->lenient_span, t + step - run->origin);
  double stop = call->t_out;
  if (step > 2 * model->choices.settings.min_step &&
      !(run->tally.steps == 0 && call->given_step > 0))
    stop = plan_stop(t, stop, proposed, step);
  if (blind && fmin(stop, t + proposed) > call->crossing.blind_until &&
      call->crossing.blind_until > t + model->choices.settings.min_step) {
    stop = call->crossing.blind_until;
    call->crossing.until = call->t_out; /* or a reset before each call would only near it */
  }
  if (t == run->origin)
    stop = fmin(stop, t + call->longest_first_step);
  const double longest = fmin(run_pulse_limit(model, t, call->t_out),
                              crossing_longest_step(&call->crossing, model->on, t));
  const double limit = fmax(longest, 2 * model->choices.settings.min_step);
  if (limit < stop - t)
    stop = plan_stop(t, stop, INFINITY, limit);
  return flag ? flag : ARKStepSetStopTime(run->arkode, stop);
}

static int plan_step(arkbolt_model *model) {
  Call *call = model->run.call;
  call->tolerance = (StepTolerance){.factor = 1};
  return model->run.fixed_step > 0 ? plan_fixed_step(model) : plan_adaptive_step(model);
}

int drive_notice_reset(arkbolt_model *model, N_Vector state) {
  const Call *call = model->run.call;
  if (call->started || isnan(call->t))
    return ARK_SUCCESS;
  begin_in_call(model, state);
  return plan_step(model);
}

StepTolerance drive_tolerance(const Call *call) {
  return call ? call->tolerance : (StepTolerance){.factor = 1};
}

/* Leaves ARKODE's memory as the host had it, but for its stop time. */
static int unplan_step(arkbolt_model *model) {
  RunState *run = &model->run;
  int flag = tables_restore(run->arkode, model->on, &run->call->saved);
  if (!flag && run->fixed_step > 0)
    flag = ARKStepSetFixedStep(run->arkode, run->fixed_step);
  return flag ? flag : arkbolt_clear_stop_time(run->arkode);
}

static int take_step(arkbolt_model *model, N_Vector state) {
  RunState *run = &model->run;
  Call *call = run->call;
  const long before = run->tally.steps;
  if (before >= model->choices.settings.max_steps)
    return ARK_TOO_MUCH_WORK;
  call->t = NAN;
  int flag = plan_step(model);
  if (!flag)
    flag = ARKStepEvolve(run->arkode, call->t_out, state, &call->t, ARK_ONE_STEP);
  const int restored = unplan_step(model);
  tally_settle(&run->tally, run->arkode);
  run->left = (Mark){NAN, call->t_out, 0, run->tally.attempts, flag == ARK_TSTOP_RETURN, flag < 0};
  (void)ARKStepGetCurrentTime(run->arkode, &run->left.t);
  if (flag < 0 || restored)
    return flag < 0 ? flag : restored;
  if (run->tally.steps > before) {
    crossing_note_step(&call->crossing, model->on, run->left.t - call->now,
                       call->tolerance.density_only);
    run->stalled_steps += run->left.t - call->now < plan_sliver(call->now, 0) / 2;
  }
  call->started = false;
  call->now = call->t;
  return flag;
}

/* ARKStepReset to the time reached shows only inside the step: see hook_error_weights(). */
static bool host_has_restarted(const arkbolt_model *model, double now, bool matrix_changed) {
  const RunState *run = &model->run;
  if (run->tally.steps == 0 || matrix_changed)
    return true;
  if (run->left.attempts != run->tally.attempts)
    return !run_reached(run, now);
  return run->left.failed || now != run->left.t ||
         data_signature(model->on->problem, now) != run->left.signature;
}

int drive_step(arkbolt_model *model, double t_out, N_Vector state, double *t) {
  RunState *run = &model->run;
  Call call = {.t_out = t_out, .longest_first_step = INFINITY, .crossing.until = -INFINITY};
  bool matrix_changed = false;
  (void)ARKStepGetCurrentTime(run->arkode, &call.now);
  tally_settle(&run->tally, run->arkode);
  tally_log(&run->tally, true);
  run->call = &call;
  int flag = reread_data(model->on, &matrix_changed) ? 0 : ARK_RHSFUNC_FAIL;
  if (!flag && host_has_restarted(model, call.now, matrix_changed))
    begin_in_call(model, state_view(model, state, &(View){0}));
  for (bool more = !flag; more;) {
    flag = take_step(model, state);
    more = flag >= 0 && flag != ARK_ROOT_RETURN && run->stalled_steps <= MOST_STALLED_STEPS &&
           t_out - call.now > plan_sliver(t_out, tally_last_step(&run->tally)->step) &&
           !crossing_is_over(&call.crossing, call.now);
  }
  run->call = NULL;
  tally_log(&run->tally, false);
  run->left.signature = data_signature(model->on->problem, run->left.t);
  *t = call.now;
  return flag;
}

int drive_look_back(arkbolt_model *model, double t_out, N_Vector state, double *t) {
  tally_log(&model->run.tally, true);
  tally_log(&model->run.tally, false);
  const int flag = arkbolt_clear_stop_time(model->run.arkode);
  return flag ? flag : ARKStepEvolve(model->run.arkode, t_out, state, t, ARK_NORMAL);
}
