/* arkbolt converge: the observed order as the step, the mesh or the velocities are refined. */
#include "base/tolerance.h"
#include "command/study/reference.h"
#include "command/study/shortfall.h"

#include <math.h>
#include <stdlib.h>
#include <strings.h>

enum { DEFAULT_LEVELS = 5, LEAST_LEVELS = 3, MOST_CELLS = 100000000 };

/* The most velocities that a rule has, and the most that `piecewise` gets unasked, as the cost
 * rises with their cube. It needs a multiple of 8. */
enum { MOST_GAUSS = 128, MOST_PIECEWISE = 1024, USUAL_PIECEWISE = 256, PIECEWISE_GRAIN = 8 };

/* Against a reference, a step that is not refined is shorter by this many halvings. */
enum { SPARE_HALVINGS = 3 };

/* Widths that differ by less are equal, but for round-off. */
static const double EQUAL_WIDTHS = 1e-6;

static const column columns[] = {
    {"method", COLUMN_TEXT, "IMEX pair"},
    {"implicit", COLUMN_TEXT, "splitting"},
    {"epsilon", COLUMN_BRIEF, "scaled mean free path"},
    {"cells", COLUMN_COUNT, "cells of the mesh"},
    {"step", COLUMN_BRIEF, "fixed step"},
    ERROR_COLUMN,
    {"order", COLUMN_DECIMAL, "log2 of the previous level's error over this one's"},
    TRIAL_COLUMNS,
    {"velocities", COLUMN_COUNT, "nodes of the velocity rule"},
    FLUX_ERROR_COLUMN,
    {"order_flux", COLUMN_DECIMAL, "the order of error_flux"},
    {"explanation", COLUMN_REMARK, "why the last order of a series falls short"},
};

typedef struct refinement {
  study base;
  numbers epsilons;
  refined in;
  bool steady;
  int levels, cells, velocities; /* the last two of the first level */
  double end;                    /* in the file's units */
  solution reference;
  int orders; /* pairs of errors found */
} refinement;

static bool has_own_step(const job *task) {
  return setting_is_given(task->input, "time.step") || setting_is_given(task->input, "time.cfl");
}

/* Builds the first mesh with the file's own step or cfl, or else with cfl 0.5. It has the last
 * level's velocities, whose fastest sets that step. An epsilon or velocities of 0 are the file's.
 */
static arkbolt_status build_first(const refinement *self, const ladder *line, rung at,
                                  simulation *sim, arkbolt_error *error) {
  const job *task = self->base.task;
  list overrides = {0};
  if (line->method)
    list_add(&overrides, text_format("time.method=%s", line->method));
  list_add(&overrides, text_format("time.implicit=%s", line->splitting));
  if (at.epsilon > 0 && !self->base.units.is_device)
    list_add(&overrides, text_format("model.epsilon=%s", numeral_of(at.epsilon).text));
  if (at.velocities > 0 && self->in.velocity)
    list_add(&overrides, text_format("grid.velocities=%d", at.velocities));
  if (!self->steady && !has_own_step(task))
    list_add(&overrides, text_format("time.cfl=0.5"));
  const arkbolt_status status = simulation_create(task, "converge", &overrides, sim, error);
  list_clear(&overrides);
  return status;
}

static bool is_graded(const simulation *sim) {
  double *faces = simulation_values(sim, ARKBOLT_X_FACES);
  bool graded = false;
  for (size_t i = 2; i < sim->api->count(sim->model, ARKBOLT_X_FACES); i++)
    graded = graded || fabs((faces[i] - faces[i - 1]) / (faces[1] - faces[0]) - 1) > EQUAL_WIDTHS;
  free(faces);
  return graded;
}

/* The first level's, which fills the time with equal steps. The narrowest cell of a device or of a
 * graded mesh is no measure of its time scales. */
static double first_step(const refinement *self, const ladder *line, const simulation *sim) {
  const study *base = &self->base;
  const bool by_cell = has_own_step(base->task) || !(base->units.is_device || is_graded(sim));
  const double step = by_cell ? sim->settings.step * base->units.time.scale
                              : study_plain_step(base, line->splitting);
  return self->steady ? NAN : self->end / ceil(self->end / step * (1 - 10 * SAME_TIME));
}

