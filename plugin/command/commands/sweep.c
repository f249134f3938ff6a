/* arkbolt sweep: one problem for many values of one key, or of two. */
#include "base/team.h"
#include "command/support/paths.h"
#include "command/support/progress.h"
#include "command/support/range.h"
#include "command/support/report_table.h"
#include "command/support/simulation.h"

#include <stdlib.h>

typedef struct sweep_case {
  enum { CASE_NOT_RUN, CASE_COMPLETE, CASE_FAILED } outcome;
  arkbolt_case found;
  char *failure;
} sweep_case;

typedef struct sweep {
  progress bar; /* first, so that progress_report() takes a sweep */
  const job *task;
  char *output;
  int key_count, count;
  range varied[ARKBOLT_SWEEP_KEYS]; /* the first changes fastest from case to case */
  bool steady;
  arkbolt_units units;
  sweep_case *kept; /* NULL until the input is accepted */
  int complete;
  arkbolt_case sample; /* a complete one, which names the contacts of two dimensions */
} sweep;

static void begin(const arkbolt_units *units, int is_steady, void *data) {
  sweep *self = data;
  self->units = *units;
  self->steady = is_steady;
  self->count = self->varied[0].count * (self->key_count > 1 ? self->varied[1].count : 1);
  self->kept = allocate((size_t)self->count, sizeof *self->kept);
}

static void keep_case(int index, const char *subject, const arkbolt_case *summary,
                      const arkbolt_error *failure, void *data) {
  sweep *self = data;
  self->kept[index] = (sweep_case){failure ? CASE_FAILED : CASE_COMPLETE, *summary,
                                   failure ? text_format("%s", failure->message) : NULL};
  self->complete += !failure;
  self->sample = failure ? self->sample : *summary;
  if (failure)
    tell("warning", "%s failed: %s", subject, failure->message);
}

static arkbolt_status read_ranges(sweep *self, arkbolt_error *error) {
  const arguments *given = self->task->arguments;
  const list *texts = &given->values[OPTION_VARY];
  if (texts->count == 0)
    return REFUSE(error, "", "--vary KEY=FROM:TO:COUNT is missing; see 'arkbolt sweep --help'");
  if (texts->count > ARKBOLT_SWEEP_KEYS)
    return REFUSE(error, "", "--vary is given %d times; a sweep varies one or two keys",
                  texts->count);
  for (; self->key_count < texts->count; self->key_count++)
    TRY(range_read(self->task, texts->items[self->key_count], &self->varied[self->key_count],
                   error));
  if (given->value[OPTION_LOG] && self->varied[0].is_list && self->varied[texts->count - 1].is_list)
    return REFUSE(error, "", "--log spaces a range FROM:TO:COUNT, and --vary gives a list");
  return ARKBOLT_OK;
}

static arkbolt_status solve(sweep *self, arkbolt_error *error) {
  const job *task = self->task;
  const char *const *given = task->arguments->value;
  TRY(read_ranges(self, error));
  TRY(path_check_apart(given[OPTION_CSV], self->output, "the result", error));
  TRY(path_check_output(task, self->output, error));
  TRY(path_check_table(task, given[OPTION_CSV], NULL, error));
  self->bar = progress_start(task->quiet);
  arkbolt_sweep_options options = {.size = sizeof options,
                                   .key_count = self->key_count,
                                   .output = self->output,
                                   .restart = given[OPTION_RESTART],
                                   .callbacks = {progress_report, print_warning, self},
                                   .begin = begin,
                                   .report = keep_case,
                                   .team = task->team};
  for (int key = 0; key < self->key_count; key++) {
    const range *varied = &self->varied[key];
    options.varied[key] = (arkbolt_range){varied->key, varied->count, varied->values};
  }
  const arkbolt_status status = arkbolt_run_sweep(task->input, task->api, &options, error);
  progress_hide(&self->bar);
  return status;
}

enum { FROM_VELOCITY = 0, FROM_CURRENT = 2, FROM_FLUX = 3, FROM_STEPS = 6 };
static const column result_columns[] = {
    {"velocity", COLUMN_PRECISE, NULL},   {"energy", COLUMN_PRECISE, NULL},
    {"current", COLUMN_PRECISE, NULL},    {"flux_left", COLUMN_PRECISE, NULL},
    {"flux_right", COLUMN_PRECISE, NULL}, {"mass", COLUMN_PRECISE, NULL},
    {"steps", COLUMN_COUNT, NULL},        {"residual", COLUMN_SMALL, NULL},
    {"seconds", COLUMN_BRIEF, NULL},      {"error_density", COLUMN_SMALL, NULL},
    {"error_flux", COLUMN_SMALL, NULL},   {"status", COLUMN_TEXT, NULL},
    {"warnings", COLUMN_TEXT, NULL},      {"message", COLUMN_REMARK, NULL}};

/* Whether a key is given or varied. */
static bool has_key(const sweep *self, const char *key) {
  bool found = setting_is_given(self->task->input, key);
  for (int i = 0; i < self->key_count; i++)
    found = found || !strcmp(self->varied[i].key, key);
  return found;
}

