/* arkbolt stability: the spectral radius of a whole step, over epsilon and the step. */
#include "command/study/scan.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Without lists, the map has these decades of epsilon, and this many steps to a decade. */
static const char *const DEFAULT_EPSILONS = "1e-6:1:7";
enum { STEPS_PER_DECADE = 2 };

/* The shortest default step is the first share of the run, and the second of a time that limits an
 * explicit side: for eps dx, that is a tenth of what the fastest node allows. */
static const double RUN_SHARE = 1e-3, SHORTEST_SHARE = 0.02;

/* A residual above this shows in the digits of a radius that matter. */
static const double UNSETTLED = 1e-3;

static const column columns[] = {
    {"method", COLUMN_TEXT, "IMEX pair"},
    {"implicit", COLUMN_TEXT, "splitting"},
    {"epsilon", COLUMN_BRIEF, "scaled mean free path"},
    {"step", COLUMN_BRIEF, "fixed step"},
    {"radius", COLUMN_PRECISE, "spectral radius of one whole step"},
    {"residual", COLUMN_SMALL + COLUMN_HIDDEN, "residual of the eigenvector"},
    {"transient", COLUMN_BRIEF, "largest growth of a random disturbance that was seen"},
    {"rough", COLUMN_BRIEF, "growth in a step of a disturbance that is rough for WENO"},
    {"about", COLUMN_REMARK, "the state about which a nonlinear problem is linearised"},
    {"status", COLUMN_TEXT, "complete or failed"},
    {"message", COLUMN_REMARK, "why the analysis failed"},
};

static const column range_columns[] = {
    {"method", COLUMN_TEXT, ""}, {"implicit", COLUMN_TEXT, ""},     {"epsilon", COLUMN_BRIEF, ""},
    {"map", COLUMN_TEXT, ""},    {"stable steps", COLUMN_TEXT, ""}, {"about", COLUMN_TEXT, ""},
};

typedef struct survey {
  study base;
  range epsilons, steps;
  bool own_steps;        /* --step is given */
  double own_epsilon;    /* the file's */
  double file_step;      /* in its units; 0 if it has none */
  double narrowest, end; /* a cell, and the longest step of interest; both scaled */
  int cells, velocities;
  int count;
  scan *scans;
} survey;

/* Builds the problem as a run would, but for what the lists replace. */
static arkbolt_status examine(survey *self, simulation **built, arkbolt_error *error) {
  const char *const *given = self->base.task->arguments->value;
  const variation any = {.method = given[OPTION_METHODS] ? "bpr353" : NULL,
                         .splitting = given[OPTION_IMPLICIT] ? "transport" : NULL};
  TRY(study_create(&self->base, any, built, error));
  const simulation *sim = *built;
  const arkbolt_problem *problem = sim->problem;
  const double length = problem->x_max - problem->x_min;
  self->own_epsilon = problem->epsilon;
  self->cells = problem->cells;
  const int energies = (int)sim->api->count(sim->solution->model, ARKBOLT_KINETIC_ENERGY);
  self->velocities = energies ? energies * problem->directions : problem->velocities;
  self->end =
      simulation_is_steady(sim) ? length * fmax(length, problem->epsilon) : sim->settings->end;
  self->file_step = given[OPTION_IMPLICIT] ? 0 : sim->settings->step * self->base.units.time.scale;
  double *faces = simulation_values(sim, ARKBOLT_X_FACES);
  self->narrowest = length;
  for (int i = 0; i < problem->cells; i++)
    self->narrowest = fmin(self->narrowest, faces[i + 1] - faces[i]);
  free(faces);
  return ARKBOLT_OK;
}

/* 1 and 3 times each power of ten, from the shortest time of the splittings to the end. */
static void choose_steps(survey *self) {
  const double epsilon = self->epsilons.values[0], unit = self->base.units.time.scale;
  double shortest = RUN_SHARE * self->end;
  for (int i = 0; i < self->base.splittings.count; i++) {
    if (strcasecmp(self->base.splittings.items[i], "transport") != 0)
      shortest = fmin(shortest, SHORTEST_SHARE * epsilon * self->narrowest);
    if (!strcasecmp(self->base.splittings.items[i], "none"))
      shortest = fmin(shortest, SHORTEST_SHARE * epsilon * epsilon);
  }
  const int first = (int)floor(log10(shortest * unit));
  range *steps = &self->steps;
  do {
    char text[32];
    (void)snprintf(text, sizeof text, "%de%d", steps->count % STEPS_PER_DECADE ? 3 : 1,
                   first + steps->count / STEPS_PER_DECADE);
    range_add(steps, strtod(text, NULL));
  } while (steps->values[steps->count - 1] < self->end * unit);
  if (self->file_step > 0)
    range_add(steps, self->file_step);
}