/* Where the step is not refined, all levels take the same, whose error then cancels between them.
 * Against a reference it does not. */
static rung rung_at(const refinement *self, double epsilon, double step, int level) {
  const int shared = (self->in.space ? self->levels - 1 : 0) +
                     (solution_exists(&self->reference) ? SPARE_HALVINGS : 0);
  return (rung){.epsilon = epsilon,
                .cells = self->cells << (self->in.space ? level : 0),
                .velocities = self->velocities << (self->in.velocity ? level : 0),
                .step = ldexp(step, self->in.time ? -level : -shared)};
}

static errors errors_at(const refinement *self, const ladder *line, int level) {
  const solution *reference = &self->reference;
  if (!solution_exists(reference) && level + 1 < self->levels)
    reference = &line->runs[level + 1].result;
  return level < 0 ? (errors){NAN, NAN} : solution_errors(&line->runs[level].result, reference);
}

static void add_row(refinement *self, const ladder *line, int level, const char *explanation) {
  table *rows = &self->base.rows;
  const trial *run = &line->runs[level];
  const rung *at = &line->rungs[level];
  const errors now = errors_at(self, line, level), before = errors_at(self, line, level - 1);
  self->orders += !isnan(now.density + before.density);
  table_text(rows, run->method);
  table_text(rows, run->implicit);
  table_number(rows, at->epsilon);
  table_number(rows, at->cells);
  table_number(rows, at->step);
  table_number(rows, now.density);
  table_number(rows, observed_order(before.density, now.density));
  char *subject = text_format("epsilon %g, level %d", at->epsilon, level + 1);
  trial_add_columns(&self->base, run, subject);
  free(subject);
  table_number(rows, at->velocities);
  table_number(rows, now.flux);
  table_number(rows, observed_order(before.flux, now.flux));
  table_text(rows, explanation ? explanation : "");
}

static void add_rows(refinement *self, const ladder *line, int done) {
  study *base = &self->base;
  char *explanation = done == self->levels ? shortfall_explain(line, base, &self->reference) : NULL;
  const int explained = self->levels - (solution_exists(&self->reference) ? 1 : 2);
  for (int level = 0; level < done; level++)
    add_row(self, line, level, level == explained ? explanation : NULL);
  if (explanation)
    list_add(&base->notes, text_format("%s, %s, eps = %g: %s", line->runs[0].method,
                                       line->splitting, line->rungs[0].epsilon, explanation));
  free(explanation);
}

static arkbolt_status add_series(refinement *self, ladder *line, double epsilon,
                                 arkbolt_error *error) {
  study *base = &self->base;
  simulation sim;
  const rung finest = rung_at(self, epsilon, NAN, self->levels - 1);
  const bool possible = build_first(self, line, finest, &sim, error) == ARKBOLT_OK;
  const double step = possible ? first_step(self, line, &sim) : NAN;
  if (possible)
    ladder_describe(line, &sim);
  simulation_destroy(&sim);
  const char *method = line->method ? line->method : setting_text(base->task->input, "time.method");
  int done = 0;
  for (; done < self->levels; done++) {
    line->rungs[done] = rung_at(self, epsilon, step, done);
    line->runs[done] = possible ? ladder_run(line, base, line->rungs[done])
                                : trial_refused(method, line->splitting, error->message);
    if (stop_requested())
      break;
    progress_show(&base->bar,
                  (base->finished + ldexp(self->levels, 2 * (done + 1 - self->levels))) /
                      base->planned);
  }
  add_rows(self, line, done);
  for (int level = 0; level < self->levels; level++)
    trial_clear(&line->runs[level]);
  if (done < self->levels)
    return FAIL(error, ARKBOLT_CODE_STOPPED, "interrupted after %d of %d runs", base->finished,
                base->planned);
  return ARKBOLT_OK;
}

