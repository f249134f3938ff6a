#include "analysis/search.h"

#include "analysis/steps.h"
#include "base/report.h"
#include "integrate/model.h"
#include <stdlib.h>

/* The limits beside the budget: see doc/accuracy.md. */
static const double SEARCH_BYTES = 2e9;
enum { MOST_ROUNDS = 10, MOST_FAILURES = 3, MOST_STALLS = 2 };

/* On a named mesh, measuring takes at most the run's own work and memory, or these. */
static const double SPARE_WORK = 8e8, SPARE_BYTES = 2e8;
static const double OWN_SHARE = 0.9;   /* a margin for the step in which a run meets its limit */
static const double LEAST_BYTES = 2e7; /* about what the libraries take before any run */

/* A part is refined if it takes more than the first share of the tolerance, to reach the second. */
static const double TOO_LARGE = 0.4, AIM = 0.3;

/* Rays grow so fast with the cells that from this share on, the velocities must keep pace. */
static const double FAINT_RAYS = 0.01;

/* A round has stalled if it leaves more than this share of the error. One that is still gross has
 * not yet begun to fall, and does not count. */
static const double STALLED = 0.8, GROSS_ERROR = 0.1;

static arkbolt_status create_model(const Task *task, const Pass *like, Pass *pass,
                                   arkbolt_error *error) {
  const arkbolt_solve_options *options = &task->options;
  arkbolt_model **model = &pass->subject.model;
  if (options->create)
    return options->create(revision_list(&pass->revision), options->context, model, options->data,
                           error);
  Setup setup = task->given;
  if (like)
    like->refinement->apply(&pass->revision, &setup);
  steps_apply(&pass->revision, &setup.settings);
  return arkbolt_model_create(&setup.problem, &setup.settings, options->context, model, error);
}

static arkbolt_status open_pass(Task *task, const Pass *like, const Revision *revision, Pass *pass,
                                arkbolt_error *error) {
  *pass =
      (Pass){.subject = {.is_open = task->options.is_open, .data = task->options.data},
             .spectroscopy = spectroscopy_for(task->options.frequency_count,
                                              task->options.frequencies, task->options.tolerance),
             .meter = &task->meter};
  if (!revision_add(&pass->revision, revision))
    return NO_MEMORY(error);
  TRY(create_model(task, like, pass, error));
  TRY(pass_open(pass, error));
  if (pass->subject.steady)
    pass->subject.model->on->steady_slack =
        pass->refinement->measured_slack * task->options.tolerance;
  return ARKBOLT_OK;
}

arkbolt_status candidate_create(Task *task, const Pass *like, const Revision *revision,
                                Candidate **created, arkbolt_error *error) {
  Candidate *self = *created = calloc(1, sizeof *self);
  if (!self)
    return NO_MEMORY(error);
  self->estimate = estimate_none();
  Pass *pass = &self->pass;
  Revision pinned = {0};
  arkbolt_status status = open_pass(task, like, revision, pass, error);
  if (!status && task->options.create && pass->refinement->pin_grids &&
      revision_add(&pinned, revision) && pass->refinement->pin_grids(&pass->subject, &pinned)) {
    pass_close(pass);
    status = open_pass(task, NULL, &pinned, pass, error);
  }
  revision_clear(&pinned);
  if (status) {
    candidate_destroy(self);
    *created = NULL;
  }
  return status;
}

void candidate_destroy(Candidate *candidate) {
  if (candidate)
    pass_close(&candidate->pass);
  free(candidate);
}

static bool is_open_axis(const Pass *pass, int index) {
  const char *const *keys = axis_at(pass->refinement, index)->keys;
  for (int i = 0; i < AXIS_KEYS && keys[i]; i++)
    if (is_open(&pass->subject, keys[i]))
      return true;
  return false;
}

bool has_open_grids(const Pass *pass) {
  for (int axis = 0; axis < pass->refinement->axis_count; axis++)
    if (is_open_axis(pass, axis))
      return true;
  return false;
}

const char *named_mesh_key(const Pass *pass) {
  for (int axis = 0; axis < pass->refinement->layout.dimensions; axis++)
    if (!is_open(&pass->subject, pass->refinement->axes[axis].keys[0]))
      return pass->refinement->axes[axis].keys[0];
  return NULL;
}

typedef struct Search {
  Task *task;
  double limit; /* of the meter */
  int rounds, failures, stalls;
} Search;

/* NULL unless an earlier candidate has measured the same steps, or all were leaps. */
static const Errors *known_steps(const Candidate *earlier, const Pass *run) {
  static const Errors NONE = {{0}};
  if (run->longest_step == 0 && run->subject.model->run.leaps.count > 0)
    return &NONE;
  if (!earlier || earlier->status != ARKBOLT_OK || run->subject.steady)
    return NULL;
  const Setup *before = &earlier->pass.subject.setup, *now = &run->subject.setup;
  return before->settings.rtol == now->settings.rtol && before->problem.rule == now->problem.rule
             ? &earlier->estimate.parts[run->refinement->axis_count]
             : NULL;
}

