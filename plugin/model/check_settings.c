/* The ranges of the settings. */
#include "model/create.h"

#include "base/report.h"
#include "base/tolerance.h"
#include <math.h>

enum { MAX_THREADS = 1024, MAX_GAIN = 100 /* useful ones are near 1 */ };

static arkbolt_status check_choices(const arkbolt_settings *settings, arkbolt_error *error) {
  if ((unsigned)settings->splitting > ARKBOLT_SPLITTING_TRANSPORT)
    return REFUSE(error, "time.implicit", "unknown splitting");
  if ((unsigned)settings->treatment > ARKBOLT_TREATMENT_IMPLICIT)
    return REFUSE(error, "collision.treatment", "unknown treatment");
  if ((unsigned)settings->solver > ARKBOLT_SOLVER_BANDED)
    return REFUSE(error, "time.solver", "unknown solver");
  if ((unsigned)settings->controller > ARKBOLT_CONTROLLER_IMEX_GUSTAFSSON)
    return REFUSE(error, "time.controller", "unknown controller");
  if ((unsigned)settings->simd > ARKBOLT_SIMD_AVX512)
    return REFUSE(error, "machine.simd", "unknown instruction set");
  if (settings->simd != ARKBOLT_SIMD_AUTO && !simd_available(settings->simd))
    return REFUSE(error, "machine.simd", "this processor lacks those instructions");
  if (settings->threads < 0 || settings->threads > MAX_THREADS)
    return REFUSE(error, "machine.threads", "the number of threads must be from 1 to %d",
                  MAX_THREADS);
  if (settings->order != 0 && settings->order != 1 && settings->order != 3 && settings->order != 5)
    return REFUSE(error, "grid.order", "the order must be 1, 3 or 5");
  return ARKBOLT_OK;
}

static arkbolt_status check_sizes(const arkbolt_settings *settings, arkbolt_error *error) {
  const struct {
    const char *key;
    double value;
  } sizes[] = {{"collision.beta", settings->beta},
               {"time.end", settings->end == INFINITY ? 0 : settings->end},
               {"time.step", settings->step},
               {"time.cfl", settings->cfl},
               {"time.rtol", settings->rtol},
               {"time.atol", settings->atol},
               {"time.first_step", settings->first_step},
               {"time.min_step", settings->min_step},
               {"time.max_step", settings->max_step},
               {"time.max_steps", (double)settings->max_steps}};
  for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++)
    if (sizes[i].value != 0 &&
        !(sizes[i].value >= SMALLEST_SIZE && sizes[i].value <= 1 / SMALLEST_SIZE))
      return REFUSE(error, sizes[i].key, "%s must be positive, from 1e-100 to 1e100", sizes[i].key);
  return ARKBOLT_OK;
}

/* ARKODE's formulas give each gain its sign. With k1 = 0 the step would ignore its own error. */
static arkbolt_status check_gains(const arkbolt_settings *settings, arkbolt_error *error) {
  static const char *const keys[] = {"time.k1", "time.k2", "time.k3"};
  const double *gains = settings->gains;
  const arkbolt_controller chosen = settings->controller;
  const int used =
      chosen == ARKBOLT_CONTROLLER_AUTO || chosen == ARKBOLT_CONTROLLER_I                ? 1
      : chosen == ARKBOLT_CONTROLLER_PID || chosen == ARKBOLT_CONTROLLER_IMEX_GUSTAFSSON ? 3
                                                                                         : 2;
  for (int i = 0; i < 3; i++) {
    if (!(fabs(gains[i]) <= MAX_GAIN))
      return REFUSE(error, keys[i], "%s must be from -%d to %d", keys[i], MAX_GAIN, MAX_GAIN);
    if (i >= used && gains[i] != 0)
      return REFUSE(error, keys[i],
                    "the controller has only %s: remove %s, or set time.controller = %s",
                    used == 1 ? "k1" : "k1 and k2", keys[i], i == 1 ? "pi" : "pid");
  }
  if (gains[0] <= 0 && (gains[0] != 0 || gains[1] != 0 || gains[2] != 0))
    return REFUSE(error, keys[0], "time.k1 must be positive where any gain is given");
  return ARKBOLT_OK;
}

arkbolt_status settings_check(const arkbolt_settings *settings, arkbolt_error *error) {
  arkbolt_status status = check_choices(settings, error);
  if (!status)
    status = check_sizes(settings, error);
  if (!status)
    status = check_gains(settings, error);
  if (status)
    return status;
  if (settings->step > 0 && settings->cfl > 0)
    return REFUSE(error, "time.cfl", "give time.step or time.cfl, not both");
  if (settings->rtol != 0 && (settings->rtol < LEAST_RTOL || settings->rtol >= 1))
    return REFUSE(error, "time.rtol", "rtol must be at least 1e-13 and less than 1");
  if (settings->max_step > 0 && settings->min_step > settings->max_step)
    return REFUSE(error, "time.min_step", "the least step exceeds time.max_step");
  return ARKBOLT_OK;
}
