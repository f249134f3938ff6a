/* The steps of one call of arkbolt_step. What a step needs in ARKODE's memory is put there for that
 * step alone. */
#include "integrate/model.h"

#include "integrate/plan.h"
#include <math.h>

/* The pieces of a first step double, so only the last ends beyond this share of it. */
static const double LAST_PIECE = 0.75;

/* A blind step tolerates this many times what is left of the layer, since an embedding need not
 * damp it and an explicit side may magnify it. */
static const double LAYER_MARGIN = 1000;

/* A tolerance that falls to this share within a step would have that step rejected. */
static const double FAST_TIGHTENING = 0.5;

enum { FACTORIZATION_STEPS = 4 };

static const Crossing NO_CROSSING = {.longest_first_step = INFINITY, .until = -INFINITY};

static void begin_in_call(arkbolt_model *model, N_Vector state) {
  RunState *run = &model->run;
  Call *call = run->call;
  Outset outset = run_begin(model, call->now, call->t_out, state);
  call->given_step = outset.given_step;
  if (model->choices.settings.plain_steps)
    return;
  call->crossing.longest_first_step = start_longest_step(&outset, run->fixed_step);
  if (run->fixed_step > 0) {
    run->in_pieces = run->checkpoint == 0 && model->on->traits.has_side[IMPLICIT] &&
                     run->fixed_step > outset.scales.fastest / 4;
    return;
  }
  outset.roots = inquire_roots(run->arkode);
  start_crossing(&outset, &call->crossing);
  if (call->crossing.layer > 0)
    run->followed_layer = 0;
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
  int flag = ARK_SUCCESS;
  double step = plan_even_step(call->now, call->t_out, run->fixed_step);
  if (call->whole_step == 0)
    call->whole_step = step;
  const double piece = start_piece(run->origin, call->now, call->whole_step);
  call->crossing.until = -INFINITY;
  if (run->in_pieces && piece < call->whole_step) {
    step = fmin(piece, call->t_out - call->now);
    call->crossing.until = run->origin + call->whole_step * LAST_PIECE;
    if (call->now == run->origin) {
      step = fmin(step, call->crossing.longest_first_step);
      flag = tables_stand_in(run->arkode, run->halves, "euler", &call->saved);
    }
  }
  return flag ? flag : ARK(SetFixedStep)(run->arkode, step);
}

/* ARKODE does not report its next step when it returns at a stop time, so the integral controller's
 * stands in. */
static double proposed_step(const arkbolt_model *model) {
  const RunState *run = &model->run;
  const arkbolt_attempt *last = tally_last_step(&run->tally);
  double next = 0;
  (void)ARK(GetCurrentStep)(run->arkode, &next);
  const bool stopped = run->left.stopped && run->left.attempts == run->tally.attempts;
  if (!stopped || next != last->step ||
      model->choices.settings.splitting != ARKBOLT_SPLITTING_TRANSPORT)
    return next;
  const arkbolt_settings *settings = model->on->settings;
  const double growth = SAFETY * pow(ERROR_BIAS * last->error, -1. / settings->method->info.order);
  const double wish = growth > LEAST_GROWTH ? next * fmin(growth, MOST_GROWTH) : next;
  return settings->max_step > 0 ? fmin(wish, settings->max_step) : wish;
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
  /* A longer step needs a factorization, which only pays if it saves enough steps. */
  const double last = tally_last_step(&run->tally)->step;
  const double left = fmax(end, run->call->t_out) - run->call->now;
  return last > 0 && last < step && left / last - left / step < FACTORIZATION_STEPS ? last : step;
}

static int plan_adaptive_step(arkbolt_model *model) {
  RunState *run = &model->run;
  Call *call = run->call;
  const double t = call->now, first = call->crossing.first_step;
  int flag = ARK_SUCCESS;
  double proposed = proposed_step(model), step = first > 0 ? first : shaped_step(model, proposed);
  if (first > 0)
    proposed = run->tally.steps == 0 ? first : INFINITY;
  if (run->tally.steps == 0 && call->given_step == 0)
    flag = run_set_first_step(run, first);
  call->crossing.first_step = 0;
  const bool blind = crossing_is_blind(&call->crossing, t);
  call->kinetic_leniency = blind ? LAYER_MARGIN * call->crossing.layer : 1;
  if (!flag && blind) {
    const int room = tables_stages(run->arkode) - ARKBOLT_SUN_IDLE_STAGES;
    flag = tables_stand_in(run->arkode, run->halves, room >= 5 ? "ars443" : "ars222", &call->saved);
  }
  call->leniency = start_leniency(run->lenient_span, t + step - run->origin);
  double stop = call->t_out;
  if (model->choices.settings.min_step == 0) {
    stop = pulses_last_stop(model->on->problem, t, stop, model->choices.settings.max_step);
    stop = pulses_next_stop(model->on->problem, t, stop);
  }
  if (step > 2 * model->choices.settings.min_step &&
      !(run->tally.steps == 0 && call->given_step > 0))
    stop = plan_stop(t, stop, proposed, step);
  if (blind && fmin(stop, t + proposed) > call->crossing.blind_until &&
      call->crossing.blind_until > t + model->choices.settings.min_step) {
    stop = call->crossing.blind_until;
    call->crossing.until = call->t_out; /* or a reset before each call would only near it */
  }
  if (t == run->origin)
    stop = fmin(stop, t + call->crossing.longest_first_step);
  double longest = fmin(run_pulse_limit(model, t, call->t_out),
                        crossing_longest_step(&call->crossing, model->on, t));
  if (run->leaps.count > 0) /* ARKODE would go on at a leap's length */
    longest = fmin(longest, model->choices.settings.max_step);
  const double limit = fmax(longest, 2 * model->choices.settings.min_step);
  if (limit < stop - t)
    stop = plan_stop(t, stop, INFINITY, limit);
  return flag ? flag : ARK(SetStopTime)(run->arkode, stop);
}

