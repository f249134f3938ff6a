/* arkbolt sweep: one problem for many values of one key, or of two. */
#include "command/simulation/search.h"
#include "command/simulation/series.h"
#include "command/support/cases.h"
#include "command/support/paths.h"
#include "command/support/progress.h"
#include "command/support/report_table.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>

enum { SPREAD_CASES = 64 }; /* that one message must refuse before the rest are taken as refused */

typedef struct sweep_case {
  enum { CASE_NOT_RUN, CASE_COMPLETE, CASE_FAILED } outcome;
  arkbolt_case found;       /* if it is complete */
  char *warnings, *failure; /* if it failed */
} sweep_case;

typedef struct sweep {
  const job *task;
  char *output;
  cases plan;
  bool steady;
  arkbolt_units units;
  /* The threads take turns at the rest. */
  sweep_case *kept;
  arkbolt_sweep *file;
  bool write_failed;
  arkbolt_error write_error;
  progress bar;
  int resumed, finished, failed; /* the finished include the others */
  list told;                     /* warnings */
} sweep;

static arkbolt_status write_case(sweep *self, int index, const simulation *sim) {
  arkbolt_warning *warnings = NULL;
  arkbolt_verdict verdict = simulation_verdict(sim, &warnings);
  const arkbolt_statistics work = simulation_statistics(sim);
  verdict.work = &work;
  const arkbolt_status status =
      arkbolt_sweep_write_judged(self->file, index, sim->model, sim->t, sim->state, sim->seconds,
                                 &verdict, &self->write_error);
  free(warnings);
  return status;
}

/* Takes a complete case from the file, where it is in the user's units. */
static bool read_case(sweep *self, int index) {
  sweep_case *kept = &self->kept[index];
  kept->found.size = sizeof kept->found;
  if (arkbolt_sweep_case(self->file, index, &kept->found))
    kept->outcome = CASE_COMPLETE;
  return kept->outcome == CASE_COMPLETE;
}

/* `failure` is NULL for a case that succeeded. */
static void keep_case(sweep *self, int index, const simulation *sim, const char *failure) {
  char *subject = cases_subject(&self->plan, index);
  simulation_warn(sim, subject, &self->told);
  if (failure) {
    self->kept[index] = (sweep_case){.outcome = CASE_FAILED,
                                     .warnings = simulation_warning_names(sim),
                                     .failure = text_format("%s", failure)};
    tell("warning", "%s failed: %s", subject, failure);
    self->failed++;
  }
  free(subject);
  if (!self->write_failed)
    self->write_failed =
        (failure ? arkbolt_sweep_write(self->file, index, NULL, 0, NULL, 0, &self->write_error)
                 : write_case(self, index, sim)) != ARKBOLT_OK;
  (void)read_case(self, index);
  self->finished++;
  progress_show(&self->bar,
                (double)(self->finished - self->resumed) / (self->plan.count - self->resumed));
}

static bool is_due(const sweep *self, int index) {
  bool abandoned = false;
#pragma omp critical
  abandoned = self->write_failed;
  return !abandoned && !stop_requested() && self->kept[index].outcome == CASE_NOT_RUN;
}

/* A case that a request to stop cut short has not failed. */
static void finish_case(sweep *self, int index, const simulation *sim, arkbolt_status status,
                        const arkbolt_error *error) {
  if (status == ARKBOLT_OK || !stop_requested()) {
#pragma omp critical
    keep_case(self, index, sim, status == ARKBOLT_OK ? NULL : error->message);
  }
}

static void run_case(sweep *self, int index) {
  if (!is_due(self, index))
    return;
  list overrides = cases_overrides(&self->plan, index, -1);
  simulation sim;
  arkbolt_error error = {0};
  const arkbolt_status status = search_solve(self->task, "--vary", &overrides, &sim, &error);
  finish_case(self, index, &sim, status, &error);
  simulation_destroy(&sim);
  list_clear(&overrides);
}

static void run_curve(sweep *self, int curve) {
  const int key = cases_key_of_curves(&self->plan);
  const range *along = &self->plan.varied[key];
  const int first = curve * cases_stride(&self->plan, !key);
  list overrides = cases_overrides(&self->plan, first, key);
  series *points = series_create(self->task, &overrides, along->key, along->count, along->values);
  for (int i = 0; i < along->count; i++) {
    const int index = first + i * cases_stride(&self->plan, key);
    if (!is_due(self, index))
      continue;
    const simulation *sim = NULL;
    arkbolt_error error = {0};
    const arkbolt_status status = series_solve(points, i, &sim, &error);
    finish_case(self, index, sim, status, &error);
  }
  series_destroy(points);
  list_clear(&overrides);
}

/* With one task, its model may use the threads. */
static void run_tasks(sweep *self, void (*run)(sweep *, int), int count) {
  const int threads = (int)fmin(count, fmin(omp_get_max_threads(), omp_get_num_procs()));
  if (threads == 1) {
    for (int i = 0; i < count; i++)
      run(self, i);
    return;
  }
#pragma omp parallel for schedule(dynamic) num_threads(threads)
  for (int i = 0; i < count; i++)
    run(self, i);
}

