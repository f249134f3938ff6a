/* A fixed step has no error estimate. Where the analysis expects an instability, the growth of the
 * second difference in time shows whether it has come. */
#include "arkode/model.h"

#include "report.h"
#include <math.h>

bool watch_step(arkbolt_model *model, const double *state, double t) {
  Watch *watch = &model->watch;
  System *system = &model->system;
  if (!watch->state) {
    watch->state = array_create(2 * system->size);
    if (!watch->state) {
      report_write(&system->fault, "", "out of memory");
      return false;
    }
    watch->increment = watch->state + system->size;
  }
  double size = 0, bend = 0;
  for (ptrdiff_t cell = 0; cell < system->size; cell += system->cell_size) {
    for (ptrdiff_t k = 0, i = cell; k < system->cell_size; k++, i++) {
      const double increment = state[i] - watch->state[i];
      size = fmax(size, system->norm_scale[k] * fabs(state[i]));
      bend = fmax(bend, system->norm_scale[k] * fabs(increment - watch->increment[i]));
      watch->state[i] = state[i];
      watch->increment[i] = increment;
    }
  }
  if (++watch->steps < 3)
    return true;
  watch->calmest = watch->steps == 3 ? bend : fmin(watch->calmest, bend);
  if (bend <= 0.5 * size && (bend <= 1e-3 * size || bend <= 5 * watch->calmest))
    return true;
  report_write(
      &system->fault, "",
      "the solution is unstable: at t = %g it swings by %.2g of its size from step to step", t,
      bend / size);
  return false;
}