static arkbolt_status add_all_series(refinement *self, arkbolt_error *error) {
  study *base = &self->base;
  const int methods = base->methods.count > 0 ? base->methods.count : 1;
  base->planned = base->splittings.count * methods * self->epsilons.count * self->levels;
  for (int s = 0; s < base->splittings.count; s++)
    for (int m = 0; m < methods; m++)
      for (int e = 0; e < self->epsilons.count; e++) {
        ladder line = {.method = base->methods.count > 0 ? base->methods.items[m] : NULL,
                       .splitting = base->splittings.items[s],
                       .in = self->in,
                       .levels = self->levels};
        TRY(add_series(self, &line, self->epsilons.values[e], error));
      }
  return self->orders > 0
             ? ARKBOLT_OK
             : FAIL(error, ARKBOLT_CODE_CONVERGENCE, "too few runs succeeded to give an order");
}

static arkbolt_status read_options(refinement *self, arkbolt_error *error) {
  const job *task = self->base.task;
  const char *const *given = task->arguments->value;
  TRY(arkbolt_input_number(task->input, "time.end", &self->end, error));
  self->steady = isinf(self->end);
  const char *what = given[OPTION_IN] ? given[OPTION_IN] : self->steady ? "space" : "both";
  self->in = (refined){.time = !strcasecmp(what, "time") || !strcasecmp(what, "both"),
                       .space = !strcasecmp(what, "space") || !strcasecmp(what, "both"),
                       .velocity = !strcasecmp(what, "velocity")};
  if (!self->in.time && !self->in.space && !self->in.velocity)
    return REFUSE(error, "", "--in '%s': must be time, space, both or velocity", what);
  if (self->in.time && self->steady)
    return REFUSE(error, "",
                  "--in %s: time.end = steady takes no time steps; use --in space or velocity",
                  what);
  self->levels = DEFAULT_LEVELS;
  if (given[OPTION_LEVELS])
    TRY(parse_count("--levels", given[OPTION_LEVELS], given[OPTION_REFERENCE] ? 2 : LEAST_LEVELS,
                    MOST_LEVELS, &self->levels, error));
  TRY(study_epsilons(&self->base, NULL, &self->epsilons, error));
  if (self->epsilons.count > 1 && given[OPTION_REFERENCE])
    return REFUSE(error, "", "--reference holds for one epsilon, but --eps lists several");
  return ARKBOLT_OK;
}

/* Takes fewer levels where none are asked for, and then begins with fewer velocities, until the
 * last level fits the rule. */
static arkbolt_status fit_velocities(refinement *self, arkbolt_rule rule, arkbolt_error *error) {
  const bool asked = self->base.task->arguments->value[OPTION_LEVELS];
  const bool piecewise = rule == ARKBOLT_RULE_PIECEWISE;
  const int usual = self->velocities > USUAL_PIECEWISE ? self->velocities : USUAL_PIECEWISE;
  const int most = !piecewise ? MOST_GAUSS : asked ? MOST_PIECEWISE : usual;
  const int grain = piecewise ? PIECEWISE_GRAIN : 2;
  while (!asked && self->levels > LEAST_LEVELS && self->velocities << (self->levels - 1) > most)
    self->levels--;
  const int room = (most >> (self->levels - 1)) / grain * grain;
  self->velocities = room < self->velocities ? room : self->velocities;
  if (self->velocities >= 2 * grain)
    return ARKBOLT_OK;
  return REFUSE(error, "", "--levels %d: doubling that often passes the rule's %d velocities",
                self->levels, most);
}

static arkbolt_status adopt_grids(refinement *self, const simulation *sim, arkbolt_error *error) {
  const char *path = self->base.task->arguments->value[OPTION_REFERENCE];
  arkbolt_problem problem = arkbolt_default_problem();
  sim->api->model_problem(sim->model, &problem);
  self->cells = problem.cells;
  self->velocities = problem.velocities;
  if (self->epsilons.count == 0)
    self->epsilons.values[self->epsilons.count++] = problem.epsilon;
  if (self->in.space && ldexp(self->cells, self->levels - 1) > MOST_CELLS)
    return REFUSE(error, "", "%d levels from %d cells are too many", self->levels, self->cells);
  if (self->in.velocity)
    TRY(fit_velocities(self, problem.rule, error));
  const int finest = rung_at(self, 0, NAN, self->levels - 1).cells;
  return path ? reference_read(path, sim, finest, &self->reference, error) : ARKBOLT_OK;
}

