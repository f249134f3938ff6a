#include "analysis/unstable_state.h"

#include "analysis/variants.h"
#include "integrate/model.h"
#include "terminals/circuit.h"
#include "terminals/growing_mode.h"

/* An implicit step damps a mode that turns or grows by more than this within it. */
static const double LONG_STEP = 1;

/* Coarser grids can vouch for a steady state if they carry its current within the first share, and
 * damp every mode by the second share of its speed. A cheaper solve than the third needs none. */
static const double SAME_CURRENT = 0.1, DAMPED = 0.3, WORTHWHILE = 2e7;
static const double SLACK = 1e-3; /* of their steady solve */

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

/* NaN if it cannot be read. */
static double largest_current(const Pass *pass) {
  Discretisation *on = pass->subject.model->on, *device = device_of(on);
  Reading readings[MAX_TERMINALS];
  N_Vector part = circuit_enter(on, pass->t, pass->state, &(View){0});
  const bool is_read = part && device->ops->terminals->read(device, pass->t, part, part, readings);
  circuit_leave(on);
  double largest = NAN;
  for (int k = 0; is_read && k < terminal_count(device); k++)
    largest = fmax(largest, fabs(readings[k].current));
  return largest;
}

static bool is_clearly_stable(const Pass *pass, double pace) {
  Variants variants = {.run = pass, .seed = pass->state, .slack = SLACK};
  Variant coarser = {0};
  for (int axis = 0; axis < pass->refinement->axis_count; axis++)
    coarser.grades[axis] =
        -(axis < pass->layout.dimensions || variants_prepare(&variants, axis, -1));
  Pass coarse = {.meter = pass->meter, .t = pass->t};
  Mode mode = {0};
  const bool is_stable =
      !variant_open(&variants, coarser, &coarse, NULL) &&
      !arkbolt_steady(coarse.subject.model, coarse.t, coarse.state, NULL) &&
      fabs(largest_current(&coarse) / largest_current(pass) - 1) < SAME_CURRENT &&
      growing_mode_find(coarse.subject.model->on, &coarse.subject.model->whole, coarse.t,
                        coarse.state, (Hunt){pace, DAMPED}, &mode) &&
      mode.rate <= 0;
  pass_close(&coarse);
  variants_clear(&variants);
  return is_stable;
}

static bool find_mode(const Pass *pass, double t, N_Vector state, Mode *mode) {
  arkbolt_model *model = pass->subject.model;
  Hunt hunt = {0};
  *mode = (Mode){0};
  if (!growing_mode_pace(model->on, t, state, &hunt.pace))
    return false;
  if (hunt.pace == 0 || (pass->subject.steady && pass->cost.steady > WORTHWHILE &&
                         is_clearly_stable(pass, hunt.pace)))
    return true;
  return growing_mode_find(model->on, &model->whole, t, state, hunt, mode);
}

static arkbolt_status examine(const Pass *pass, double t, N_Vector state, Mode *mode,
                              UnstableState *found, arkbolt_error *error) {
  Discretisation *on = pass->subject.model->on;
  const Counts counts = on->counts;
  const bool is_known = find_mode(pass, t, state, mode);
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
