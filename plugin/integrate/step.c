/* Drives ARKODE towards an output time, one step at a time. */
#include "integrate/model.h"

#include "base/wording.h"
#include "integrate/plan.h"
#include <math.h>

/* Adaptive steps between two looks for a runaway. */
enum { RUNAWAY_INTERVAL = 64 };

static const char *explanation(const arkbolt_model *model, int flag) {
  const bool fixed = run_has_fixed_step(model);
  if (flag == ARK_TOO_MUCH_ACC)
    return "the tolerance is below round-off: raise time.rtol or time.atol";
  if (flag == ARK_ERR_FAILURE && model->choices.settings.min_step > 0)
    return "the tolerance needs a step below time.min_step";
  if (flag == ARK_ERR_FAILURE)
    return "no step meets the tolerance: the solution may blow up there";
  if (flag == ARK_CONV_FAILURE)
    return fixed ? "shorten the step, or let it adapt" : "the solution may blow up there";
  return flag == ARK_MEM_FAIL ? "out of memory" : "see ARKODE's manual for that flag";
}

static arkbolt_status arkode_failure(const arkbolt_model *model, int flag, double t,
                                     arkbolt_error *error) {
  const arkbolt_error *fault = model->on->fault;
  const Phrase when = with_unit(model->on->problem->time_unit, t);
  const bool own = flag == ARK_RHSFUNC_FAIL || flag == ARK_CONV_FAILURE || flag == ARK_NLS_OP_ERR;
  if (own && fault->code && (flag != ARK_CONV_FAILURE || fault->key[0]))
    return pass_fault(model->on, error);
  if (own && fault->code) {
    report_error(error, fault->code, "", "%.800s: %s", fault->message, explanation(model, flag));
  } else if (flag == ARK_TOO_MUCH_WORK) {
    report_error(error, ARKBOLT_CODE_LIMIT, "", "reached time.max_steps = %ld at t = %s",
                 model->run.tally.steps, when.text);
  } else {
    report_error(error, flag == ARK_MEM_FAIL ? ARKBOLT_CODE_MEMORY : ARKBOLT_CODE_CONVERGENCE, "",
                 "ARKODE stopped at t = %s with the flag %d: %s", when.text, flag,
                 explanation(model, flag));
  }
  report_where(error, model->on->problem, NAN, t);
  return ARKBOLT_FAILED;
}

/* A stage solve is often the first to fail on a solution that has blown up for another reason. */
static bool has_blown_up(Discretisation *on, double t, N_Vector state) {
  const arkbolt_error symptom = *on->fault;
  if (!diagnose(on, AT_RECORD, t, state))
    return true;
  *on->fault = symptom;
  return false;
}

static arkbolt_status check_step(arkbolt_model *model, N_Vector state, double t,
                                 arkbolt_error *error) {
  const RunState *run = &model->run;
  Discretisation *on = model->on;
  if (!isfinite(N_VWrmsNorm(state, state)) && !diagnose(on, AT_RECORD, t, state))
    return pass_fault(on, error);
  for (Side side = EXPLICIT; side < SIDES; side++)
    if (on->traits.has_side[side] && on->counts.evaluations[side] == 0 && run->tally.steps > 0)
      return REFUSE(error, "", "ARKODE's right-hand side never calls arkbolt_%s_rhs",
                    side == EXPLICIT ? "explicit" : "implicit");
  if (run->stalled_steps > MOST_STALLED_STEPS) {
    report_error(error, ARKBOLT_CODE_UNSTABLE, "",
                 "the step has vanished at t = %s: the solution may blow up there",
                 T_TEXT(on->problem, t));
    report_where(error, on->problem, NAN, t);
    return ARKBOLT_FAILED;
  }
  bool sound = true;
  if (run->fixed_step == 0)
    sound = run->tally.steps % RUNAWAY_INTERVAL != 0 || diagnose(on, BETWEEN_STEPS, t, state);
  else if (run->tally.logged == 1) /* a whole step, not the pieces of a start */
    sound = watch_follow(&model->watch, on, t, tally_last_step(&run->tally)->step, state);
  return sound ? ARKBOLT_OK : pass_fault(on, error);
}

