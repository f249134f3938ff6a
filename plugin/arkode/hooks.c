#include "arkode/hooks.h"

#include "arkode/drive.h"
#include "arkode/inquire.h"
#include <math.h>

static int begin_under_evolve(arkbolt_model *model, double t, N_Vector state, N_Vector weights) {
  RunState *run = &model->run;
  const double end = model->settings.end;
  const double horizon = end > t && isfinite(end) ? end : t + system_transit_time(&model->system);
  const double jump =
      run_reached(run, t) ? tally_jump(&run->tally, run->arkode, t, state, weights) : INFINITY;
  const Outset outset = run_begin(model, t, horizon, state_data(model, state));
  run->ungraded = !run->checkpoint && jump > 1;
  if (run->fixed_step != 0 || model->settings.plain_steps)
    return ARK_SUCCESS;
  if (outset.given_step != 0) /* after ARKStepReset, ARKODE would go on with its last step */
    return jump > 1 && !outset.fresh ? ARKStepSetInitStep(run->arkode, outset.given_step) : 0;
  return run_set_first_step(run, start_unshaped_step(&outset, jump));
}

static int notice_start(arkbolt_model *model, double t, N_Vector state, N_Vector weights) {
  RunState *run = &model->run;
  tally_settle(&run->tally, run->arkode);
  if (run->call)
    return drive_notice_reset(model, state_data(model, state));
  return inquire_unstarted(run->arkode) ? begin_under_evolve(model, t, state, weights) : 0;
}

int hook_error_weights(N_Vector state, N_Vector weights, void *model) {
  arkbolt_model *self = model;
  double t = 0;
  if (arkbolt_error_weights(state, weights, model) || ARKStepGetCurrentTime(self->run.arkode, &t) ||
      notice_start(self, t, state, weights))
    return -1;
  const System *system = &self->system;
  const StepTolerance tolerance = drive_tolerance(self->run.call);
  double *values = state_data(self, weights);
  const double faintness = faint_follow(&self->run.faint, system, state_data(self, state), values,
                                        t, self->settings.rtol);
  const double factor = faintness * tolerance.factor / (tolerance.untested ? UNSEEN : 1);
  if (factor != 1)
    N_VScale(1 / factor, weights, weights);
  if (tolerance.density_only)
    for (ptrdiff_t cell = 0; cell < system->size; cell += system->cell_size)
      for (int k = 1; k < system->cell_size; k++)
        values[cell + k] *= UNSEEN;
  return 0;
}

static void warn_of_start(arkbolt_model *model, double step) {
  const System *system = &model->system;
  if (run_has_fixed_step(model) && system->implicit_terms &&
      step > system->problem.epsilon * system_free_path(system))
    warn(&model->warnings, "ungraded-start",
         "a fixed step of %.2g jumps over the initial layer, which lowers the order to 1 unless "
         "the data are in equilibrium. %s",
         step,
         model->settings.plain_steps ? "Switch time.shaping on"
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
      (!run->call && !system_reread(&model->system, t, &matrix_changed)))
    return -1;
  if (step != 0 && model->system.implicit_terms)
    system_expect_step(&model->system, fabs(step));
  const bool shaped = run->call && !model->settings.plain_steps;
  const bool cut_short =
      run->in_pieces && start_is_unfinished(&model->system, t - run->origin, step);
  if (!shaped && (run->ungraded || cut_short || (steps == 0 && !run->checkpoint)))
    warn_of_start(model, fabs(step));
  run->ungraded = false;
  if (!run->call)
    run_warn_of_interpolant(model, steps + 1);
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
  tally_judge(&run->tally, drive_tolerance(run->call).untested && error <= 1 ? 0 : error);
  const double limit = run->call ? INFINITY : run_pulse_limit_ahead(self, t);
  if (isfinite(limit) && (*step == 0 || limit < *step))
    *step = limit;
  return 0;
}
