#include "measure/variant.h"

#include "base/tolerance.h"
#include <math.h>

enum { FULL_ORDER = 5 };

/* At third order, a tenth of the tolerance about halves the step. */
static const double TIGHTER = 0.1;

/* A fixed step has no tolerance to tighten. This one is far below the errors that matter. */
static const double STANDARD_RTOL = 1e-6;

/* Beyond this, an embedding says little about a step's error. */
static const double LOOSEST_RTOL = 1e-4;

bool variant_is_standard(const Subject *subject) {
  const arkbolt_settings *own = &subject->setup.settings;
  return own->step == 0 && own->splitting == ARKBOLT_SPLITTING_TRANSPORT &&
         own->order == FULL_ORDER && own->treatment == ARKBOLT_TREATMENT_IMPLICIT;
}

static arkbolt_settings standard_settings(const arkbolt_settings *own) {
  arkbolt_settings settings = arkbolt_default_settings();
  settings.splitting = ARKBOLT_SPLITTING_TRANSPORT;
  settings.order = FULL_ORDER;
  settings.cheapest_method = 1;
  settings.end = own->end;
  settings.rtol = own->step > 0 ? STANDARD_RTOL / TIGHTER : own->rtol;
  settings.atol = own->atol;
  settings.max_step = own->step > 0 ? 0 : own->max_step;
  settings.simd = own->simd;
  settings.threads = own->threads;
  return settings;
}

/* A tolerance that never bound the run would not bind the probe either, so the cap on the step
 * is halved too. */
static void tighten(const Subject *subject, double signal, arkbolt_settings *settings) {
  if (settings->step > 0) {
    settings->step = fmin(settings->step, subject->longest_step) / 2;
    return;
  }
  const double rtol = fmax(LEAST_RTOL, fmin(TIGHTER * settings->rtol, signal));
  settings->atol *= rtol / settings->rtol;
  settings->rtol = rtol;
  if (subject->setup.settings.step == 0 && subject->longest_step > 0)
    settings->max_step = subject->longest_step / 2;
}

static void loosen(const Subject *subject, arkbolt_settings *settings) {
  settings->step = 2 * fmin(settings->step, subject->longest_step);
  settings->rtol = fmin(settings->rtol / TIGHTER, (1 + settings->rtol) / 2);
  settings->atol /= TIGHTER;
  settings->max_step *= 2;
}

Setup variant_setup(const Subject *subject, Variant variant, double signal) {
  Setup setup = subject->setup;
  if (variant.stepping >= STEPPING_STANDARD)
    setup.settings = standard_settings(&subject->setup.settings);
  setup.settings.cfl = 0; /* `step` holds what it came to */
  setup.settings.min_step = 0;
  setup.settings.max_steps = 0;
  if (variant.stepping == STEPPING_BRISK)
    setup.settings.rtol = fmax(LEAST_RTOL, fmin(signal, LOOSEST_RTOL));
  else if (variant.stepping == STEPPING_LOOSE)
    loosen(subject, &setup.settings);
  else if (variant.stepping != STEPPING_OWN && !subject->steady)
    tighten(subject, signal, &setup.settings);
  setup.problem.cells = (int)ceil(ldexp(setup.problem.cells, -variant.level));
  if (variant.velocities) {
    setup.problem.rule = ARKBOLT_RULE_PIECEWISE;
    setup.problem.velocities = variant.velocities;
    setup.problem.v_max = variant.v_max;
  }
  return setup;
}

int variant_velocities(double wanted) {
  return (int)fmin(MOST_VELOCITIES, ELEMENT_PAIR * ceil(wanted / ELEMENT_PAIR));
}
