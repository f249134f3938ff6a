/* arkbolt run: one problem, its records and its summary. */
#include "command/support/paths.h"
#include "command/support/progress.h"
#include "command/support/summary.h"

#include <stdlib.h>

static arkbolt_status check_paths(const job *task, const arkbolt_run_options *paths,
                                  arkbolt_error *error) {
  /* A continued result keeps its old records, so it alone may replace its source. */
  if (isinf(setting_number(task->input, "time.end")))
    TRY(path_check_apart(paths->output, paths->restart, "the restart file", error));
  TRY(path_check_apart(paths->step_log, paths->restart, "the restart file", error));
  TRY(path_check_apart(paths->step_log, paths->output, "the result", error));
  TRY(path_check_output(task, paths->output, error));
  return path_check_output(task, paths->step_log, error);
}

static arkbolt_status perform_run(const job *task, arkbolt_error *error) {
  char *output = path_of_output(task, ".nc");
  progress bar = progress_start(task->quiet);
  const arkbolt_run_options options = {.size = sizeof options,
                                       .output = output,
                                       .restart = task->arguments->value[OPTION_RESTART],
                                       .step_log = task->arguments->value[OPTION_STEP_LOG],
                                       .callbacks = {progress_report, print_warning, &bar},
                                       .team = task->team};
  arkbolt_simulation *run = NULL;
  arkbolt_status status = check_paths(task, &options, error);
  if (status == ARKBOLT_OK)
    status = arkbolt_run(task->input, task->api, &options, &run, error);
  progress_hide(&bar);
  if (status == ARKBOLT_OK && !task->quiet)
    summary_print(run, options.restart ? NULL : task->input, output);
  arkbolt_simulation_destroy(run);
  free(output);
  return status;
}

static const option_use options[] = {
    {OPTION_OUTPUT, "OUT.nc", "the result (default: FILE's stem + .nc, here)", false},
    SET_OPTION,
    {OPTION_RESTART, "OLD.nc", "go on from the last whole record of a result", false},
    {OPTION_STEP_LOG, "STEPS.nc", "store the time, size, error and rejections of each step", false},
    QUIET_OPTION,
    {0},
};

const command command_run = {
    .name = "run",
    .operands = PROBLEM_FILE,
    .usage = "FILE [OPTIONS]",
    .summary = "solve a problem file and write a NetCDF result",
    .description = "Solves the problem in FILE and writes a NetCDF result. It measures the error, "
                   "and refines the grids that FILE leaves open until grid.tolerance is met. "
                   "Ctrl-C writes a last record, from which --restart goes on.",
    .options = options,
    .example = "arkbolt run problems/diode.ini --set grid.cells=200 -o fine.nc",
    .perform = perform_run,
    .takes_ranks = true,
};
