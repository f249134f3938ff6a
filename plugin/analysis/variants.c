#include "analysis/variants.h"

#include "base/report.h"
#include "model/create.h"

/* A run that was misjudged may take this multiple of its share, and leaves some for a coarser. */
static const double OVERRUN = 1.5;

/* They leap wherever the run did, even at tighter steps: a leap knows its own error. */
static const double LEAP_MARGIN = 2;

void variants_clear(Variants *all) {
  pass_close(&all->base);
  for (int i = 0; i < all->count; i++)
    trace_clear(&all->traces[i]);
  for (int axis = 0; axis < MAX_AXES; axis++)
    for (int grade = -1; grade <= HIGHEST_GRADE; grade++)
      revision_clear(&all->choices[axis][grade + 1]);
}

bool variants_prepare(Variants *all, int axis, int grade) {
  return all->run->refinement->axes[axis].vary(&all->run->subject, grade,
                                               &all->choices[axis][grade + 1]);
}

void variants_allot(Variants *all, double share_of_rest) {
  all->share = share_of_rest * (all->limit - all->run->meter->spent);
}

/* The set-up reads the revision. */
static bool set_up(const Variants *all, Variant variant, Revision *revision, Setup *setup) {
  const Refinement *refinement = all->run->refinement;
  for (int axis = 0; axis < refinement->axis_count; axis++) {
    const int grade = variant.grades[axis];
    if (grade && !(axis < refinement->layout.dimensions
                       ? refinement->axes[axis].vary(&all->run->subject, grade, revision)
                       : revision_add(revision, &all->choices[axis][grade + 1])))
      return false;
  }
  *setup =
      (Setup){all->run->subject.setup.problem, steps_vary(all->run, variant.stepping, all->signal)};
  if (all->seed)
    setup->problem.start = ARKBOLT_START_INITIAL;
  refinement->apply(revision, setup);
  return true;
}

const Trace *variant_trace(const Variants *all, Variant variant) {
  if (memcmp(&variant, &(Variant){0}, sizeof variant) == 0)
    return &all->run->subject.trace;
  for (int i = 0; i < all->count; i++)
    if (memcmp(&variant, &all->solved[i], sizeof variant) == 0)
      return &all->traces[i];
  return NULL;
}

double variant_work(const Variants *all, Variant variant) {
  const Trace *known = variant_trace(all, variant);
  if (known)
    return known->count ? 0 : INFINITY;
  Revision revision = {0};
  Setup setup;
  double work = INFINITY;
  if (set_up(all, variant, &revision, &setup)) {
    const Cost cost = spectroscopy_cost(&all->run->spectroscopy, all->run->refinement, &setup);
    if (cost.bytes <= all->bytes)
      work = all->run->subject.steady ? cost.steady : steps_work(all->run, &setup.settings, &cost);
  }
  revision_clear(&revision);
  return work;
}

static bool is_beside_base(const Variants *all, Variant variant) {
  int apart = 0;
  for (int axis = 0; axis < MAX_AXES; axis++)
    apart += variant.grades[axis] != all->of_base.grades[axis];
  return all->base.state && apart == 1;
}

arkbolt_status variant_open(const Variants *all, Variant variant, Pass *pass,
                            arkbolt_error *error) {
  const Subject *own = &all->run->subject;
  Setup setup;
  if (!set_up(all, variant, &pass->revision, &setup))
    return NO_MEMORY(error);
  TRY(model_create_like(own->model, &setup.problem, &setup.settings, &pass->subject.model, error));
  pass->subject.model->on->steady_slack = all->slack;
  pass->subject.model->leap_limits = own->model->leap_limits;
  pass->subject.model->leap_limits.tolerance *= LEAP_MARGIN;
  TRY(pass_open(pass, error));
  if (is_beside_base(all, variant))
    return arkbolt_transfer(all->base.subject.model, all->base.state, pass->subject.model,
                            pass->state, error);
  return all->seed
             ? arkbolt_transfer(own->model, all->seed, pass->subject.model, pass->state, error)
             : ARKBOLT_OK;
}

static arkbolt_status run_variant(const Variants *all, Variant variant, Pass *pass,
                                  arkbolt_error *error) {
  const Subject *own = &all->run->subject;
  TRY(variant_open(all, variant, pass, error));
  pass->t = own->trace.snapshots[0].t;
  pass->limit = fmin(all->limit, pass->meter->spent + OVERRUN * all->share);
  return pass_run(pass, &(Schedule){.like = &own->trace, .is_traced = true}, error);
}

/* The other runs take the memory of its factors. */
static void keep_as_base(Variants *all, Variant variant, Pass *pass) {
  preconditioner_destroy(pass->subject.model->whole);
  pass->subject.model->whole = NULL;
  pass_close(&all->base);
  all->base = *pass;
  all->of_base = variant;
  *pass = (Pass){0};
}

/* NULL if it fails. */
static const Trace *solve(Variants *all, Variant variant, bool is_base) {
  const Trace *known = variant_trace(all, variant);
  if (known || all->count == MOST_VARIANTS)
    return known && known->count ? known : NULL;
  bool is_coarser = false;
  for (int axis = 0; axis < all->run->refinement->layout.dimensions; axis++)
    is_coarser = is_coarser || variant.grades[axis] < 0;
  all->is_rough |= is_coarser;
  all->solved[all->count] = variant;
  Trace *trace = &all->traces[all->count++];
  const Spectroscopy *own = &all->run->spectroscopy;
  Pass pass = {.meter = all->run->meter, .spectroscopy = {own->task, own}};
  arkbolt_error error = {0};
  if (run_variant(all, variant, &pass, &error) == ARKBOLT_OK) {
    *trace = pass.subject.trace;
    trace->layout = &all->run->layout;
    pass.subject.trace = (Trace){0};
    if (is_base && pass.subject.steady && pass.layout.dimensions == 1)
      keep_as_base(all, variant, &pass);
  } else if (!is_coarser && !pass.meter->stopped && strcmp(error.key, "grid.budget") != 0) {
    all->failure = error;
  }
  pass_close(&pass);
  return trace->count ? trace : NULL;
}

bool variants_compare(Variants *all, Variant a, Variant b, double factor, Trace *difference) {
  const Meter *meter = all->run->meter;
  const double work = variant_work(all, a) + variant_work(all, b);
  if (meter->stopped || !isfinite(work) || work > fmin(all->share, all->limit - meter->spent))
    return false;
  const Trace *first = solve(all, a, true), *second = first ? solve(all, b, false) : NULL;
  Trace found;
  if (!second || !trace_subtract(first, second, factor, &found))
    return false;
  trace_clear(difference);
  *difference = found;
  return true;
}
