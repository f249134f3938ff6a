/* Drives ARKODE towards an output time, one step at a time. */
#include "arkode/model.h"

#include "arkode/drive.h"
#include "arkode/inquire.h"
#include "arkode/plan.h"
#include "base/report.h"
#include <math.h>

/* Adaptive steps between two looks for a runaway. */
enum { RUNAWAY_INTERVAL = 64 };

static const char *explanation(const arkbolt_model *model, int flag) {
  const bool fixed = run_has_fixed_step(model);
  if (flag == ARK_TOO_MUCH_ACC)
    return "the tolerance is below round-off: raise time.rtol or time.atol";
  if (flag == ARK_ERR_FAILURE && model->settings.min_step > 0)
    return "the tolerance needs a step below time.min_step";
  if (flag == ARK_ERR_FAILURE)
    return "no step meets the tolerance: the solution may blow up there";
  if (flag == ARK_CONV_FAILURE)
    return fixed ? "shorten the step, or let it adapt" : "the solution may blow up there";
  return flag == ARK_MEM_FAIL ? "out of memory" : "see ARKODE's manual for that flag";
}

static arkbolt_status arkode_failure(const arkbolt_model *model, int flag, double t,
                                     arkbolt_error *error) {
  const arkbolt_error *fault = &model->system.fault;
  const bool own = flag == ARK_RHSFUNC_FAIL || flag == ARK_CONV_FAILURE || flag == ARK_NLS_OP_ERR;
  if (flag == ARK_TOO_MUCH_WORK)
    return FAIL(error, ARKBOLT_CODE_LIMIT, "reached time.max_steps = %ld at t = %g",
                model->run.tally.steps, t);
  if (own && fault->message[0] && (flag != ARK_CONV_FAILURE || fault->key[0]))
    return model_failure(model, error);
  if (own && fault->message[0])
    return FAIL(error, ARKBOLT_CODE_CONVERGENCE, "%.800s: %s", fault->message,
                explanation(model, flag));
  char *name = ARKStepGetReturnFlagName(flag);
  report_error(error, ARKBOLT_CODE_CONVERGENCE, "", "ARKODE stopped at t = %g with %s: %s", t,
               name ? name : "an error", explanation(model, flag));
  free(name);
  return ARKBOLT_FAILED;
}

/* A stage solve is often the first to fail on a solution that has blown up for another reason. */
static bool has_blown_up(arkbolt_model *model, double t, const double *state) {
  const arkbolt_error symptom = model->system.fault;
  if (!diagnose_state(&model->system, &model->warnings, t, state, true))
    return true;
  model->system.fault = symptom;
  return false;
}

static arkbolt_status check_step(arkbolt_model *model, const double *state, double t,
                                 arkbolt_error *error) {
  const RunState *run = &model->run;
  if (!isfinite(arrays_norm(&model->solve.arrays, state, state)) &&
      !diagnose_state(&model->system, &model->warnings, t, state, true))
    return model_failure(model, error);
  if (run->stalled_steps > MOST_STALLED_STEPS)
    return FAIL(error, ARKBOLT_CODE_UNSTABLE,
                "the step has vanished at t = %.17g: the solution may blow up there", t);
  bool sound = true;
  if (run->fixed_step == 0)
    sound = run->tally.steps % RUNAWAY_INTERVAL != 0 || diagnose_runaway(&model->system, t, state);
  else if (run->tally.logged == 1) /* a whole step, not the pieces of a start */
    sound = watch_follow(&model->watch, &model->solve, &model->settings, &model->warnings, t,
                         tally_last_step(&run->tally)->step, state);
  return sound ? ARKBOLT_OK : model_failure(model, error);
}

static arkbolt_status take_step(arkbolt_model *model, double t_out, N_Vector state, double *t,
                                arkbolt_error *error) {
  const double *data = state_data(model, state);
  const int flag = drive_step(model, t_out, state, t);
  if (flag == ARK_CONV_FAILURE && model->run.tally.steps > 0 && has_blown_up(model, *t, data))
    return model_failure(model, error);
  if (flag < 0)
    return arkode_failure(model, flag, *t, error);
  if (flag == ARK_ROOT_RETURN)
    return ARKBOLT_ROOT_FOUND;
  if (t_out - *t <= plan_sliver(*t, tally_last_step(&model->run.tally)->step)) {
    *t = t_out;
    if (model->run.fixed_step > 0)
      stage_solver_forget(&model->stages);
  }
  return check_step(model, data, *t, error);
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
  const int flag = unstarted ? ARK_SUCCESS : drive_look_back(model, fmin(t_out, now), state, t);
  if (flag < 0)
    return arkode_failure(model, flag, now, error);
  if (flag == ARK_ROOT_RETURN)
    return ARKBOLT_ROOT_FOUND;
  *t = t_out;
  return ARKBOLT_OK;
}

static arkbolt_status check_call(arkbolt_model *model, double t_out, N_Vector state,
                                 arkbolt_error *error) {
  if (!state_data(model, state))
    return refuse_vector(model, error);
  if (vector_kind(state) != model->run.vector_kind)
    return REFUSE(error, "", "the state is another kind of vector than the one that was attached");
  if (!isfinite(t_out))
    return REFUSE(error, "", "the output time %g must be finite", t_out);
  if (!run_read_options(model, t_out))
    return NO_MEMORY(error);
  if (model->run.fixed_step < 0)
    return REFUSE(error, "time.step", "ARKODE's fixed step is negative, but time runs forward");
  if (model->run.fixed_step == 0 && model->method->info.embedded_order == 0)
    return REFUSE(error, "time.method", "%s has no embedding to adapt the step with",
                  model->method->info.name);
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
  (void)ARKStepGetCurrentTime(model->run.arkode, &now);
  (void)ARKStepGetLastStep(model->run.arkode, &last_step);
  model->system.fault.message[0] = model->system.fault.key[0] = '\0';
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
