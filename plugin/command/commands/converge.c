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

/* Ordinates are refined from their coarsest: each level of energy comes with so many directions, or
 * in two dimensions with the square of the level times as many. */
enum { DIRECTIONS_PER_LEVEL = 4, MOST_ENERGY_LEVEL = 6, MOST_PLANE_LEVEL = 4 };

/* Against a reference, a step that is not refined is shorter by this many halvings. */
enum { SPARE_HALVINGS = 3 };

/* Widths that differ by less are equal, but for round-off. */
static const double EQUAL_WIDTHS = 1e-6;

static const column columns[] = {
    SCHEME_COLUMNS,
    {"epsilon", COLUMN_BRIEF, "scaled mean free path"},
    {"cells", COLUMN_COUNT, "cells of the mesh along x"},
    {"velocities", COLUMN_COUNT, "nodes of the velocity rule, or directions of the ordinates"},
    {"step", COLUMN_BRIEF, "fixed step"},
    ERROR_COLUMN,
    {"order", COLUMN_DECIMAL, "log2 of the previous level's error over this one's"},
    FLUX_ERROR_COLUMN,
    {"order_flux", COLUMN_DECIMAL, "the order of error_flux"},
    TRIAL_COLUMNS,
    {"explanation", COLUMN_REMARK, "why the last order of a series falls short"},
};

typedef struct refinement {
  study base;
  range epsilons;
  refined in;
  bool steady, ordinates, uniform;
  int levels;
  int cells, cells_y, velocities; /* of the first level; the second is 0 in one dimension */
  double end;                     /* in the file's units */
  solution reference;
  int orders; /* pairs of errors found */
} refinement;

static bool is_plane(const refinement *self) {
  return setting_is_given(self->base.task->input, "device.depth");
}

static double first_cfl(const refinement *self) {
  return self->steady || study_has_step(&self->base) || is_plane(self) ? 0 : 0.5;
}

/* The first mesh, with the file's own step or cfl, or else with cfl 0.5. */
static arkbolt_status build_first(const refinement *self, variation changes, simulation **sim,
                                  arkbolt_error *error) {
  changes.cfl = first_cfl(self);
  return study_create(&self->base, changes, sim, error);
}

static bool is_graded(const simulation *sim) {
  double *faces = simulation_values(sim, ARKBOLT_X_FACES);
  bool graded = false;
  for (size_t i = 2; i < sim->api->count(sim->solution->model, ARKBOLT_X_FACES); i++)
    graded = graded || fabs((faces[i] - faces[i - 1]) / (faces[1] - faces[0]) - 1) > EQUAL_WIDTHS;
  free(faces);
  return graded;
}

/* The first level's, which fills the time with equal steps. The narrowest cell of a device or of a
 * graded mesh is no measure of its time scales. */
static double first_step(const refinement *self, const char *splitting, const simulation *sim) {
  const study *base = &self->base;
  const bool by_cell = study_has_step(base) || !(base->units.is_device || is_graded(sim));
  const double step =
      by_cell ? sim->settings->step * base->units.time.scale : study_plain_step(base, splitting);
  return self->steady ? 0 : self->end / ceil(self->end / step * (1 - 10 * SAME_TIME));
}

static int cells_at(const refinement *self, int level) {
  return self->cells << (self->in.space ? level : 0);
}

static int velocities_at(const refinement *self, int level) {
  const int finer = self->in.velocity ? level : 0;
  return self->ordinates ? self->velocities * (finer + 1) * (self->cells_y ? finer + 1 : 1)
                         : self->velocities << finer;
}

static variation with_momenta(const refinement *self, variation changes, int level) {
  if (self->in.velocity && self->ordinates) {
    changes.directions = velocities_at(self, level);
    changes.energy_level = level + 1;
  } else if (self->in.velocity) {
    changes.velocities = velocities_at(self, level);
  }
  return changes;
}

/* Where the step is not refined, all levels take the same, whose error then cancels between them.
 * Against a reference it does not. Records would shorten the steps. */
static variation level_of(const refinement *self, variation first, int level) {
  const int shared = (self->in.space ? self->levels - 1 : 0) +
                     (solution_exists(&self->reference) ? SPARE_HALVINGS : 0);
  first = with_momenta(self, first, level);
  first.cells = self->uniform ? 0 : cells_at(self, level);
  first.cells_y = self->cells_y << (self->in.space ? level : 0);
  first.step = ldexp(first.step, self->in.time ? -level : -shared);
  first.records = !self->steady;
  return first;
}

static errors errors_at(const refinement *self, const series *line, int level) {
  const solution *reference = &self->reference;
  if (!solution_exists(reference) && level + 1 < self->levels)
    reference = &line->runs[level + 1].result;
  return level < 0 ? (errors){NAN, NAN} : solution_errors(&line->runs[level].result, reference);
}

