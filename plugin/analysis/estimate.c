/* Each part of the error is the difference between two runs that differ along one axis. */
#include "analysis/estimate.h"

#include "analysis/variants.h"

/* A run that is twice as fine keeps 2^-order of the error, so the difference falls short by that:
 * this makes up for an order of 2.3. */
static const double SAFETY = 1.25;

/* Steps that err by less than this share of the tolerance do not blur the other parts. */
static const double HARMLESS_STEPS = 0.25;

/* A bound on a part that is under this share of the tolerance may stand for it. */
static const double HARMLESS_BOUND = 0.3;

/* A step's error may be this share of the error that the tolerance allows the signal. */
static const double STEP_SHARE = 0.01;

/* Between these, the distance from a scheme of another kind may be the latter's own error. */
static const double LEAST_DOUBTFUL = 1e-5, MOST_DOUBTFUL = 0.05;

/* From coarser meshes the error is taken to fall by a factor within these at each halving. */
static const double LEAST_FALL = 2, MOST_FALL = 16;

/* No order explains this fall: the two finer meshes agree by luck, and the coarser two serve. */
static const double LUCKY_FALL = 100;

/* Of the work that is left, the steps get the first share. Each axis gets an equal one of the rest,
 * less what a second try may need. Beside the mesh, all momenta count as one axis. */
static const double STEPS_SHARE = 0.25, MESH_SHARE = 0.9, LAST_SHARE = 0.55;

/* A relative error at which a run has lost its signal. */
static const double LOST = 0.5;

/* A run in time that takes more moves to half the mesh, as long as that still has ample cells. */
static const double DEAR_WORK = 2e9;
static const double LEAN_WORK = 1e9;
static const double NOTABLE_WORK = 3e8; /* the same, for any run that names its ample cells */

/* In a plane the tolerance is for the currents. Discrete directions leave rays in the density,
 * which fade slowly as they get more; so while a current flows, it is held to no less than this. */
static const double PLANE_DENSITY = 1e-2;

/* A plane's finest momenta have only coarser ones to judge them. Each step divides the error by 3
 * or more, which leaves at most this share of the distance. */
static const double PLANE_BOUND = 0.5;

/* The same for a mesh of quadratics, whose halving divides it by 4 or more. */
static const double HALF_MESH_BOUND = 1. / 3;

enum {
  AMPLE_CELLS = 150,
  AMPLE_ROWS = 6,
  DEEPEST_LEVEL = 20 /* which brings the largest mesh down to ten cells */
};

typedef struct Estimator {
  Variants variants;
  const Subject *subject;
  int dimensions, axes;
  ErrorNorm norm;
  double tolerance, leeway;
  Stepping stepping; /* of the runs that measure the grids */
  KnownParts known;  /* these need no new run */
  Variant lean;      /* on which the mesh and the steps are measured */
  int lean_axes;
  double ray_share;
  Trace differences[MAX_AXES + 1]; /* the steps come last */
} Estimator;

static Variant along(int axis, int grade, Stepping stepping) {
  Variant variant = {.stepping = stepping};
  variant.grades[axis] = grade;
  return variant;
}

/* With the cells halved `level` times along every axis of the mesh. As long as x has ample cells,
 * y keeps them too. */
static Variant coarsened(const Estimator *self, Variant variant, int level) {
  for (int axis = 0; axis < self->dimensions; axis++)
    variant.grades[axis] = -level;
  const int *cells = self->subject->trace.cells;
  while (self->dimensions > 1 && variant.grades[1] < 0 &&
         cells[0] >> level >= self->variants.run->refinement->ample_cells &&
         cells[1] >> -variant.grades[1] < AMPLE_ROWS)
    variant.grades[1]++;
  return variant;
}

/* From `level` down, the first at which a run is no longer dear, or the last with ample cells. */
static int thrifty_level(const Estimator *self, Variant variant, int level) {
  const int own = self->variants.run->refinement->ample_cells;
  while ((own || !self->subject->steady) &&
         self->subject->trace.cells[0] >> (level + 1) >= (own ? own : AMPLE_CELLS) &&
         variant_work(&self->variants, coarsened(self, variant, level)) >
             (own ? NOTABLE_WORK : DEAR_WORK))
    level++;
  return level;
}

/* Compares on the finest mesh that fits, from `level` down, and returns its level; or -1. The
 * momenta and the steps err much alike on any mesh. */