static bool has_circuit(const sweep *self) {
  return has_key(self, "device.resistance") || has_key(self, "device.current");
}

/* `first` is that of the result columns. */
static void add_row(const sweep *self, table *rows, int index, int first) {
  static const char *const outcomes[] = {"not-run", "complete", "failed"};
  const sweep_case *kept = &self->kept[index];
  const arkbolt_case *found = &kept->found;
  const double results[] = {found->velocity,     found->energy,
                            found->current,      found->flux_left,
                            found->flux_right,   found->mass,
                            found->steps,        self->steady ? found->residual : NAN,
                            found->wall_seconds, found->error_density,
                            found->error_flux};
  for (int key = 0, rest = index; key < self->key_count; rest /= self->varied[key++].count)
    table_number(rows, self->varied[key].values[rest % self->varied[key].count]);
  if (has_circuit(self))
    table_number(rows, kept->outcome == CASE_COMPLETE ? found->voltage : NAN);
  if (has_key(self, "device.area"))
    table_number(rows, kept->outcome == CASE_COMPLETE ? found->terminal_current : NAN);
  for (int k = 0; k < self->sample.electrode_count; k++)
    table_number(rows, kept->outcome == CASE_COMPLETE ? found->currents[k] : NAN);
  for (int i = first; i < LENGTH(results); i++)
    table_number(rows, kept->outcome == CASE_COMPLETE ? results[i] : NAN);
  table_text(rows, outcomes[kept->outcome]);
  table_text(rows, found->warnings);
  table_text(rows, kept->failure ? kept->failure : "");
}

static int first_column(const sweep *self) {
  if (has_key(self, "device.field"))
    return FROM_VELOCITY;
  if (has_key(self, "device.depth"))
    return FROM_STEPS;
  return self->units.is_device || has_key(self, "poisson.doping") ? FROM_CURRENT : FROM_FLUX;
}

/* As the old result, an old table stays unless a case is complete. */
static arkbolt_status store_table(const sweep *self, const table *rows, arkbolt_error *error) {
  const char *csv = self->task->arguments->value[OPTION_CSV];
  return csv && team_rank(self->task->team) == 0 && (self->complete || !path_exists(csv))
             ? table_write_csv(rows, csv, error)
             : ARKBOLT_OK;
}

static arkbolt_status report(const sweep *self, bool is_stored, arkbolt_error *error) {
  const arkbolt_units *scales = &self->units;
  const char *units[LENGTH(result_columns)] = {scales->velocity.text, scales->energy.text,
                                               scales->current.text,  scales->flux.text,
                                               scales->flux.text,     scales->mass.text};
  table rows = {0};
  for (const range *varied = self->varied; varied < self->varied + self->key_count; varied++)
    table_column(&rows, (column){varied->key, COLUMN_PRECISE, NULL},
                 arkbolt_input_key_unit(self->task->input, varied->key));
  if (has_circuit(self))
    table_column(&rows, (column){"voltage", COLUMN_PRECISE, NULL}, "V");
  if (has_key(self, "device.area"))
    table_column(&rows, (column){"terminal_current", COLUMN_PRECISE, NULL}, "A");
  list names = {0};
  for (int k = 0; k < self->sample.electrode_count; k++) {
    list_add(&names, text_format("current_%s", self->sample.electrodes[k]));
    table_column(&rows, (column){names.items[k], COLUMN_PRECISE, NULL}, scales->current.text);
  }
  const int first = first_column(self);
  for (int i = first; i < LENGTH(result_columns); i++) {
    table_column(&rows, result_columns[i], units[i]);
    if (scales->is_device && i >= FROM_FLUX && units[i]) /* its current says it all */
      table_hide(&rows, result_columns[i].name);
  }
  for (int i = 0; i < self->count; i++)
    add_row(self, &rows, i, first);
  if (!self->task->quiet)
    table_print(&rows);
  const arkbolt_status status = store_table(self, &rows, error);
  if (!self->task->quiet && is_stored && self->complete)
    emit(stdout, "\noutput: %s\n", self->output);
  table_clear(&rows);
  list_clear(&names);
  return status;
}

static arkbolt_status perform_sweep(const job *task, arkbolt_error *error) {
  sweep self = {.task = task, .output = path_of_output(task, "-sweep.nc")};
  arkbolt_status status = solve(&self, error);
  if (self.kept && report(&self, !status || error->code != ARKBOLT_CODE_FILE, error) != ARKBOLT_OK)
    status = ARKBOLT_FAILED;
  for (int i = 0; self.kept && i < self.count; i++)
    free(self.kept[i].failure);
  free(self.kept);
  free(self.output);
  for (int key = 0; key < ARKBOLT_SWEEP_KEYS; key++)
    range_clear(&self.varied[key]);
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
                   "current-voltage curve, and device.field a velocity-field curve. A steady case "
                   "starts from the one before; curves, and "
                   "cases in time, run on all cores.",
    .options = options,
    .example = "arkbolt sweep problems/well-kinetic.ini --vary model.epsilon=0.1:1:4 --log",
    .perform = perform_sweep,
    .takes_ranks = true,
};