/* A plane's admittance is too dear to measure again along the axes that were left as they were. So
 * is a run in time on ordinates, unless a finer mesh may show more of its momenta. */
static KnownParts known_parts(const Candidate *earlier, const Candidate *candidate) {
  const Pass *run = &candidate->pass;
  KnownParts known = {0};
  known.of[run->refinement->axis_count] = known_steps(earlier, run);
  const bool is_dear =
      run->layout.dimensions > 1
          ? pass_admittance_field(run) >= 0
          : run->refinement->ample_cells && !run->subject.steady && candidate->is_kept[0];
  if (!earlier || !is_dear)
    return known;
  for (int axis = 0; axis < run->refinement->axis_count; axis++)
    if (candidate->is_kept[axis] && !isnan(errors_worst(earlier->estimate.parts[axis])))
      known.of[axis] = &earlier->estimate.parts[axis];
  return known;
}

/* The other runs leap too, so no comparison shows this error. */
static void add_leaps(const Pass *run, Estimate *estimate) {
  const double error = run->subject.model->run.leaps.worst_error;
  double *steps = &estimate->parts[run->refinement->axis_count].of[TRACED_FLUX];
  estimate->total.of[TRACED_FLUX] += error;
  if (error > *steps)
    *steps = error;
}

static void measure(const Search *self, const Candidate *earlier, Candidate *candidate) {
  const Pass *run = &candidate->pass;
  const double tolerance = self->task->options.tolerance, own = OWN_SHARE * run->work;
  const Allowance modest = {fmax(own, fmin(SPARE_WORK, self->task->options.budget)),
                            fmax(run->cost.bytes, own > SPARE_WORK ? LEAST_BYTES : SPARE_BYTES)};
  const Allowance ample = {fmax(modest.work, (self->limit - run->meter->spent) / 2),
                           fmax(modest.bytes, SEARCH_BYTES)};
  const bool is_named = self->rounds == 0 && named_mesh_key(run);
  N_Vector seed = run->subject.steady ? run->state : run->seed;
  Estimate *found = &candidate->estimate;
  if (run->refinement->ample_cells) { /* the other runs take its memory */
    preconditioner_destroy(run->subject.model->whole);
    run->subject.model->whole = NULL;
  }
  *found = estimate_error(run, seed, tolerance, is_named ? modest : ample,
                          known_parts(earlier, candidate));
  /* A miss starts a search for the grids that are open, which must not rest on a guess. Nor can a
   * coarser mesh hold the state that a restart begins with. */
  const bool is_guess = found->is_rough || (!estimate_is_whole(found) && !found->failure.code);
  if (is_named && is_guess && !estimate_meets(found, tolerance) &&
      (has_open_grids(run) || run->is_resumed))
    *found = estimate_error(run, seed, tolerance, ample, (KnownParts){0});
  add_leaps(run, found);
}

static int is_open_but_for_spacing(const char *key, void *subject) {
  return strncmp(key, "grid.spacing", strlen("grid.spacing")) != 0 && is_open(subject, key);
}

/* A steady state cannot show where its admittance needs cells, so for that all cells shrink alike.
 */
static bool refine_part(const Pass *run, int part, Errors errors, double aim, Revision *revision) {
  const int admittance = pass_admittance_field(run);
  Subject subject = run->subject;
  if (admittance >= 0 && errors.of[admittance] == errors_worst(errors)) {
    subject.is_open = is_open_but_for_spacing;
    subject.data = (void *)&run->subject;
  }
  return axis_at(run->refinement, part)->refine(&subject, errors_worst(errors), aim, revision);
}

static bool refine(const Candidate *last, double tolerance, Revision *revision, bool *is_kept) {
  const Pass *run = &last->pass;
  const Estimate *estimate = &last->estimate;
  if (estimate->flux_is_noise)
    return false;
  double goal = tolerance; /* beside the error of a named axis, finer grids would be wasted */
  for (int part = 0; part < estimate->part_count; part++)
    goal = is_open_axis(run, part) ? goal : fmax(goal, errors_worst(estimate->parts[part]));
  const int rays = run->refinement->ray_axis;
  if (estimate_blames_rays(estimate))
    return refine_part(run, rays, estimate->parts[rays], AIM * goal, revision);
  bool changed = false;
  for (int part = 0; part < estimate->part_count; part++) {
    const bool follows_mesh = part == rays && estimate->ray_share > FAINT_RAYS && !is_kept[0];
    const Errors errors = estimate->parts[follows_mesh ? 0 : part];
    const double error = errors_worst(errors);
    const bool is_large = error > (goal > tolerance ? 1 : TOO_LARGE) * goal ||
                          (part == estimate_culprit(estimate) && error > 0);
    is_kept[part] = !(is_large && refine_part(run, part, errors, AIM * goal, revision));
    changed |= !is_kept[part];
  }
  for (int part = 0; !changed && part < estimate->part_count; part++)
    changed = isnan(errors_worst(estimate->parts[part])) &&
              axis_at(run->refinement, part)->refine(&run->subject, NAN, AIM * goal, revision);
  return changed;
}