static int compare_somewhere(Estimator *self, Variant a, Variant b, int level, double factor,
                             Trace *difference) {
  const int first = level;
  level = thrifty_level(self, b, level);
  /* The mesh that was to spare work may be too coarse to solve on. */
  for (int finer = level; finer >= first; finer--)
    if (variants_compare(&self->variants, coarsened(self, a, finer), coarsened(self, b, finer),
                         factor, difference))
      return finer;
  while (++level <= DEEPEST_LEVEL)
    if (variants_compare(&self->variants, coarsened(self, a, level), coarsened(self, b, level),
                         factor, difference))
      return level;
  return -1;
}

static Errors errors_of(const Estimator *self, const Trace *difference) {
  Errors errors = error_norm_apply(&self->norm, difference);
  errors.of[TRACED_DENSITY] /= self->leeway;
  return errors;
}

static double size_of(const Estimator *self, const Trace *difference) {
  return errors_worst(errors_of(self, difference));
}

/* Grids so coarse that they lose the solution cannot show what another axis does to it. */
static bool shows_the_run(const Estimator *self, Variant coarse) {
  const Trace *found = variant_trace(&self->variants, coarse);
  Trace distance = {0};
  const bool is_near = found && trace_subtract(found, &self->subject->trace, 1, &distance) &&
                       size_of(self, &distance) < LOST;
  trace_clear(&distance);
  return is_near;
}

/* The mesh and the steps err much alike on coarser momenta, which a plane always repays, and a dear
 * run on ordinates. */
static void choose_lean_momenta(Estimator *self) {
  const Pass *run = self->variants.run;
  const bool is_plane = self->dimensions > 1 && self->subject->steady;
  if (!is_plane && !(run->refinement->ample_cells && run->work > LEAN_WORK && !self->known.of[0]))
    return;
  for (int axis = self->dimensions; axis < self->axes; axis++)
    if (variants_prepare(&self->variants, axis, -1)) {
      self->lean.grades[axis] = -1;
      self->lean_axes++;
    }
  Trace distance = {0};
  variants_allot(&self->variants, MESH_SHARE / self->axes);
  (void)variants_compare(&self->variants, (Variant){0}, self->lean, 1, &distance);
  trace_clear(&distance);
  self->variants.failure = (arkbolt_error){0};
  if (variant_trace(&self->variants, self->lean) && !shows_the_run(self, self->lean))
    self->lean = (Variant){0};
}

static Variant stepped(Variant variant, Stepping stepping) {
  variant.stepping = stepping;
  return variant;
}

static void measure_steps(Estimator *self) {
  const arkbolt_settings *own = &self->subject->setup.settings;
  arkbolt_method_info method = {.size = sizeof method};
  arkbolt_method_describe(own->method, &method);
  const double fall = ldexp(1, method.order); /* at half a fixed step */
  const Variant run = self->lean, tight = stepped(run, STEPPING_TIGHT);
  const Variant loose = stepped(run, STEPPING_LOOSE);
  Trace *difference = &self->differences[self->axes];
  variants_allot(&self->variants, STEPS_SHARE);
  /* Longer steps are cheaper, and err at least twice as much as the run's. */
  if (compare_somewhere(self, run, tight, 0, own->step > 0 ? fall / (fall - 1) : 1, difference) < 0)
    (void)compare_somewhere(self, loose, run, 0, own->step > 0 ? 1 / (fall - 1) : 1, difference);
  if (self->stepping == STEPPING_OWN &&
      size_of(self, difference) > HARMLESS_STEPS * self->tolerance)
    self->stepping = STEPPING_TIGHT;
}

/* With the errors e, r^k e and r^(k+1) e of the run and of the levels k and k + 1. */
static bool extrapolate_mesh(Estimator *self, int axis, int level) {
  const Variant coarse = along(axis, -level, STEPPING_OWN);
  Trace outer = {0}, *inner = &self->differences[axis];
  const bool found =
      variants_compare(&self->variants, along(axis, -level - 1, STEPPING_OWN), coarse, 1, &outer) &&
      variants_compare(&self->variants, coarse, (Variant){0}, 1, inner);
  const double seen = size_of(self, &outer) / size_of(self, inner);
  if (found && seen > LUCKY_FALL) {
    trace_add(&outer, &outer, pow(LEAST_FALL, -level) / (LEAST_FALL - 1) - 1);
    trace_clear(inner);
    *inner = outer;
    return true;
  }
  if (found)
    trace_add(inner, inner, 1 / (pow(fmin(fmax(seen, LEAST_FALL), MOST_FALL), level) - 1) - 1);
  trace_clear(&outer);
  return found;
}

static bool is_harmless(Estimator *self, int axis, Variant own, Variant coarser, double share) {
  const arkbolt_error failure = self->variants.failure;
  const bool is_small =
      variants_compare(&self->variants, own, coarser, share, &self->differences[axis]) &&
      size_of(self, &self->differences[axis]) < HARMLESS_BOUND * self->tolerance;
  self->variants.failure = failure;
  if (!is_small)
    trace_clear(&self->differences[axis]);
  return is_small;
}