/* The analysis is of a fixed step, and a scaled file gets the grids that one would run on. */
static arkbolt_status name_grids(survey *self, arkbolt_error *error) {
  arkbolt_input *input = self->base.task->input;
  const bool unstepped = !study_has_step(&self->base);
  const char *const fixed[] = {"time.cfl=0.5"};
  const char *const unset[] = {"time.cfl="};
  const bool lent = unstepped && !self->base.units.is_device;
  if (lent)
    TRY(arkbolt_input_set(input, "stability", 1, fixed, error));
  TRY(study_name_grids(&self->base, error));
  simulation *sim = NULL;
  const arkbolt_status status = examine(self, &sim, error);
  arkbolt_simulation_destroy(sim);
  TRY(status);
  self->file_step = unstepped ? 0 : self->file_step;
  return lent ? arkbolt_input_set(input, "stability", 1, unset, error) : ARKBOLT_OK;
}

static arkbolt_status prepare(survey *self, arkbolt_error *error) {
  study *base = &self->base;
  const job *task = base->task;
  if (setting_is_given(task->input, "device.depth"))
    return REFUSE(error, "device.depth",
                  "%s: in two dimensions every fixed step is as stable as the device, since all "
                  "terms are implicit and "
                  "the method must be A-stable",
                  task->path);
  TRY(study_begin(base, columns, LENGTH(columns), error));
  study_replace_splitting(base, "auto", "transport");
  study_replace_splitting(base, "imex", study_imex_splitting(base, 0));
  self->own_steps = task->arguments->value[OPTION_STEP] != NULL;
  const bool whole_map =
      !self->own_steps && !task->arguments->value[OPTION_EPS] && !base->units.is_device;
  TRY(range_read_option(task, OPTION_STEP, "time.step", NULL, &self->steps, error));
  TRY(study_epsilons(base, whole_map ? DEFAULT_EPSILONS : NULL, &self->epsilons, error));
  TRY(name_grids(self, error));
  if (whole_map || self->epsilons.count == 0)
    range_add(&self->epsilons, self->own_epsilon);
  range_sort(&self->epsilons);
  if (!self->own_steps)
    choose_steps(self);
  range_sort(&self->steps);
  return ARKBOLT_OK;
}

static void run_scans(survey *self) {
  study *base = &self->base;
  const int methods = base->methods.count;
  self->scans = allocate((size_t)(base->splittings.count * methods * self->epsilons.count),
                         sizeof *self->scans);
  for (int s = 0; s < base->splittings.count; s++)
    for (int m = 0; m < methods; m++)
      for (int e = self->epsilons.count - 1; e >= 0; e--)
        self->scans[self->count++] = (scan){.of = {.method = base->methods.items[m],
                                                   .splitting = base->splittings.items[s],
                                                   .epsilon = self->epsilons.values[e]}};
#pragma omp parallel for schedule(dynamic) if (self->count > 1)
  for (int i = 0; i < self->count; i++) {
    if (!stop_requested())
      scan_run(&self->scans[i], base, &self->steps, !self->own_steps);
#pragma omp critical
    progress_show(&base->bar, (double)++base->finished / self->count);
  }
}

/* Returns how many of its samples were analysed. */
static int add_rows(table *rows, const scan *line) {
  int analysed = 0;
  for (int i = 0; i < line->count; i++) {
    const sample *at = &line->samples[i];
    table_text(rows, line->name);
    table_text(rows, line->of.splitting);
    table_number(rows, line->of.epsilon);
    table_number(rows, at->step);
    table_number(rows, at->found.radius);
    table_number(rows, at->found.residual);
    table_number(rows, at->found.transient);
    table_number(rows, at->found.rough);
    table_text(rows, line->about);
    table_text(rows, at->failure ? "failed" : "complete");
    table_text(rows, at->failure ? at->failure : "");
    if (at->failure && analysed == i)
      tell("warning", "%s, %s, epsilon %g, step %g failed: %s", line->name, line->of.splitting,
           line->of.epsilon, at->step, at->failure);
    analysed += !at->failure;
  }
  return analysed;
}

static char mark_of(const sample *at) {
  if (at->failure)
    return '?';
  if (sample_is_stable(at))
    return sample_is_fragile(at) ? 'o' : '.';
  return at->found.radius > ARKBOLT_CLEARLY_UNSTABLE ? '#' : '+';
}

static void add_ranges(table *ranges, const scan *line, const range *steps) {
  char *map = allocate((size_t)steps->count + 1, 1);
  for (int i = 0, marked = 0; i < line->count && marked < steps->count; i++)
    if (line->samples[i].step == steps->values[marked])
      map[marked++] = mark_of(&line->samples[i]);
  char *words = scan_stable_ranges(line);
  table_text(ranges, line->name);
  table_text(ranges, line->of.splitting);
  table_number(ranges, line->of.epsilon);
  table_text(ranges, map);
  table_text(ranges, words);
  table_text(ranges, line->about);
  free(words);
  free(map);
}

