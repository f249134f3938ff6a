/* The right-hand sides, the error weights and the stable step, as ARKODE calls them. */
#include "integrate/model.h"

/* At a fixed step, the weights only tell Newton's iteration when to stop. */
static const double FIXED_STEP_RTOL = 1e-5;

static int rate_of(arkbolt_model *model, Side side, double t, N_Vector state, N_Vector rate) {
  N_Vector from = state_view(model, state, &(View){0}), to = state_view(model, rate, &(View){0});
  if (!from || !to)
    return -1;
  const bool alone = model->choices.settings.module_terms_only;
  model->on->is_disturbed |= !alone;
  return ((alone && model->run.call) || model_reread(model)) &&
                 evaluate_side(model->on, side, t, from, to)
             ? 0
             : -1;
}

int arkbolt_explicit_rhs(sunrealtype t, N_Vector state, N_Vector rate, void *model) {
  return rate_of(model, EXPLICIT, t, state, rate);
}

int arkbolt_implicit_rhs(sunrealtype t, N_Vector state, N_Vector rate, void *model) {
  return rate_of(model, IMPLICIT, t, state, rate);
}

int arkbolt_error_weights(N_Vector state, N_Vector weights, void *model) {
  const arkbolt_model *self = model;
  N_Vector from = state_view(self, state, &(View){0}), to = state_view(self, weights, &(View){0});
  if (!from || !to)
    return -1;
  const double rtol = run_has_fixed_step(self) ? FIXED_STEP_RTOL : self->choices.settings.rtol;
  self->on->ops->error_weights(self->on, from, rtol, self->absolute_tolerance, to);
  return 0;
}

int arkbolt_stable_step(N_Vector state, sunrealtype t, sunrealtype *step, void *model) {
  arkbolt_model *self = model;
  N_Vector at = state_view(self, state, &(View){0});
  if (!at)
    return -1;
  const double limit = self->on->ops->stable_step ? self->on->ops->stable_step(self->on, t, at) : 0;
  *step = isfinite(limit) ? limit : 0;
  return 0;
}