/* A dear line in time tries half its mesh first. Over many records the two hardly agree by luck. */
static bool is_mesh_bounded(Estimator *self) {
  const int ample = self->variants.run->refinement->ample_cells;
  return self->dimensions == 1 && !self->subject->steady && self->stepping == STEPPING_OWN &&
         ample && self->variants.run->work > NOTABLE_WORK &&
         self->subject->trace.cells[0] >= 2 * ample &&
         is_harmless(self, 0, self->lean, coarsened(self, self->lean, 1), HALF_MESH_BOUND);
}

static void measure_mesh(Estimator *self, int axis) {
  Trace *difference = &self->differences[axis], *steps = &self->differences[self->axes];
  variants_allot(&self->variants, MESH_SHARE / (self->dimensions + 1 - axis));
  if (is_mesh_bounded(self))
    return;
  Variant finer = stepped(self->lean, self->stepping);
  finer.grades[axis] = 1;
  if (!variants_compare(&self->variants, self->lean, finer, 1, difference)) {
    for (int level = 1; level < DEEPEST_LEVEL && !extrapolate_mesh(self, axis, level);)
      level++;
    return;
  }
  if (self->stepping == STEPPING_OWN || self->subject->steady)
    return;
  /* The finer run has tighter steps too, so the difference holds the run's error in time. */
  if (trace_has_mesh_of(steps, difference))
    trace_add(difference, steps, -1);
  else if (!steps->count)
    (void)trace_subtract(difference, difference, 0, steps);
}

/* Whether the other run's own error may be what was measured, and would spoil the estimate. */
static bool is_doubtful(const Estimator *self, int axis) {
  const double found = size_of(self, &self->differences[axis]);
  double others = NAN;
  for (int part = 0; part <= self->axes; part++)
    others = part == axis ? others : fmax(others, size_of(self, &self->differences[part]));
  return found < MOST_DOUBTFUL && found > fmin(LEAST_DOUBTFUL, self->tolerance / 2) &&
         found > others;
}

static int compare_momenta(Estimator *self, int axis, int grade, Stepping stepping, int level) {
  const double factor = grade < 0 && self->dimensions > 1 ? PLANE_BOUND : 1;
  return compare_somewhere(self, (Variant){.stepping = stepping}, along(axis, grade, stepping),
                           level, factor, &self->differences[axis]);
}

/* The distance from a coarser rule bounds the error, and may spare a dear run on a finer one. That
 * from the lean momenta costs nothing, and is shared among their axes. */
static bool is_bounded(Estimator *self, int axis) {
  if (self->lean.grades[axis] && variant_trace(&self->variants, self->lean) &&
      is_harmless(self, axis, (Variant){0}, self->lean, 1.0 / self->lean_axes))
    return true;
  const Variant finer = along(axis, 1, self->stepping);
  const int level = self->dimensions > 1 ? 0 : thrifty_level(self, finer, 0);
  return (level == 0 || self->subject->steady) &&
         variant_work(&self->variants, coarsened(self, finer, level)) >= DEAR_WORK &&
         variants_prepare(&self->variants, axis, -1) &&
         is_harmless(self, axis, (Variant){.stepping = self->stepping},
                     along(axis, -1, self->stepping), 1);
}

/* What a finer mesh changes may be the rays that it shows. More velocities on it then undo that. */
static bool find_rays(Estimator *self, int axis) {
  const double of_mesh = size_of(self, &self->differences[0]);
  if (!self->subject->has_rays || !(SAFETY * of_mesh > self->tolerance) ||
      !is_open(self->subject, self->variants.run->refinement->axes[axis].keys[0]))
    return false;
  Variant finer = along(0, 1, self->stepping), both = finer;
  both.grades[axis] = 1;
  if (variants_compare(&self->variants, finer, both, 1, &self->differences[axis]))
    self->ray_share = size_of(self, &self->differences[axis]) / of_mesh;
  return self->ray_share > 0;
}