static void note_file_step(survey *self, const scan *line) {
  for (int i = 0; i < line->count && line->of.epsilon == self->own_epsilon; i++)
    if (line->samples[i].step == self->file_step && !line->samples[i].failure)
      list_add(&self->base.notes,
               text_format("At the file's own epsilon and step, %.4g%s, %s has the radius %.6g.",
                           self->file_step, study_time_unit(&self->base), line->name,
                           line->samples[i].found.radius));
}

static void add_notes(survey *self) {
  list *notes = &self->base.notes;
  const range *steps = &self->steps;
  list_add(notes, text_format("The map runs over the steps from %.4g to %.4g%s, on %d cells and %d "
                              "velocities.",
                              steps->values[0], steps->values[steps->count - 1],
                              study_time_unit(&self->base), self->cells, self->velocities));
  list_add(notes, text_format("Its marks: . stable; o stable, but see `transient` or `rough`; + "
                              "radius up to %g; # more; ? failed",
                              ARKBOLT_CLEARLY_UNSTABLE));
  bool steady = false, initial = false;
  int unsettled = 0;
  for (int i = 0; i < self->count && self->scans[i].count > 0; i++) {
    steady = steady || !strcmp(self->scans[i].about, "steady state");
    initial = initial || !strcmp(self->scans[i].about, "initial state");
    for (int k = 0; k < self->scans[i].count; k++) {
      const arkbolt_radius *found = &self->scans[i].samples[k].found;
      unsettled += found->residual > UNSETTLED * found->radius;
    }
    note_file_step(self, &self->scans[i]);
  }
  if (unsettled > 0)
    list_add(notes, text_format("%d of the radii are estimates, with a `residual` of over %g.",
                                unsettled, UNSETTLED));
  if (steady)
    list_add(notes, text_format("The problem is nonlinear. It is linearised about the steady state "
                                "of its data at t = 0."));
  if (initial)
    list_add(notes, text_format("Where no steady state was found, the nonlinear problem is "
                                "linearised about its initial state."));
  list_add(notes, text_format("To draw the map: arkbolt plot %s", self->base.output));
}

static arkbolt_status report(survey *self, arkbolt_error *error) {
  study *base = &self->base;
  table ranges = {0};
  for (int i = 0; i < LENGTH(range_columns); i++)
    table_column(&ranges, range_columns[i], NULL);
  progress_hide(&base->bar);
  for (int i = 0; i < self->count; i++)
    if (self->scans[i].count > 0) {
      base->succeeded += add_rows(&base->rows, &self->scans[i]);
      add_ranges(&ranges, &self->scans[i], &self->steps);
    }
  add_notes(self);
  if (self->own_steps)
    study_print(base, &base->rows);
  study_print(base, &ranges);
  table_clear(&ranges);
  if (stop_requested())
    return FAIL(error, ARKBOLT_CODE_STOPPED, "interrupted after %d steps were analysed",
                base->succeeded);
  return base->succeeded > 0 ? ARKBOLT_OK
                             : FAIL(error, ARKBOLT_CODE_CONVERGENCE, "no step could be analysed");
}

static arkbolt_status perform_stability(const job *task, arkbolt_error *error) {
  survey self = {.base = {.task = task, .kind = "stability"}};
  arkbolt_status status = prepare(&self, error);
  if (status == ARKBOLT_OK) {
    run_scans(&self);
    status = report(&self, error);
  }
  for (int i = 0; i < self.count; i++)
    scan_clear(&self.scans[i]);
  free(self.scans);
  range_clear(&self.epsilons);
  range_clear(&self.steps);
  return study_end(&self.base, status, error);
}

static const option_use options[] = {
    {OPTION_METHODS, "LIST", "names or table files (default: FILE's)", false},
    {OPTION_IMPLICIT, "LIST", "splittings (default: FILE's; transport for auto)", false},
    {OPTION_EPS, "LIST", "mean free paths (default: FILE's; without --step also 1e-6:1:7)", false},
    {OPTION_STEP, "LIST", "steps (default: all that matter, and the edges of stability)", false},
    {OPTION_OUTPUT, "OUT.nc", "also names OUT.csv (default: FILE's stem + -stability.nc)", false},
    SET_OPTION,
    QUIET_OPTION,
    {0},
};

const command command_stability = {
    .name = "stability",
    .operands = PROBLEM_FILE,
    .usage = "FILE [OPTIONS]",
    .summary = "which fixed steps are stable",
    .description = "Computes the spectral radius of one whole step, walls included, over epsilon "
                   "and the step, and reports the stable steps. Lists are separated by commas; an "
                   "item FROM:TO:COUNT stands for values in equal ratios.",
    .options = options,
    .example = "arkbolt stability problems/slab-diffusive.ini --eps 0.01,1e-6 --step 1e-4:0.1:4",
    .perform = perform_stability,
};
