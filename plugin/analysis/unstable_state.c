#include "analysis/unstable_state.h"

#include "integrate/model.h"
#include "terminals/growing_mode.h"

/* An implicit step damps a mode that turns or grows by more than this within it. */
static const double LONG_STEP = 1;

static Sentence describe(const arkbolt_problem *problem, Mode mode) {
  const arkbolt_unit unit = problem->time_unit;
  const double cycles = mode.omega / (2 * M_PI);
  if (!unit.text)
    return sentence("a small disturbance grows at the rate %.4g, with the frequency %.4g",
                    mode.rate, cycles);
  const double per_second = 1e12 / unit.scale;
  return sentence("a small disturbance grows at %.4g /s, with a frequency of %.4g GHz",
                  mode.rate * per_second, cycles * per_second / 1e9);
}

static arkbolt_status examine(const Pass *pass, double t, N_Vector state, Mode *mode,
                              UnstableState *found, arkbolt_error *error) {
  arkbolt_model *model = pass->subject.model;
  Discretisation *on = model->on;
  const Counts counts = on->counts;
  const bool is_known = growing_mode_find(on, &model->whole, t, state, mode);
  on->counts = counts;
  if (!is_known && on->fault->code == ARKBOLT_CODE_STOPPED)
    return pass_fault(on, error);
  if (!is_known)
    *found = (UnstableState){
        .name = "unknown-stability",
        .message = sentence("the state may be unstable, and that could not be checked: %.300s. "
                            "Disturb it in a run in time",
                            on->fault->message)};
  return ARKBOLT_OK;
}

static void report(const Pass *pass, Mode mode, const char *what, const char *remedy,
                   UnstableState *found) {
  *found = (UnstableState){"unstable-state",
                           sentence("%s is unstable: %.200s. %s", what,
                                    describe(&pass->subject.setup.problem, mode).text, remedy),
                           mode.rate, mode.omega / (2 * M_PI)};
}

arkbolt_status unstable_state_find(const Pass *pass, UnstableState *found, arkbolt_error *error) {
  const Subject *subject = &pass->subject;
  Mode mode = {0};
  *found = (UnstableState){0};
  if (subject->steady) {
    TRY(examine(pass, pass->t, pass->state, &mode, found, error));
    if (mode.rate > 0)
      report(pass, mode, "the steady state",
             "Run in time from device.start = equilibrium to see what the device does", found);
    return ARKBOLT_OK;
  }
  if (subject->setup.problem.start == ARKBOLT_START_STEADY && !pass->seed)
    TRY(examine(pass, 0, subject->model->operating_point, &mode, found, error));
  if (mode.rate > 0) {
    report(pass, mode, "the steady state that the run starts from",
           "Unless the data disturb it, the run may stay there; start from equilibrium", found);
    return ARKBOLT_OK;
  }
  TRY(examine(pass, pass->t, pass->state, &mode, found, error));
  if (mode.rate > 0 && hypot(mode.rate, mode.omega) * pass->statistics.last_step > LONG_STEP)
    report(pass, mode, "the last state",
           "The steps are too long to follow that; set time.max_step to a tenth of its period",
           found);
  return ARKBOLT_OK;
}