/* Its error has been tested, and it needs no start. */
static int plan_leap_step(arkbolt_model *model) {
  RunState *run = &model->run;
  Call *call = run->call;
  const double end = run->leaps.path.t;
  call->crossing = NO_CROSSING;
  run->own_first_step = 0;
  int flag = tables_stand_in(run->arkode, run->halves, "euler", &call->saved);
  if (!flag)
    flag = ARK(SetFixedStep)(run->arkode, end - call->now);
  return flag ? flag : ARK(SetStopTime)(run->arkode, end);
}

static int plan_step(arkbolt_model *model) {
  if (model->run.call->is_leap)
    return plan_leap_step(model);
  return model->run.fixed_step > 0 ? plan_fixed_step(model) : plan_adaptive_step(model);
}

/* Leaves ARKODE's memory as the host had it, but for its stop time. */
static int unplan_step(arkbolt_model *model) {
  RunState *run = &model->run;
  int flag = tables_restore(run->arkode, run->halves, &run->call->saved);
  if (!flag && (run->fixed_step > 0 || run->call->is_leap))
    flag = ARK(SetFixedStep)(run->arkode, run->fixed_step);
  return flag ? flag : stop_time_clear(run->arkode);
}

static int take_step(arkbolt_model *model, N_Vector state) {
  RunState *run = &model->run;
  Call *call = run->call;
  const long before = run->tally.steps;
  if (before >= model->choices.settings.max_steps)
    return ARK_TOO_MUCH_WORK;
  double t = call->now;
  int flag = ARK(SetStopTime)(run->arkode, call->t_out);
  if (!flag && !model->choices.settings.plain_steps)
    flag = plan_step(model);
  if (!flag)
    flag = ARK(Evolve)(run->arkode, call->t_out, state, &t, ARK_ONE_STEP);
  const int restored = unplan_step(model);
  if (!tally_settle(&run->tally, run->arkode))
    flag = ARK_MEM_FAIL;
  run->left = (Mark){NAN, call->t_out, 0, run->tally.attempts, flag == ARK_TSTOP_RETURN, flag < 0};
  (void)ARK(GetCurrentTime)(run->arkode, &run->left.t);
  if (flag < 0 || restored)
    return flag < 0 ? flag : restored;
  if (run->tally.steps > before) {
    crossing_note_step(&call->crossing, model->on, run->left.t - call->now,
                       call->kinetic_leniency > 1);
    run->stalled_steps += run->left.t - call->now < plan_sliver(call->now, 0) / 2;
  }
  call->now = t;
  return flag;
}

static bool host_has_restarted(const arkbolt_model *model, const Call *call) {
  const RunState *run = &model->run;
  if (run->tally.steps == 0 || run->data_changed ||
      (!run_is_untouched(model, call->t_out) && inquire_unstarted(run->arkode)))
    return true;
  return run->left.attempts == run->tally.attempts &&
         (run->left.failed || data_signature(model->on->problem, call->now) != run->left.signature);
}

int drive_step(arkbolt_model *model, double t_out, N_Vector state, double *t) {
  RunState *run = &model->run;
  Call call = {.t_out = t_out, .leniency = 1, .kinetic_leniency = 1, .crossing = NO_CROSSING};
  (void)ARK(GetCurrentTime)(run->arkode, &call.now);
  (void)tally_settle(&run->tally, run->arkode);
  run->tally.logging = true;
  run->call = &call;
  int flag = model_reread(model) ? 0 : ARK_RHSFUNC_FAIL;
  if (!flag && host_has_restarted(model, &call))
    begin_in_call(model, state_view(model, state, &(View){0}));
  call.is_leap = !flag && leap_find(model, call.now, t_out, state_view(model, state, &(View){0}));
  for (bool more = !flag; more;) {
    flag = take_step(model, state);
    more = flag >= 0 && flag != ARK_ROOT_RETURN && run->stalled_steps <= MOST_STALLED_STEPS &&
           t_out - call.now > plan_sliver(t_out, tally_last_step(&run->tally)->step) &&
           (call.crossing.layer > 1 || call.crossing.steps_to_follow > 0 ||
            call.now < call.crossing.until);
  }
  if (call.is_leap && flag >= 0) /* ARKODE's sum loses a density that has fallen by many digits */
    vector_copy(state_view(model, state, &(View){0}), run->leaps.path.state);
  run->call = NULL;
  run->tally.logging = false;
  run->left.signature = data_signature(model->on->problem, run->left.t);
  *t = call.now;
  return flag;
}
