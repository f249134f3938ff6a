#include "integrate/model.h"

#include "base/function.h"
#include "integrate/plan.h"
#include <float.h>

/* In collision times: no shorter step is tried. */
static const double SHORTEST = 1000;

/* The data follow a parabola over a leap, to within this share of their slope. */
static const double SMOOTH = 0.1;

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

static double slope_of_data(const arkbolt_problem *problem, double from, double to) {
  return (data_signature(problem, to) - data_signature(problem, from)) / (to - from);
}

/* A leap sees the data only at its ends. Their rate there must stand out from round-off too. */
static bool is_smooth(const arkbolt_model *model, double from, double to) {
  const arkbolt_problem *problem = model->on->problem;
  const double span = RATE_SPAN * (to - from), mean = slope_of_data(problem, from, to);
  const double first = slope_of_data(problem, from, from + span);
  const double last = slope_of_data(problem, to - span, to);
  const double size = fmax(fabs(first), fabs(last));
  const double noise = DBL_EPSILON * (fabs(data_signature(problem, to)) + size * to) / span;
  return fabs((first + last) / 2 - mean) <= SMOOTH * size &&
         (size == 0 || noise <= model->leap_limits.tolerance * size);
}

/* The end of the next leap; t if it would be too short. */
static double plan_leap(const arkbolt_model *model, double t, double t_out) {
  const Discretisation *on = model->on;
  const double shortest = fmax(SHORTEST * on->ops->time_scales(on).mean,
                               fmax(model->choices.settings.min_step, plan_sliver(t_out, t_out)));
  const double stop = pulses_next_stop(on->problem, t, t_out);
  double step = plan_even_step(t, stop, model->leap_limits.longest);
  while (step > shortest && !is_smooth(model, t, t + step))
    step /= 2;
  return step <= shortest ? t : step < stop - t ? t + step : stop;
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
  const double end = may_leap(model) ? plan_leap(model, t, t_out) : t;
  const double tolerance = model->leap_limits.tolerance;
  bool found = false;
  if (end > t) {
    arkbolt_settings *settings = &model->choices.settings;
    const arkbolt_settings own = *settings;
    settings->progress = NULL; /* Newton's method would report its own */
    leaps->error =
        begin_path(model, t, state) ? quasi_static_advance(&leaps->path, end, tolerance) : INFINITY;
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
