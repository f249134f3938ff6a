#include "analysis/steps.h"

#include "base/tolerance.h"

/* At third order, a tenth of the tolerance about halves the step. */
static const double TIGHTER = 0.1;

/* A fixed step has no tolerance to tighten. This one is far below the errors that matter. */
static const double STANDARD_RTOL = 1e-6;

/* Beyond this, an embedding says little about a step's error. */
static const double LOOSEST_RTOL = 1e-4;

static const Convergence OF_RTOL = {1, 3, 1000};

/* Of an adaptive run, where the run's own counts are no guide. */
static const arkbolt_statistics USUAL_COUNTS = {
    .steps = 150, .explicit_evals = 600, .implicit_evals = 1200, .factorizations = 30};

static bool refine(const Subject *subject, double error, double aim, Revision *revision) {
  const arkbolt_settings *own = &subject->setup.settings;
  if (own->step > 0 || isnan(error))
    return false;
  const double factor = factor_for(OF_RTOL, error, aim), least = LEAST_RTOL / TIGHTER;
  const bool relative = is_open(subject, "time.rtol") && own->rtol > 1.5 * least &&
                        choose_size(revision, "time.rtol", fmax(least, own->rtol / factor));
  /* Beside a named rtol, atol matters only while it is the larger allowance. */
  const Trace *trace = &subject->trace;
  const double density =
      trace_integral(trace, trace->count - 1, TRACED_DENSITY) / trace_volume(trace);
  const bool absolute = is_open(subject, "time.atol") &&
                        (relative || own->atol > own->rtol * density) &&
                        choose_size(revision, "time.atol", own->atol / factor);
  return relative || absolute;
}

static Sentence remedy(const Subject *subject) {
  const arkbolt_settings *own = &subject->setup.settings;
  if (own->step > 0)
    return sentence("the steps are to blame: lower %s", own->cfl > 0 ? "time.cfl" : "time.step");
  return sentence("the steps are to blame: lower time.rtol from %.3g and time.atol from %.3g",
                  own->rtol, own->atol);
}

const Axis *axis_at(const Refinement *refinement, int index) {
  static const Axis steps = {{"time.rtol", "time.atol"}, NULL, refine, remedy};
  return index < refinement->axis_count ? &refinement->axes[index] : &steps;
}

void steps_apply(const Revision *revision, arkbolt_settings *settings) {
  settings->rtol = revision_number(revision, "time.rtol", settings->rtol);
  settings->atol = revision_number(revision, "time.atol", settings->atol);
}

bool steps_are_standard(const Pass *run) {
  arkbolt_settings own = run->subject.setup.settings;
  return own.step == 0 && (!run->refinement->standardise || run->refinement->standardise(&own));
}

static arkbolt_settings standard_settings(const Pass *run) {
  const arkbolt_settings *own = &run->subject.setup.settings;
  arkbolt_settings settings = arkbolt_default_settings();
  if (run->refinement->standardise)
    run->refinement->standardise(&settings);
  settings.cheapest_method = 1;
  settings.end = own->end;
  settings.rtol = own->step > 0 ? STANDARD_RTOL / TIGHTER : own->rtol;
  settings.atol = own->atol;
  settings.max_step = own->step > 0 ? 0 : own->max_step;
  settings.simd = own->simd;
  settings.threads = own->threads;
  settings.progress = own->progress;
  settings.progress_data = own->progress_data;
  return settings;
}

/* A tolerance that never bound the run would not bind this one either, so the cap on the step is
 * halved too. */
static void tighten(const Pass *run, double signal, arkbolt_settings *settings) {
  if (settings->step > 0) {
    settings->step = fmin(settings->step, run->longest_step) / 2;
    return;
  }
  const double rtol = fmax(LEAST_RTOL, fmin(TIGHTER * settings->rtol, signal));
  settings->atol *= rtol / settings->rtol;
  settings->rtol = rtol;
  if (run->subject.setup.settings.step == 0 && run->longest_step > 0)
    settings->max_step = run->longest_step / 2;
}

static void loosen(const Pass *run, arkbolt_settings *settings) {
  settings->step = 2 * fmin(settings->step, run->longest_step);
  settings->rtol = fmin(settings->rtol / TIGHTER, (1 + settings->rtol) / 2);
  settings->atol /= TIGHTER;
  settings->max_step *= 2;
}

arkbolt_settings steps_vary(const Pass *run, Stepping stepping, double signal) {
  arkbolt_settings settings =
      stepping >= STEPPING_STANDARD ? standard_settings(run) : run->subject.setup.settings;
  settings.cfl = 0; /* `step` holds what it came to */
  settings.min_step = 0;
  settings.max_steps = 0;
  if (stepping == STEPPING_BRISK)
    settings.rtol = fmax(LEAST_RTOL, fmin(signal, LOOSEST_RTOL));
  else if (stepping == STEPPING_LOOSE)
    loosen(run, &settings);
  else if (stepping != STEPPING_OWN && !run->subject.steady)
    tighten(run, signal, &settings);
  return settings;
}

double steps_work(const Pass *run, const arkbolt_settings *settings, const Cost *cost) {
  const arkbolt_settings *own = &run->subject.setup.settings;
  const double steps = (double)run->statistics.steps, usual = (double)USUAL_COUNTS.steps;
  const double alike = work_of(run, cost, &run->statistics);
  if (settings->step > 0)
    return alike * own->step / settings->step;
  if (own->step > 0 || own->splitting != settings->splitting || steps == 0)
    return work_of(run, cost, &USUAL_COUNTS) * (1 + 2 * run->subject.trace.count / usual);
  const double more = steps * cbrt(own->rtol / settings->rtol);
  /* A pair of fourth order takes about the 3/4 power of the steps of the default one. */
  const bool has_own_pair = settings->method || own->cheapest_method;
  return alike / steps * (has_own_pair ? more : fmin(more, usual + pow(more, 0.75)));
}
