/* Fits the next step to the output time, and to the cost of a factorization. */
#include "arkode/model.h"

#include <float.h>
#include <math.h>

enum { MOST_EVEN_STEPS = 100 };

/* How many steps of at most this size fill the rest of the interval. */
static double steps_to_fill(double t, double t_out, double step) {
  const double slack = 1e-9 * step + 8 * DBL_EPSILON * fabs(t_out);
  return fmax(1, ceil((t_out - t - slack) / step));
}

int plan_fixed_step(arkbolt_model *model, double t, double t_out) {
  double step = (t_out - t) / steps_to_fill(t, t_out, model->settings.step);
  const int flag = start_before_step(model, t, t_out, &step);
  return flag ? flag : ARKStepSetFixedStep(model->arkode, step);
}

/* ARKODE does not report its next step when it returns at a stop time. Then this is the integral
 * controller's. */
static double proposed_step(arkbolt_model *model) {
  double next = 0, last = 0;
  ARKStepGetCurrentStep(model->arkode, &next);
  ARKStepGetLastStep(model->arkode, &last);
  if (!model->stopped || next != last || model->settings.splitting != ARKBOLT_SPLITTING_TRANSPORT)
    return next;
  const double growth =
      0.96 * pow(ERROR_BIAS * model_last_error(model), -1. / model->method->info.order);
  return growth > LEAST_GROWTH ? last * fmin(growth, 20) : last;
}

/* A longer step needs a factorization, which only pays if it saves enough steps. */
static double worthwhile_step(const arkbolt_model *model, double t, double t_out, double step) {
  enum { STEPS_PER_FACTORIZATION = 4 };
  const double rest = fmax(model->settings.end, t_out) - t;
  double last = 0;
  if (model->settings.splitting != ARKBOLT_SPLITTING_TRANSPORT || model->settings.end == 0 ||
      ARKStepGetLastStep(model->arkode, &last) || !(last > 0 && last < step))
    return step;
  return rest / last - rest / step < STEPS_PER_FACTORIZATION ? last : step;
}

int plan_adaptive_step(arkbolt_model *model, double t, double t_out, double *stop) {
  Start *start = &model->start;
  double none = 0, proposed = proposed_step(model);
  const int flag = start_before_step(model, t, t_out, &none);
  if (flag)
    return flag;
  double step = proposed;
  if (start->first_step > 0) {
    step = proposed = start->first_step;
    start->first_step = 0;
  } else {
    /* The controller does not know that the tolerance is tightening. */
    const double tightening = start_leniency(start, t + step) / start_leniency(start, t);
    step = worthwhile_step(model, t, t_out, tightening < 0.5 ? step * pow(tightening, 0.25) : step);
  }
  start->leniency = start_leniency(start, t + step);
  if (!(step > 0) || model->settings.min_step > step / 2)
    return ARK_SUCCESS;
  const double count = steps_to_fill(t, t_out, step);
  const double even = count <= MOST_EVEN_STEPS ? (t_out - t) / count : step;
  if (count > 1 && even < proposed * (1 - 1e-6))
    *stop = t + even;
  return ARK_SUCCESS;
}