static void measure_momenta(Estimator *self, int axis) {
  Variants *variants = &self->variants;
  Stepping stepping = self->stepping;
  const bool has_finer = variants_prepare(variants, axis, 1);
  variants_allot(variants, LAST_SHARE / (self->axes - axis));
  if (has_finer && (find_rays(self, axis) || is_bounded(self, axis)))
    return;
  int level = has_finer ? compare_momenta(self, axis, 1, stepping, 0) : -1;
  variants_allot(variants, 1.0 / (self->axes - axis));
  if (level < 0 && has_finer && !variants->failure.code && !self->subject->steady) {
    stepping = STEPPING_BRISK;
    level = compare_momenta(self, axis, 1, stepping, 0);
  }
  if (level > 0 && !shows_the_run(self, coarsened(self, (Variant){.stepping = stepping}, level)))
    trace_clear(&self->differences[axis]);
  else if (level < 0 && !variants->failure.code && variants_prepare(variants, axis, -1))
    (void)compare_momenta(self, axis, -1, stepping, 0);
  else if (level >= 0 && is_doubtful(self, axis) && variants_prepare(variants, axis, 2))
    (void)compare_momenta(self, axis, 2, stepping, level);
}

/* Parts on one mesh add with their signs, but no luck brings the sum below one of them. */
static void add_up(Estimator *self, Estimate *estimate) {
  Trace *sum = self->differences;
  for (int part = 0; part < self->axes && self->known.of[part]; part++)
    sum++;
  Errors apart = {{0}}, largest = {{0}};
  estimate->part_count = self->axes + !self->subject->steady;
  for (int part = 0; part < estimate->part_count; part++) {
    const Trace *term = &self->differences[part];
    Errors *errors = &estimate->parts[part];
    const bool is_known = self->known.of[part] != NULL;
    *errors = is_known ? *self->known.of[part] : errors_of(self, term);
    const bool is_added = trace_has_mesh_of(term, sum);
    if (is_added && term != sum)
      trace_add(sum, term, 1);
    for (int field = 0; field < MAX_FIELDS; field++) {
      errors->of[field] *= is_known ? 1 : SAFETY;
      apart.of[field] += is_added ? 0 : errors->of[field];
      largest.of[field] = fmax(largest.of[field], errors->of[field]);
    }
  }
  const Errors together = errors_of(self, sum);
  if (isnan(errors_worst(together) + errors_worst(apart)))
    return;
  for (int field = 0; field < MAX_FIELDS; field++)
    estimate->total.of[field] =
        fmax(SAFETY * together.of[field] + apart.of[field], largest.of[field]);
}

static Estimate conclude(Estimator *self) {
  Estimate estimate = estimate_none();
  add_up(self, &estimate);
  const FieldScale *flux = &self->norm.scales[TRACED_FLUX];
  const double error = estimate.total.of[TRACED_FLUX];
  estimate.flux_is_zero = flux->size <= flux->faintest && !(error > self->tolerance);
  estimate.flux_is_noise = self->subject->steady && flux->size > flux->faintest &&
                           error > self->tolerance && fmin(error, 1) * flux->size < flux->round_off;
  estimate.leeway = self->leeway;
  estimate.ray_share = self->ray_share;
  estimate.is_rough = self->variants.is_rough;
  if (!estimate_is_whole(&estimate))
    estimate.failure = self->variants.failure;
  return estimate;
}

Estimate estimate_error(const Pass *run, N_Vector seed, double tolerance, Allowance allowance,
                        KnownParts known) {
  const Refinement *refinement = run->refinement;
  Estimator self = {.variants = {.run = run,
                                 .seed = seed,
                                 .slack = tolerance,
                                 .bytes = allowance.bytes,
                                 .limit = run->meter->spent + allowance.work},
                    .subject = &run->subject,
                    .dimensions = refinement->layout.dimensions,
                    .axes = refinement->axis_count,
                    .norm = pass_error_norm(run),
                    .tolerance = tolerance,
                    .known = known,
                    .stepping = steps_are_standard(run) ? STEPPING_OWN : STEPPING_STANDARD};
  const FieldScale *flux = &self.norm.scales[TRACED_FLUX];
  const bool has_leeway = self.dimensions > 1 && flux->size > flux->faintest;
  self.leeway = has_leeway ? fmax(1, PLANE_DENSITY / tolerance) : 1;
  self.variants.signal = STEP_SHARE * tolerance * self.norm.contrast;
  choose_lean_momenta(&self);
  const Errors *steps = known.of[self.axes];
  if (steps &&
      !(errors_worst(*steps) < HARMLESS_STEPS / 2 * tolerance && self.stepping == STEPPING_OWN))
    self.known.of[self.axes] = NULL;
  if (!run->subject.steady && !self.known.of[self.axes])
    measure_steps(&self);
  for (int axis = 0; axis < self.axes; axis++)
    if (!known.of[axis])
      (axis < self.dimensions ? measure_mesh : measure_momenta)(&self, axis);
  const Estimate estimate = conclude(&self);
  variants_clear(&self.variants);
  for (int part = 0; part <= self.axes; part++)
    trace_clear(&self.differences[part]);
  return estimate;
}
