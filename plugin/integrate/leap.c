#include "integrate/model.h"

#include "base/function.h"
#include "integrate/plan.h"
#include <float.h>

/* In collision times: no shorter step is tried. */
static const double SHORTEST = 1000;

/* Over a leap's approach the data follow a parabola, to within this share of their slope. No
 * parabola bends by more than 2. */
static const double SMOOTH = 0.1, MOST_BEND = 2.5;

/* Where that is tried, as shares of the approach. No ripple keeps step with them all. */
static const double TRIED_AT[] = {1, 0.8541, 0.5772, 0.2361};

/* The steps before a try after a refusal. Each further one doubles them. */
enum { LEAST_PATIENCE = 4 };

static bool may_leap(const arkbolt_model *model) {
  const Discretisation *on = model->on;
  const RunState *run = &model->run;
  return model->leap_limits.longest > 0 && run->is_own &&
         model->choices.settings.module_terms_only && run->fixed_step == 0 &&
         run->call->given_step == 0 && run->tally.steps >= run->leaps.next_try &&
         on->traits.self_consistent && !on->traits.conserves_mass && !on->is_disturbed &&
         !on->traits.has_side[EXPLICIT] && on->ops->note_stage && !on->device;
}

/* As Approach has it, of one function; INFINITY unless that is smooth, and its slope stands out
 * from round-off. A ripple too faint to see may still be steeper than the ramp that carries it. */
static double bend_of(const arkbolt_model *model, const arkbolt_function *function, double to,
                      double length) {
  const arkbolt_problem *problem = model->on->problem;
  const double from = to - length, span = RATE_SPAN * length;
  const double start = function_signature(problem, function, from);
  const double end = function_signature(problem, function, to);
  const double first = function_signature(problem, function, from + span) - start;
  const double last = end - function_signature(problem, function, to - span);
  const double size = fmax(fabs(first), fabs(last));
  const double noise = DBL_EPSILON * (fabs(end) + size * to / span);
  double miss = fabs((first + last) / 2 - RATE_SPAN * (end - start)), bend = 0;
  for (size_t k = 0; k < sizeof TRIED_AT / sizeof *TRIED_AT; k++) {
    const double t = to - (1 - TRIED_AT[k]) * length;
    const double middle = function_signature(problem, function, t - span);
    const double rise = function_signature(problem, function, t) - middle;
    const double before = middle - function_signature(problem, function, t - 2 * span);
    miss = fmax(miss, fabs(rise - first - TRIED_AT[k] * (last - first)));
    bend = fmax(bend, fabs(rise - before) - 4 * noise);
  }
  if (size == 0)
    return miss == 0 ? 0 : INFINITY;
  return miss <= SMOOTH * size && noise <= model->leap_limits.tolerance * size
             ? bend / (RATE_SPAN * size)
             : INFINITY;
}

static double bend_of_data(const arkbolt_model *model, double to, double length) {
  const arkbolt_problem *problem = model->on->problem;
  const arkbolt_function *const all[] = {problem_drive(problem), &problem->source,
                                         &problem->left_inflow,  &problem->right_inflow,
                                         &problem->potential,    NULL};
  double bend = 0;
  for (const arkbolt_function *const *data = all; *data; data++)
    if (function_uses(*data, ARKBOLT_ARG_T))
      bend = fmax(bend, bend_of(model, *data, to, length));
  return bend;
}

/* False if the next leap, or its approach, would be too short. */
static bool plan_leap(const arkbolt_model *model, double t, double t_out, Approach *approach) {
  const Discretisation *on = model->on;
  const double shortest = fmax(SHORTEST * on->ops->time_scales(on).mean,
                               fmax(model->choices.settings.min_step, plan_sliver(t_out, t_out)));
  const double stop = pulses_next_stop(on->problem, t, t_out);
  const double step = plan_even_step(t, stop, model->leap_limits.longest);
  approach->end = step < stop - t ? t + step : stop;
  approach->length = approach->end - t;
  while (approach->length > shortest) {
    approach->bend = bend_of_data(model, approach->end, approach->length);
    if (approach->bend <= MOST_BEND)
      return true;
    approach->length /= 2;
  }
  return false;
}

static bool begin_path(arkbolt_model *model, double t, N_Vector state) {
  QuasiStatic *path = &model->run.leaps.path;
  if (path->on && run_reached(&model->run, path->t))
    return true;
  quasi_static_destroy(path);
  return !inquire_roots(model->run.arkode) &&
         quasi_static_create(path, model->on, t, state, model->absolute_tolerance);
}

bool leap_find(arkbolt_model *model, double t, double t_out, N_Vector state) {
  Leaps *leaps = &model->run.leaps;
  const double tolerance = model->leap_limits.tolerance;
  bool found = false;
  Approach approach;
  if (may_leap(model) && plan_leap(model, t, t_out, &approach)) {
    arkbolt_settings *settings = &model->choices.settings;
    const arkbolt_settings own = *settings;
    settings->progress = NULL; /* Newton's method would report its own */
    leaps->error = begin_path(model, t, state)
                       ? quasi_static_advance(&leaps->path, approach, tolerance)
                       : INFINITY;
    *settings = own;
    model->on->fault->code = ARKBOLT_CODE_NONE;
    found = leaps->error <= tolerance;
    leaps->patience = found ? 0 : leaps->patience ? 2 * leaps->patience : LEAST_PATIENCE;
    leaps->next_try = model->run.tally.steps + leaps->patience;
  }
  if (!found)
    quasi_static_destroy(&leaps->path);
  return found;
}

void leap_land(arkbolt_model *model, N_Vector predicted, N_Vector correction) {
  RunState *run = &model->run;
  const QuasiStatic *path = &run->leaps.path;
  const double step = path->t - run->call->now;
  N_VConst(0, correction);
  N_VScale(-step, path->rate, path->work);
  model->on->ops->note_stage(model->on, path->t, step, path->state, correction, path->work);
  N_VLinearSum(1, path->state, -1, predicted, correction);
  tally_judge(&run->tally, run->leaps.error / model->leap_limits.tolerance);
  run->leaps.count++;
  run->leaps.worst_error = fmax(run->leaps.worst_error, run->leaps.error);
  stage_predictor_forget(model->stages.predictor);
}
