/* The stability analysis, as a host calls it. */
#include "integrate/model.h"

#include "stability/linear_step.h"
#include <math.h>

arkbolt_status arkbolt_step_radius(arkbolt_model *model, double t, N_Vector state, double step,
                                   arkbolt_radius *result, arkbolt_error *error) {
  if (!model || !result || result->size < sizeof(arkbolt_radius))
    return REFUSE(error, "", "pass a model, and an arkbolt_radius whose size is set");
  if (!model->on->ops->stability)
    return REFUSE(error, "device.depth", "two dimensions have no analysis of a step's stability");
  N_Vector own = state_view(model, state, &(View){0});
  if (!own)
    return refuse_vector(model, error);
  if (!(step > 0 && isfinite(step) && isfinite(t)))
    return REFUSE(error, "", "the step %g must be positive and finite, and t = %g finite", step, t);
  const Linearisation about = {model->on, model->choices.method, t, own, 0};
  return radius_find(&about, step, result) ? ARKBOLT_OK : pass_fault(model->on, error);
}
