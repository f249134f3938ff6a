/* arkbolt admittance: the response of a steady state to a small alternating voltage. */
#include "base/team.h"
#include "command/support/paths.h"
#include "command/support/progress.h"
#include "command/support/range.h"
#include "command/support/report_table.h"
#include "command/support/simulation.h"
#include "command/support/variables.h"

#include <stdlib.h>

typedef struct bridge {
  const job *task;
  char *output;
  range frequencies, varied[ARKBOLT_SWEEP_KEYS];
} bridge;

static arkbolt_status read_ranges(bridge *self, arkbolt_admittance_options *options,
                                  arkbolt_error *error) {
  const list *texts = &self->task->arguments->values[OPTION_VARY];
  if (!self->task->arguments->value[OPTION_FREQUENCY])
    return REFUSE(error, "", "--frequency LIST is missing; see 'arkbolt admittance --help'");
  if (texts->count > ARKBOLT_SWEEP_KEYS)
    return REFUSE(error, "", "--vary is given %d times; at most two keys can vary", texts->count);
  TRY(range_read_option(self->task, OPTION_FREQUENCY, FREQUENCY, NULL, &self->frequencies, error));
  options->frequency_count = self->frequencies.count;
  options->frequencies = self->frequencies.values;
  options->key_count = texts->count;
  for (int key = 0; key < texts->count; key++) {
    range *varied = &self->varied[key];
    TRY(range_read(self->task, texts->items[key], varied, error));
    options->varied[key] = (arkbolt_range){varied->key, varied->count, varied->values};
  }
  return ARKBOLT_OK;
}

/* A whole matrix is too wide for a terminal. */
static bool is_left_to_files(const char *name) {
  static const char *const starts[] = {"conductance_", "capacitance_", "current_"};
  static const char *const shown[] = {"conductance_drain_gate", "conductance_drain_drain",
                                      "capacitance_gate_gate", "current_drain"};
  bool is_left = false;
  for (int i = 0; i < LENGTH(starts); i++)
    is_left |= !strncmp(name, starts[i], strlen(starts[i]));
  for (int i = 0; i < LENGTH(shown); i++)
    is_left &= strcmp(name, shown[i]) != 0;
  return is_left;
}

static arkbolt_status report(const bridge *self, arkbolt_error *error) {
  const char *csv = self->task->arguments->value[OPTION_CSV];
  dataset file;
  TRY(dataset_open(self->output, &file, error));
  table rows = {0};
  list words = {0};
  dataset_table(&file, &rows, &words);
  const bool is_matrix = dataset_variable(&file, "conductance_drain_gate").id >= 0;
  for (column *heading = rows.columns; heading < rows.columns + rows.width; heading++)
    if (!strncmp(heading->name, "error_", strlen("error_")))
      heading->style = COLUMN_SMALL;
    else if (is_matrix && heading->style == COLUMN_PRECISE)
      heading->style = COLUMN_BRIEF + (is_left_to_files(heading->name) ? COLUMN_HIDDEN : 0);
  table_hide(&rows, "error_flux");
  table_hide(&rows, "case_status");
  arkbolt_status status = dataset_close(&file, error);
  if (!status && !self->task->quiet) {
    table_print(&rows);
    emit(stdout, "\noutput: %s\n", self->output);
  }
  if (!status && csv)
    status = table_write_csv(&rows, csv, error);
  table_clear(&rows);
  list_clear(&words);
  return status;
}

static arkbolt_status check_paths(const bridge *self, arkbolt_error *error) {
  const char *csv = self->task->arguments->value[OPTION_CSV];
  TRY(path_check_apart(csv, self->output, "the result", error));
  TRY(path_check_output(self->task, self->output, error));
  return path_check_table(self->task, csv, NULL, error);
}

static arkbolt_status solve(bridge *self, arkbolt_error *error) {
  const job *task = self->task;
  progress bar = {0};
  arkbolt_admittance_options options = {.size = sizeof options,
                                        .output = self->output,
                                        .callbacks = {progress_report, print_warning, &bar},
                                        .team = task->team};
  TRY(read_ranges(self, &options, error));
  const bool writes = team_rank(task->team) == 0;
  TRY(team_status(task->team, writes ? check_paths(self, error) : ARKBOLT_OK, error));
  bar = progress_start(task->quiet);
  const arkbolt_status status = arkbolt_run_admittance(task->input, task->api, &options, error);
  progress_hide(&bar);
  return status || !writes ? status : report(self, error);
}

static arkbolt_status perform_admittance(const job *task, arkbolt_error *error) {
  bridge self = {.task = task, .output = path_of_output(task, "-admittance.nc")};
  const arkbolt_status status = solve(&self, error);
  free(self.output);
  range_clear(&self.frequencies);
  for (int key = 0; key < ARKBOLT_SWEEP_KEYS; key++)
    range_clear(&self.varied[key]);
  return status;
}

static const option_use options[] = {
    {OPTION_FREQUENCY, "LIST", "in Hz, or with a unit: A,B,C, or FROM:TO:COUNT in equal ratios",
     false},
    {OPTION_VARY, "KEY=VALUES", "as in a sweep; device.voltage gives a C-V curve", true},
    {OPTION_LOG, NULL, "space every range of --vary by equal ratios", false},
    {OPTION_OUTPUT, "OUT.nc", "the result (default: FILE's stem + -admittance.nc, here)", false},
    {OPTION_CSV, "TABLE.csv", "also write the table", false},
    SET_OPTION,
    QUIET_OPTION,
    {0},
};

const command command_admittance = {
    .name = "admittance",
    .operands = PROBLEM_FILE,
    .usage = "FILE --frequency LIST [OPTIONS]",
    .summary = "conductance and capacitance, by frequency and bias",
    .description =
        "Finds the steady state of FILE, and its response to a small alternating "
        "voltage: Y = conductance + 2 pi i frequency capacitance. grid.tolerance covers both.",
    .options = options,
    .example = "arkbolt admittance problems/schottky-reverse.ini --frequency 1MHz --vary "
               "device.voltage=-2:0:3",
    .takes_ranks = true,
    .perform = perform_admittance,
};