/* Accepts the problem at each epsilon, apart from what a series replaces. */
static arkbolt_status examine(refinement *self, arkbolt_error *error) {
  const char *const *given = self->base.task->arguments->value;
  const ladder line = {.method = given[OPTION_METHODS] ? "bpr353" : NULL,
                       .splitting =
                           given[OPTION_IMPLICIT] ? "transport" : self->base.splittings.items[0]};
  arkbolt_status status = ARKBOLT_OK;
  for (int i = 0; status == ARKBOLT_OK && (i == 0 || i < self->epsilons.count); i++) {
    simulation sim;
    status = build_first(self, &line, (rung){.epsilon = self->epsilons.values[i]}, &sim, error);
    if (status == ARKBOLT_OK && i == 0)
      status = adopt_grids(self, &sim, error);
    simulation_destroy(&sim);
  }
  return status;
}

static arkbolt_status prepare(refinement *self, arkbolt_error *error) {
  TRY(study_begin(&self->base, error));
  TRY(read_options(self, error));
  study_avoid_auto(&self->base);
  TRY(study_name_grids(&self->base, error));
  return examine(self, error);
}

/* The difference of two levels does not show the error that they share. */
static void note_what_stays(refinement *self) {
  char *cells = self->in.space ? NULL : text_format("the %d cells", self->cells);
  char *velocities = self->in.velocity ? NULL : text_format("the %d velocities", self->velocities);
  list_add(&self->base.notes,
           text_format("They leave out the error of %s%s%s%s, which all levels share.",
                       cells ? cells : "", cells && velocities ? " and " : "",
                       velocities ? velocities : "",
                       self->in.velocity ? " and of the rule's kind" : ""));
  free(velocities);
  free(cells);
}

static arkbolt_status perform_converge(const job *task, arkbolt_error *error) {
  refinement self = {.base = {.task = task,
                              .kind = "converge",
                              .rows = {.columns = columns, .width = LENGTH(columns)}}};
  arkbolt_status status = prepare(&self, error);
  if (status == ARKBOLT_OK) {
    const char *path = task->arguments->value[OPTION_REFERENCE];
    trial_note_reference(&self.base, text_format("%s", path ? path : "the next level"));
    if (!path)
      note_what_stays(&self);
    status = add_all_series(&self, error);
  }
  const char *const shown[] = {"method",     "implicit",
                               "epsilon",    self.in.velocity ? "velocities" : "cells",
                               "step",       "error",
                               "order",      "error_flux",
                               "order_flux", TRIAL_COLUMN_NAMES,
                               NULL};
  study_print_rows(&self.base, shown);
  solution_clear(&self.reference);
  return study_end(&self.base, status, error);
}

static const option_use options[] = {
    {OPTION_IN, "WHAT", "time, space, both or velocity (default: both; space if steady)", false},
    {OPTION_EPS, "LIST", "mean free paths (default: FILE's)", false},
    {OPTION_LEVELS, "N", "runs of each series, up to 12 (default: 5; fewer in velocity)", false},
    {OPTION_METHODS, "LIST", "names or table files (default: FILE's)", false},
    {OPTION_IMPLICIT, "LIST", "splittings (default: FILE's; transport for auto)", false},
    {OPTION_REFERENCE, "REF",
     "a result, or a CSV file of x,density,flux points (default: each level against the next)",
     false},
    {OPTION_OUTPUT, "OUT.nc", "also names OUT.csv (default: FILE's stem + -converge.nc)", false},
    SET_OPTION,
    QUIET_OPTION,
    {0},
};

const command command_converge = {
    .name = "converge",
    .operands = PROBLEM_FILE,
    .usage = "FILE [OPTIONS]",
    .summary = "observed order under refinement",
    .description =
        "Halves the step, the cell width or both, or doubles the velocities, level by level. It "
        "reports the "
        "observed order, and explains one that falls short. Lists are separated by commas.",
    .options = options,
    .example = "arkbolt converge problems/well-kinetic.ini --in time --eps 1,0.5 --levels 3",
    .perform = perform_converge,
};