static void add_row(refinement *self, const series *line, int level, const char *explanation) {
  table *rows = &self->base.rows;
  const trial *run = &line->runs[level];
  const variation *at = &line->levels[level];
  const errors now = errors_at(self, line, level), before = errors_at(self, line, level - 1);
  self->orders += !isnan(now.density + before.density);
  trial_add_scheme(&self->base, run);
  table_number(rows, at->epsilon);
  table_number(rows, cells_at(self, level));
  table_number(rows, velocities_at(self, level));
  table_number(rows, at->step > 0 ? at->step : NAN);
  table_number(rows, now.density);
  table_number(rows, observed_order(before.density, now.density));
  table_number(rows, now.flux);
  table_number(rows, observed_order(before.flux, now.flux));
  char *subject = text_format("epsilon %g, level %d", at->epsilon, level + 1);
  trial_add_columns(&self->base, run, subject);
  free(subject);
  table_text(rows, explanation ? explanation : "");
}

static void add_rows(refinement *self, const series *line, int done) {
  study *base = &self->base;
  char *explanation =
      done == self->levels && line->first ? shortfall_explain(line, base, &self->reference) : NULL;
  const int explained = self->levels - (solution_exists(&self->reference) ? 1 : 2);
  for (int level = 0; level < done; level++)
    add_row(self, line, level, level == explained ? explanation : NULL);
  if (explanation)
    list_add(&base->notes,
             text_format("%s, %s, eps = %g: %s", line->runs[0].method, line->levels[0].splitting,
                         line->levels[0].epsilon, explanation));
  free(explanation);
}

/* The last level's fastest velocity sets the first step. A series that is refused fails in each of
 * its rows. */
static arkbolt_status add_series(refinement *self, variation first, arkbolt_error *error) {
  study *base = &self->base;
  simulation *sim = NULL;
  if (!strcasecmp(first.splitting, "imex"))
    first.splitting = self->steady ? "transport" : study_imex_splitting(base, first.epsilon);
  first = with_momenta(self, first, self->levels - 1);
  const bool possible = build_first(self, first, &sim, NULL) == ARKBOLT_OK;
  first.step = possible ? first_step(self, first.splitting, sim) : 0;
  first.cfl = possible ? 0 : first_cfl(self);
  series line = {.in = self->in, .count = self->levels, .first = possible ? sim : NULL};
  int done = 0;
  for (; done < self->levels; done++) {
    line.levels[done] = level_of(self, first, done);
    line.runs[done] = trial_run(base, line.levels[done]);
    if (stop_requested())
      break;
    progress_show(&base->bar,
                  (base->finished + ldexp(self->levels, 2 * (done + 1 - self->levels))) /
                      base->planned);
  }
  add_rows(self, &line, done);
  for (int level = 0; level < self->levels; level++)
    trial_clear(&line.runs[level]);
  arkbolt_simulation_destroy(sim);
  if (done < self->levels)
    return FAIL(error, ARKBOLT_CODE_STOPPED, "interrupted after %d of %d runs", base->finished,
                base->planned);
  return ARKBOLT_OK;
}

static arkbolt_status add_all_series(refinement *self, arkbolt_error *error) {
  study *base = &self->base;
  base->planned =
      base->splittings.count * base->methods.count * self->epsilons.count * self->levels;
  for (int s = 0; s < base->splittings.count; s++)
    for (int m = 0; m < base->methods.count; m++)
      for (int e = 0; e < self->epsilons.count; e++)
        TRY(add_series(self,
                       (variation){.method = base->methods.items[m],
                                   .splitting = base->splittings.items[s],
                                   .epsilon = self->epsilons.values[e]},
                       error));
  return self->orders > 0
             ? ARKBOLT_OK
             : FAIL(error, ARKBOLT_CODE_CONVERGENCE, "too few runs succeeded to give an order");
}