static arkbolt_status run_cases(sweep *self, arkbolt_error *error) {
  const int count = self->plan.count;
  self->kept = allocate((size_t)count, sizeof *self->kept);
  for (int i = 0; i < count; i++)
    self->resumed += read_case(self, i);
  self->finished = self->resumed;
  if (self->steady)
    run_tasks(self, run_curve, count / self->plan.varied[cases_key_of_curves(&self->plan)].count);
  else
    run_tasks(self, run_case, count);
  progress_hide(&self->bar);
  if (self->write_failed)
    return FAIL(error, "%s", self->write_error.message);
  if (self->finished < count && self->finished > self->failed)
    return FAIL(error, "interrupted after %d of %d cases; go on with --restart %s", self->finished,
                count, self->output);
  if (self->finished < count)
    return FAIL(error, "interrupted before any case was complete");
  return self->failed ? FAIL(error, "%d of %d cases failed", self->failed, count) : ARKBOLT_OK;
}

/* Builds the model of a case, and solves nothing. */
static arkbolt_status accept_case(sweep *self, int index, arkbolt_error *error) {
  list overrides = cases_overrides(&self->plan, index, -1);
  simulation sim;
  arkbolt_status status = simulation_create(self->task, "--vary", &overrides, &sim, error);
  self->units.size = sizeof self->units;
  if (status == ARKBOLT_OK)
    status = arkbolt_input_units(sim.input, &self->units, error);
  self->steady = sim.steady;
  simulation_destroy(&sim);
  list_clear(&overrides);
  return status;
}

/* A value that the problem refuses is a failed case; the input is bad if it refuses them all. Cases
 * spread over the range come first: if one message refuses all those, the value is not at fault. */
static arkbolt_status accept_problem(sweep *self, arkbolt_error *error) {
  const int count = self->plan.count;
  const arkbolt_status first = accept_case(self, 0, error);
  if (first == ARKBOLT_OK)
    return ARKBOLT_OK;
  bool alike = count > SPREAD_CASES;
  arkbolt_error later;
  for (int i = 1; alike && i <= SPREAD_CASES; i++) {
    if (accept_case(self, (count - 1) * i / SPREAD_CASES, &later) == ARKBOLT_OK)
      return ARKBOLT_OK;
    alike = !strcmp(later.message, error->message);
  }
  for (int i = 1; !alike && i < count; i++)
    if (accept_case(self, i, &later) == ARKBOLT_OK)
      return ARKBOLT_OK;
  return first;
}

static arkbolt_status begin_file(sweep *self, arkbolt_error *error) {
  const job *task = self->task;
  const int keys = self->plan.key_count;
  double *values = allocate((size_t)self->plan.count * (size_t)keys, sizeof *values);
  for (int i = 0; i < self->plan.count * keys; i++)
    values[i] = cases_value(&self->plan, i / keys, i % keys);
  const arkbolt_sweep_plan plan = {.size = sizeof plan,
                                   .key_count = keys,
                                   .keys = {self->plan.varied[0].key, self->plan.varied[1].key},
                                   .count = self->plan.count,
                                   .values = values,
                                   .restart = task->arguments->value[OPTION_RESTART]};
  const arkbolt_status status =
      arkbolt_sweep_begin(self->output, task->input, task->api, &plan, &self->file, error);
  free(values);
  return status;
}

static arkbolt_status prepare(sweep *self, arkbolt_error *error) {
  const job *task = self->task;
  const char *const *given = task->arguments->value;
  TRY(cases_read(task, &self->plan, error));
  TRY(path_check_apart(given[OPTION_CSV], self->output, "the result", error));
  TRY(path_check_output(task, self->output, error));
  TRY(path_check_table(task, given[OPTION_CSV], NULL, error));
  self->bar = progress_start(task->quiet);
  TRY(accept_problem(self, error));
  return begin_file(self, error);
}

static const column result_columns[] = {
    {"current", COLUMN_PRECISE, NULL},    {"flux_left", COLUMN_PRECISE, NULL},
    {"flux_right", COLUMN_PRECISE, NULL}, {"mass", COLUMN_PRECISE, NULL},
    {"steps", COLUMN_COUNT, NULL},        {"residual", COLUMN_SMALL, NULL},
    {"seconds", COLUMN_BRIEF, NULL},      {"error_density", COLUMN_SMALL, NULL},
    {"error_flux", COLUMN_SMALL, NULL},   {"status", COLUMN_TEXT, NULL},
    {"warnings", COLUMN_TEXT, NULL},      {"message", COLUMN_REMARK, NULL}};