/* In time, a failure is the mesh's fault only if the model has doubted the mesh. */
static bool rescue(const Pass *run, Revision *revision) {
  bool mesh_is_blamed = run->subject.steady;
  const arkbolt_warning *warning = NULL;
  for (int i = 0; (warning = arkbolt_model_warning(run->subject.model, i)); i++) {
    const RuleOfThumb *rule = pass_rule_of_thumb(run, warning);
    mesh_is_blamed = mesh_is_blamed || (rule && rule->blames_mesh);
  }
  return run->refinement->rescue &&
         run->refinement->rescue(&run->subject, mesh_is_blamed, revision);
}

/* Other grids cannot help where the user's own limit, or the machine's, was met. */
static bool wants_more(const Candidate *last, double tolerance) {
  if (last->status == ARKBOLT_OK)
    return !estimate_meets(&last->estimate, tolerance);
  const arkbolt_code code = last->error.code;
  return last->status == ARKBOLT_FAILED && code != ARKBOLT_CODE_LIMIT &&
         code != ARKBOLT_CODE_MEMORY && strncmp(last->error.key, "time.", strlen("time.")) != 0;
}

/* A line that has had no steady state on any grids so far is likely to have none. */
static double limit_after(const Search *self, const Candidate *last) {
  static const double HOPEFUL_SHARE = 0.05;
  const bool is_hopeless = last->status != ARKBOLT_OK && self->failures == self->rounds &&
                           last->pass.subject.steady && last->pass.layout.dimensions == 1;
  return self->limit - (is_hopeless ? (1 - HOPEFUL_SHARE) * self->task->options.budget : 0);
}

/* A run in time is made twice, and its comparisons take twice its work again for each dimension.
 * With less, meshes far coarser than ample would judge it, and it would be thrown away. */
static bool is_affordable(const Search *self, const Pass *last, const Pass *next) {
  const double runs = 2 + 2 * last->layout.dimensions;
  if (last->subject.steady || !last->refinement->ample_cells)
    return true;
  return runs * steps_work(last, &next->subject.setup.settings, &next->cost) <=
         self->limit - last->meter->spent;
}

/* Solves and measures a finer candidate. NULL if there is none within the limits. */
static Candidate *try_next(Search *self, const Candidate *last) {
  Task *task = self->task;
  const bool is_solved = last->status == ARKBOLT_OK;
  Revision revision = {0};
  Candidate *next = NULL;
  bool is_kept[MAX_AXES + 1] = {0};
  if (revision_add(&revision, &last->pass.revision) &&
      (is_solved ? refine(last, task->options.tolerance, &revision, is_kept)
                 : rescue(&last->pass, &revision)))
    (void)candidate_create(task, &last->pass, &revision, &next, NULL);
  revision_clear(&revision);
  task->is_cut_short = next && is_solved && !is_affordable(self, &last->pass, &next->pass);
  if (!next || next->pass.cost.bytes > SEARCH_BYTES || task->is_cut_short) {
    candidate_destroy(next);
    return NULL;
  }
  memcpy(next->is_kept, is_kept, sizeof is_kept);
  if (is_solved)
    pass_guess(&next->pass, &last->pass);
  next->pass.limit = limit_after(self, last);
  const Schedule schedule = {.records = task->options.records, .is_traced = true};
  next->status = pass_run(&next->pass, &schedule, &next->error);
  task->is_cut_short = next->status && strcmp(next->error.key, "grid.budget") == 0;
  if (next->status && (task->meter.stopped || task->is_cut_short)) {
    candidate_destroy(next);
    return NULL;
  }
  self->rounds++;
  if (next->status == ARKBOLT_OK)
    measure(self, last, next);
  return next;
}

/* What is known of the error, by which the runs are ranked. */
static double score(const Candidate *candidate) {
  if (candidate->status != ARKBOLT_OK)
    return INFINITY;
  const double worst = errors_worst(estimate_known(&candidate->estimate));
  return estimate_is_whole(&candidate->estimate) ? worst : worst + 1;
}

Candidate *search_from(Task *task, Candidate *first) {
  const arkbolt_solve_options *options = &task->options;
  Search self = {task, (options->is_quick ? 0 : task->meter.spent) + options->budget, 0, 0, 0};
  if (first->status == ARKBOLT_OK)
    measure(&self, NULL, first);
  Candidate *best = first, *last = first;
  while (wants_more(last, options->tolerance) && !task->meter.stopped &&
         self.rounds < MOST_ROUNDS && self.failures < MOST_FAILURES && self.stalls < MOST_STALLS) {
    Candidate *next = try_next(&self, last);
    if (!next)
      break;
    self.failures += next->status != ARKBOLT_OK;
    self.stalls += score(next) < GROSS_ERROR && score(next) > STALLED * score(best) &&
                   !estimate_blames_rays(&next->estimate);
    if (last != best && last != first)
      candidate_destroy(last);
    last = next;
    /* Of two failures, that on the finer grids is the likelier to name the real cause. */
    if (score(next) < score(best) || best->status != ARKBOLT_OK) {
      if (best != first)
        candidate_destroy(best);
      best = next;
    }
  }
  if (last != best && last != first)
    candidate_destroy(last);
  return best;
}
