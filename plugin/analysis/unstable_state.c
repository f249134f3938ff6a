#include "analysis/unstable_state.h"

#include "analysis/variants.h"
#include "base/wording.h"
#include "integrate/model.h"
#include "terminals/growing_mode.h"
#include <stdlib.h>

/* Coarser grids can vouch for a steady state if they hold its field within the first share, and
 * damp every mode by the second share of its speed. A cheaper solve than the third needs none. */
static const double SAME_FIELD = 0.1, DAMPED = 0.3, WORTHWHILE = 2e7;
static const double SLACK = 1e-3;                     /* of their steady solve */
static const int FEWEST_CELLS[2][2] = {{16}, {7, 3}}; /* by the dimensions and the axis */

/* They can condemn a line whose solve takes more work, if a mode grows by this share of its speed.
 */
static const double DEAR = 3e8, GROWING = 0.05;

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

/* Solves from the state that the pass has been given. False unless its field then stays near. */
static bool settles_nearby(Pass *pass) {
  static const double PATIENCE = 6; /* usual solves */
  pass->limit = pass->meter->spent + PATIENCE * pass->cost.steady;
  arkbolt_model *model = pass->subject.model;
  const size_t count = arkbolt_count(model, ARKBOLT_FIELD);
  double *given = calloc(2 * count, sizeof *given), moved = 0, size = 0;
  arkbolt_error error = {0};
  const bool is_solved =
      given && !arkbolt_get(model, ARKBOLT_FIELD, pass->t, pass->state, given, NULL) &&
      !pass_run(pass, &(Schedule){.like = &pass->subject.trace}, &error) &&
      !arkbolt_get(model, ARKBOLT_FIELD, pass->t, pass->state, given + count, NULL);
  for (size_t i = 0; is_solved && i < count; i++) {
    moved += fabs(given[count + i] - given[i]);
    size += fabs(given[i]);
  }
  free(given);
  return moved < SAME_FIELD * size;
}

/* One grade down on every axis that can spare it. Close the pass whatever this returns. */
static bool coarsen(const Pass *from, Pass *coarse) {
  Variants variants = {.run = from, .seed = from->state, .slack = SLACK};
  const int dimensions = from->layout.dimensions, *fewest = FEWEST_CELLS[dimensions - 1];
  Variant coarser = {0};
  for (int axis = 0; axis < from->refinement->axis_count; axis++)
    coarser.grades[axis] = axis < dimensions
                               ? -(from->subject.trace.cells[axis] >= 2 * fewest[axis])
                               : -variants_prepare(&variants, axis, -1);
  *coarse = (Pass){.meter = from->meter, .t = from->t};
  const bool is_open = variant_open(&variants, coarser, coarse, NULL) == ARKBOLT_OK;
  variants_clear(&variants);
  return is_open;
}

static bool hunt_on(const Pass *pass, Hunt hunt, Mode *mode) {
  arkbolt_model *model = pass->subject.model;
  return growing_mode_find(model->on, &model->whole, pass->t, pass->state, hunt, mode);
}

/* One or two grades down. False unless their verdict is clear. */
static bool find_coarsely(const Pass *pass, double pace, Mode *mode) {
  Pass passes[2] = {0}, *coarse = passes;
  bool is_near = coarsen(pass, coarse);
  if (is_near && coarse->cost.steady > WORTHWHILE)
    is_near = coarsen(passes, ++coarse);
  is_near = is_near && settles_nearby(coarse);
  bool is_clear = is_near && hunt_on(coarse, (Hunt){pace, DAMPED}, mode) && mode->rate <= 0;
  if (is_near && !is_clear && pass->layout.dimensions == 1 && pass->cost.steady > DEAR)
    is_clear = hunt_on(coarse, (Hunt){pace, 0}, mode) && mode->rate > GROWING * mode->omega;
  pass_close(&passes[1]);
  pass_close(&passes[0]);
  return is_clear;
}

static bool find_mode(const Pass *pass, double t, N_Vector state, Mode *mode) {
  arkbolt_model *model = pass->subject.model;
  Hunt hunt = {0};
  *mode = (Mode){0};
  if (!growing_mode_pace(model->on, t, state, &hunt.pace))
    return false;
  if (hunt.pace == 0 || (pass->subject.steady && pass->cost.steady > WORTHWHILE &&
                         find_coarsely(pass, hunt.pace, mode)))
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

static arkbolt_status examine_reached(const Pass *pass, PassedState reached, const char *what,
                                      UnstableState *found, arkbolt_error *error) {
  Mode mode = {0};
  TRY(examine(pass, reached.t, reached.state, &mode, found, error));
  if (mode.rate > 0 && hypot(mode.rate, mode.omega) * reached.step > LONG_STEP)
    report(pass, mode, what,
           "The steps are too long to follow that; set time.max_step to a tenth of its period",
           found);
  return ARKBOLT_OK;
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
  const PassedState last = {pass->t, pass->statistics.last_step, pass->state};
  TRY(examine_reached(pass, last, "the last state", found, error));
  for (int k = 0; k < pass->passed.count && !found->name; k++) {
    const PassedState passed = pass->passed.list[k];
    const Sentence what =
        sentence("the state at t = %s", T_TEXT(&subject->setup.problem, passed.t));
    TRY(examine_reached(pass, passed, what.text, found, error));
  }
  return ARKBOLT_OK;
}