static arkbolt_status read_options(refinement *self, arkbolt_error *error) {
  const job *task = self->base.task;
  const char *const *given = task->arguments->value;
  TRY(arkbolt_input_number(task->input, "time.end", &self->end, error));
  self->steady = isinf(self->end);
  self->uniform = setting_is_given(task->input, "device.field");
  const char *const usual[2][2] = {{"both", "space"}, {"time", "velocity"}};
  const char *what = given[OPTION_IN] ? given[OPTION_IN] : usual[self->uniform][self->steady];
  self->in = (refined){.time = !strcasecmp(what, "time") || !strcasecmp(what, "both"),
                       .space = !strcasecmp(what, "space") || !strcasecmp(what, "both"),
                       .velocity = !strcasecmp(what, "velocity")};
  if (!self->in.time && !self->in.space && !self->in.velocity)
    return REFUSE(error, "", "--in '%s': must be time, space, both or velocity", what);
  if (self->in.space && self->uniform)
    return REFUSE(error, "", "--in %s: a uniform material has no mesh; use --in time or velocity",
                  what);
  if (self->in.time && self->steady)
    return REFUSE(error, "",
                  "--in %s: time.end = steady takes no time steps; use --in space or velocity",
                  what);
  self->levels =
      is_plane(self) && !(self->in.time && !self->in.space) ? LEAST_LEVELS : DEFAULT_LEVELS;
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

static arkbolt_status fit_ordinates(refinement *self, arkbolt_error *error) {
  if (!self->base.task->arguments->value[OPTION_LEVELS] && !is_plane(self))
    self->levels = DEFAULT_LEVELS - 1;
  self->velocities = DIRECTIONS_PER_LEVEL;
  const int most = is_plane(self) ? MOST_PLANE_LEVEL : MOST_ENERGY_LEVEL;
  if (self->levels > most)
    return REFUSE(error, "", "--levels %d: the %s %d levels", self->levels,
                  is_plane(self) ? "directions have" : "energy has", most);
  return ARKBOLT_OK;
}

static arkbolt_status adopt_grids(refinement *self, const simulation *sim, arkbolt_error *error) {
  const char *path = self->base.task->arguments->value[OPTION_REFERENCE];
  self->cells = sim->problem->cells;
  self->cells_y = sim->problem->cells_y;
  self->ordinates = sim->problem->momentum == ARKBOLT_MOMENTUM_ORDINATES;
  self->velocities = self->ordinates ? sim->problem->directions : sim->problem->velocities;
  if (self->epsilons.count == 0)
    range_add(&self->epsilons, sim->problem->epsilon);
  if (self->in.space && ldexp(self->cells, self->levels - 1) > MOST_CELLS)
    return REFUSE(error, "", "%d levels from %d cells are too many", self->levels, self->cells);
  if (self->in.velocity)
    TRY(self->ordinates ? fit_ordinates(self, error)
                        : fit_velocities(self, sim->problem->rule, error));
  const int finest = cells_at(self, self->levels - 1);
  return path ? reference_read(path, sim, finest, &self->reference, error) : ARKBOLT_OK;
}

/* The problem must be sound but for what a series replaces. */
static arkbolt_status prepare(refinement *self, arkbolt_error *error) {
  study *base = &self->base;
  const char *const *given = base->task->arguments->value;
  TRY(study_begin(base, columns, LENGTH(columns), error));
  TRY(read_options(self, error));
  table_hide(&base->rows, self->in.velocity ? "cells" : "velocities");
  study_replace_splitting(base, "auto", "transport");
  TRY(study_name_grids(base, error));
  const variation any = {.method = given[OPTION_METHODS] ? "bpr353" : NULL,
                         .splitting =
                             given[OPTION_IMPLICIT] ? "transport" : base->splittings.items[0],
                         .epsilon = self->epsilons.count ? self->epsilons.values[0] : 0};
  simulation *sim = NULL;
  arkbolt_status status = build_first(self, any, &sim, error);
  if (status == ARKBOLT_OK)
    status = adopt_grids(self, sim, error);
  arkbolt_simulation_destroy(sim);
  return status;
}

static arkbolt_status perform_converge(const job *task, arkbolt_error *error) {
  refinement self = {.base = {.task = task, .kind = "converge"}};
  arkbolt_status status = prepare(&self, error);
  if (status == ARKBOLT_OK) {
    const char *path = task->arguments->value[OPTION_REFERENCE];
    trial_note_reference(&self.base, text_format("%s", path ? path : "the next level"));
    if (!path)
      list_add(&self.base.notes,
               text_format("They leave out the error of what is not refined, which all levels "
                           "share: the first has %d cells and %d %s.",
                           self.cells, self.velocities,
                           self.ordinates ? "directions" : "velocities"));
    status = add_all_series(&self, error);
  }
  study_print(&self.base, &self.base.rows);
  solution_clear(&self.reference);
  range_clear(&self.epsilons);
  return study_end(&self.base, status, error);
}

static const option_use options[] = {
    {OPTION_IN, "WHAT", "time, space, both or velocity (default: both; space if steady)", false},
    {OPTION_EPS, "LIST", "mean free paths (default: FILE's)", false},
    {OPTION_LEVELS, "N",
     "runs of each series, up to 12 (default: 5; fewer in velocity or two dimensions)", false},
    {OPTION_METHODS, "LIST", "names or table files (default: FILE's)", false},
    {OPTION_IMPLICIT, "LIST",
     "splittings; imex is the one that suits each eps (default: FILE's; transport for auto)",
     false},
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
        "reports the observed order, and explains one that falls short. Lists are separated by "
        "commas.",
    .options = options,
    .example = "arkbolt converge problems/well-kinetic.ini --in time --eps 1,0.5 --levels 3",
    .perform = perform_converge,
};