/* `first` is that of the result columns. */
static void add_row(const sweep *self, table *rows, int index, int first) {
  static const char *const outcomes[] = {"not-run", "complete", "failed"};
  const sweep_case *kept = &self->kept[index];
  const arkbolt_case *found = &kept->found;
  const double results[] = {
      found->current,      found->flux_left,     found->flux_right,
      found->mass,         found->steps,         self->steady ? found->residual : NAN,
      found->wall_seconds, found->error_density, found->error_flux};
  for (int key = 0; key < self->plan.key_count; key++)
    table_number(rows, cases_value(&self->plan, index, key));
  for (int i = first; i < LENGTH(results); i++)
    table_number(rows, kept->outcome == CASE_COMPLETE ? results[i] : NAN);
  table_text(rows, outcomes[kept->outcome]);
  table_text(rows, kept->warnings ? kept->warnings : found->warnings);
  table_text(rows, kept->failure ? kept->failure : "");
}

static bool has_current(const sweep *self) {
  bool found = self->units.is_device || setting_is_given(self->task->input, "poisson.doping");
  for (int key = 0; key < self->plan.key_count; key++)
    found = found || !strncmp(self->plan.varied[key].key, "poisson.", strlen("poisson."));
  return found;
}

/* As the old result, an old table stays unless a case is complete. */
static arkbolt_status store_table(const sweep *self, const table *rows, arkbolt_error *error) {
  const char *csv = self->task->arguments->value[OPTION_CSV];
  bool any = false;
  for (int i = 0; i < self->plan.count; i++)
    any = any || self->kept[i].outcome == CASE_COMPLETE;
  return csv && (any || !path_exists(csv)) ? table_write_csv(rows, csv, error) : ARKBOLT_OK;
}

static arkbolt_status report(const sweep *self, arkbolt_error *error) {
  enum { MOST_COLUMNS = ARKBOLT_SWEEP_KEYS + LENGTH(result_columns), PARTICLE_COLUMNS = 0xe };
  const arkbolt_units *scales = &self->units;
  const char *result_units[LENGTH(result_columns)] = {scales->current.text, scales->flux.text,
                                                      scales->flux.text, scales->mass.text};
  column columns[MOST_COLUMNS];
  const char *units[MOST_COLUMNS];
  table rows = {.columns = columns, .units = units};
  for (; rows.width < self->plan.key_count; rows.width++) {
    columns[rows.width] = (column){self->plan.varied[rows.width].key, COLUMN_PRECISE, NULL};
    units[rows.width] = arkbolt_input_key_unit(self->task->input, columns[rows.width].name);
  }
  if (scales->is_device) /* its current says it all */
    rows.unprinted = (unsigned)PARTICLE_COLUMNS << rows.width;
  const int first = !has_current(self);
  for (int i = first; i < LENGTH(result_columns); i++, rows.width++) {
    columns[rows.width] = result_columns[i];
    units[rows.width] = result_units[i];
  }
  for (int i = 0; i < self->plan.count; i++)
    add_row(self, &rows, i, first);
  if (!self->task->quiet)
    table_print(&rows);
  const arkbolt_status status = store_table(self, &rows, error);
  if (!self->task->quiet && !self->write_failed && self->finished > self->failed)
    emit(stdout, "\noutput: %s\n", self->output);
  table_clear(&rows);
  return status;
}

static arkbolt_status perform_sweep(const job *task, arkbolt_error *error) {
  sweep self = {.task = task, .output = path_of_output(task, "-sweep.nc")};
  arkbolt_status status = prepare(&self, error);
  if (status == ARKBOLT_OK) {
    status = run_cases(&self, error);
    if (arkbolt_sweep_close(self.file, outcome_of(status), self.write_failed ? NULL : error))
      self.write_failed = true;
    if (report(&self, error) != ARKBOLT_OK || self.write_failed)
      status = ARKBOLT_FAILED;
  }
  for (int i = 0; self.kept && i < self.plan.count; i++) {
    free(self.kept[i].warnings);
    free(self.kept[i].failure);
  }
  free(self.kept);
  free(self.output);
  list_clear(&self.told);
  cases_clear(&self.plan);
  return status;
}

static const option_use options[] = {
    {OPTION_VARY, "KEY=VALUES",
     "a numeric key or constants.NAME, with FROM:TO:COUNT, FROM:TO:COUNT:log or A,B,C; give it "
     "twice for a family of curves",
     true},
    {OPTION_LOG, NULL, "space every range by equal ratios", false},
    {OPTION_OUTPUT, "OUT.nc", "the result (default: FILE's stem + -sweep.nc, here)", false},
    {OPTION_CSV, "TABLE.csv", "also write the table", false},
    {OPTION_RESTART, "OLD.nc", "resume a sweep: keep its complete cases and solve the rest", false},
    SET_OPTION,
    QUIET_OPTION,
    {0},
};

const command command_sweep = {
    .name = "sweep",
    .operands = PROBLEM_FILE,
    .usage = "FILE --vary KEY=VALUES [OPTIONS]",
    .summary = "vary one key or two, such as the voltage",
    .description = "Solves FILE for each value of a key, or each pair of values of two, and stores "
                   "the last record of each case. Varying device.voltage or poisson.bias gives a "
                   "current-voltage curve. A steady case starts from the one before; curves, and "
                   "cases in time, run on all cores.",
    .options = options,
    .example = "arkbolt sweep problems/well-kinetic.ini --vary model.epsilon=0.1:1:4 --log",
    .perform = perform_sweep,
};