static arkbolt_status take_step(arkbolt_model *model, double t_out, N_Vector state, double *t,
                                arkbolt_error *error) {
  N_Vector own = state_view(model, state, &(View){0});
  const int flag = drive_step(model, t_out, state, t);
  if (flag == ARK_CONV_FAILURE && model->run.tally.steps > 0 && has_blown_up(model->on, *t, own))
    return pass_fault(model->on, error);
  if (flag < 0)
    return arkode_failure(model, flag, *t, error);
  if (flag == ARK_ROOT_RETURN)
    return ARKBOLT_ROOT_FOUND;
  if (t_out - *t <= plan_sliver(*t, tally_last_step(&model->run.tally)->step)) {
    *t = t_out;
    if (model->run.fixed_step > 0)
      stage_solver_forget(&model->stages);
  }
  return check_step(model, own, *t, error);
}

/* ARKODE has reached t_out already, after a root or the host's own call, or is a sliver short. */
static arkbolt_status hand_back(arkbolt_model *model, double now, double last_step, double t_out,
                                N_Vector state, double *t, arkbolt_error *error) {
  const Mark *left = &model->run.left;
  const bool unstarted = inquire_unstarted(model->run.arkode);
  if (left->failed && left->t == now && !unstarted)
    return REFUSE(error, "", "the last step failed: call ARKStepReset before you go on");
  const double earliest = unstarted ? now : now - last_step;
  if (t_out < earliest - plan_sliver(now, 0))
    return REFUSE(error, "", "the output time %g is before t = %g, which the run has left behind",
                  t_out, earliest);
  int flag = stop_time_clear(model->run.arkode);
  if (!flag && !unstarted)
    flag = ARK(Evolve)(model->run.arkode, fmin(t_out, now), state, t, ARK_NORMAL);
  if (flag < 0)
    return arkode_failure(model, flag, now, error);
  if (flag == ARK_ROOT_RETURN)
    return ARKBOLT_ROOT_FOUND;
  *t = t_out;
  return ARKBOLT_OK;
}

static arkbolt_status check_call(arkbolt_model *model, double t_out, N_Vector state,
                                 arkbolt_error *error) {
  if (!state_view(model, state, &(View){0}))
    return refuse_vector(model, error);
  if (vector_kind(state) != model->run.vector_kind)
    return REFUSE(error, "", "the state is another kind of vector than the one that was attached");
  if (!isfinite(t_out))
    return REFUSE(error, "", "the output time %g must be finite", t_out);
  if (!run_is_untouched(model, t_out))
    (void)run_read_options(&model->run);
  if (model->run.fixed_step < 0)
    return REFUSE(error, "time.step", "ARKODE's fixed step is negative, but time runs forward");
  if (model->run.fixed_step == 0 && model->choices.method->info.embedded_order == 0)
    return REFUSE(error, "time.method", "%s has no embedding to adapt the step with",
                  model->choices.method->info.name);
  return ARKBOLT_OK;
}

arkbolt_status arkbolt_step(arkbolt_model *model, double t_out, N_Vector state, double *t,
                            arkbolt_error *error) {
  if (!model || !model->run.arkode || !t)
    return REFUSE(error, "", "attach the model first, and pass the time's address");
  const arkbolt_status status = check_call(model, t_out, state, error);
  if (status)
    return status;
  double now = 0, last_step = 0;
  (void)ARK(GetCurrentTime)(model->run.arkode, &now);
  (void)ARK(GetLastStep)(model->run.arkode, &last_step);
  model->on->fault->code = ARKBOLT_CODE_NONE;
  model->run.tally.logged = 0;
  /* A sliver of an interval is not worth a step, and would spoil the next one. */
  if (t_out - now <= plan_sliver(now, last_step))
    return hand_back(model, now, last_step, t_out, state, t, error);
  return take_step(model, t_out, state, t, error);
}

arkbolt_status arkbolt_advance(arkbolt_model *model, double t_out, N_Vector state, double *t,
                               arkbolt_error *error) {
  arkbolt_status status = ARKBOLT_OK;
  do
    status = arkbolt_step(model, t_out, state, t, error);
  while (!status && *t != t_out);
  return status ? status : arkbolt_diagnose(model, *t, state, error);
}
