/* arkbolt run: one problem, its records and its summary. */
#include "command/simulation/search.h"
#include "command/simulation/step_log.h"
#include "command/simulation/summary.h"
#include "command/simulation/verdict.h"
#include "command/support/dataset.h"
#include "command/support/paths.h"
#include "command/support/progress.h"

#include <math.h>
#include <stdlib.h>

typedef struct run {
  const job *task;
  char *output;
  simulation sim;
  arkbolt_restart *restart;
  arkbolt_result *result;
  step_log *log;
  progress bar;
  list told;              /* warnings */
  double start, recorded; /* the times of the first state and of the last record */
  Errors inherited;       /* from the result that it continues */
  bool write_failed;
} run;

static double file_time(const simulation *sim, double t) {
  return t * sim->units.time.scale;
}

static arkbolt_status check_paths(const run *self, arkbolt_error *error) {
  const char *const *given = self->task->arguments->value;
  const char *log = given[OPTION_STEP_LOG];
  if (log && self->sim.steady)
    return REFUSE(error, "--step-log: a steady solve takes no time steps");
  /* A continued result keeps its old records, so it alone may replace its source. */
  if (self->sim.steady)
    TRY(path_check_apart(self->output, given[OPTION_RESTART], "the restart file", error));
  TRY(path_check_apart(log, given[OPTION_RESTART], "the restart file", error));
  TRY(path_check_apart(log, self->output, "the result", error));
  TRY(path_check_output(self->task, self->output, error));
  return path_check_output(self->task, log, error);
}

static double stored_error(dataset *file, const char *name) {
  if (!dataset_has(file, name))
    return NAN;
  double *values = dataset_numbers(file, name, 1);
  const double value = dataset_status(file, NULL) == ARKBOLT_OK ? values[0] : NAN;
  free(values);
  return value;
}

/* A run in time inherits the error of the state that it goes on from. */
static arkbolt_status inherit(run *self, const char *path, arkbolt_error *error) {
  simulation *sim = &self->sim;
  sim->seed = N_VClone(sim->state);
  if (!sim->seed)
    return FAIL(error, "out of memory for the state");
  N_VScale(1, sim->state, sim->seed);
  dataset file;
  TRY(dataset_open(path, &file, error));
  self->inherited =
      (Errors){stored_error(&file, "error_density"), stored_error(&file, "error_flux")};
  (void)dataset_close(&file, NULL);
  return ARKBOLT_OK;
}

static arkbolt_status resume(run *self, const char *path, arkbolt_error *error) {
  simulation *sim = &self->sim;
  TRY(arkbolt_restart_read(path, sim->input, sim->api, sim->model, sim->state, &sim->t,
                           &self->restart, error));
  if (sim->steady)
    sim->t = 0;
  if (sim->t > sim->end * (1 + SAME_TIME))
    return REFUSE(error, "%s has reached t = %.10g, past time.end = %.10g; set a later end", path,
                  file_time(sim, sim->t), file_time(sim, sim->end));
  const char *note = arkbolt_restart_note(self->restart);
  if (note)
    tell("warning", "%s", note);
  return sim->steady || sim->tolerance == 0 ? ARKBOLT_OK : inherit(self, path, error);
}

static arkbolt_status build(run *self, arkbolt_error *error) {
  const job *task = self->task;
  const char *old = task->arguments->value[OPTION_RESTART];
  simulation *sim = &self->sim;
  if (old) {
    TRY(arkbolt_restart_adopt(old, task->input, error));
    TRY(arkbolt_restart_check(old, task->input, error));
  }
  TRY(simulation_read(task, NULL, NULL, sim, error));
  sim->controls->bar = &self->bar;
  if (old)
    sim->open = (freedom){0};
  const arkbolt_status status = simulation_build(sim, error);
  simulation_warn_early(sim, &self->told);
  TRY(status);
  TRY(check_paths(self, error));
  return old ? resume(self, old, error) : ARKBOLT_OK;
}

/* The last of the input is accepted before the outputs are touched. */
static arkbolt_status open_files(run *self, arkbolt_error *error) {
  simulation *sim = &self->sim;
  const char *log = self->task->arguments->value[OPTION_STEP_LOG];
  TRY(simulation_attach(sim, error));
  simulation_warn_early(sim, &self->told);
  self->start = self->recorded = sim->t;
  if (log)
    TRY(step_log_create(log, sim, &self->log, error));
  return arkbolt_result_create(self->output, sim->input, sim->api, sim->model, self->restart,
                               &self->result, error);
}

static arkbolt_status write_record(run *self, arkbolt_error *error) {
  const simulation *sim = &self->sim;
  self->recorded = sim->t;
  if (arkbolt_result_write(self->result, sim->t, sim->state, sim->seconds, error) != ARKBOLT_OK ||
      step_log_sync(self->log, error) != ARKBOLT_OK)
    self->write_failed = true;
  return self->write_failed ? ARKBOLT_FAILED : ARKBOLT_OK;
}

static arkbolt_status record(run *self, arkbolt_error *error) {
  TRY(simulation_record(&self->sim, error));
  simulation_warn_early(&self->sim, &self->told);
  return write_record(self, error);
}

static arkbolt_status interrupt(run *self, arkbolt_error *error) {
  if (self->sim.t > self->recorded)
    TRY(record(self, error));
  return FAIL(error, "interrupted at t = %g; go on with --restart %s",
              file_time(&self->sim, self->sim.t), self->output);
}

static arkbolt_status integrate(run *self, arkbolt_error *error) {
  simulation *sim = &self->sim;
  if (sim->steady && simulation_settle(sim, error) != ARKBOLT_OK)
    return stop_requested() ? FAIL(error, "interrupted before the steady state was found")
                            : ARKBOLT_FAILED;
  TRY(self->restart && !sim->steady ? simulation_record(sim, error) : record(self, error));
  for (double t_out = 0; simulation_next_record(sim, &t_out);) {
    while (sim->t < t_out) {
      if (stop_requested())
        return interrupt(self, error);
      const arkbolt_status stepped = simulation_step(sim, t_out, error);
      self->write_failed = step_log_add(self->log, sim, error) != ARKBOLT_OK;
      if (self->write_failed || stepped != ARKBOLT_OK)
        return ARKBOLT_FAILED;
      progress_show(&self->bar, (sim->t - self->start) / (sim->end - self->start));
    }
    TRY(record(self, error));
  }
  return ARKBOLT_OK;
}

static arkbolt_status store_verdict(const run *self, arkbolt_error *error) {
  arkbolt_warning *warnings = NULL;
  const arkbolt_verdict verdict = simulation_verdict(&self->sim, &warnings);
  const arkbolt_status status = arkbolt_result_judge(self->result, &verdict, error);
  free(warnings);
  return status;
}

/* Marks and closes the files. The first failure is the one reported. */
static arkbolt_status close_files(run *self, arkbolt_status status, arkbolt_error *error) {
  arkbolt_error later = {0};
  arkbolt_outcome outcome = self->write_failed ? ARKBOLT_OUTCOME_FAILED : outcome_of(status);
  if (self->result && store_verdict(self, outcome == ARKBOLT_OUTCOME_FAILED ? &later : error))
    outcome = ARKBOLT_OUTCOME_FAILED;
  if (step_log_close(self->log, outcome, outcome == ARKBOLT_OUTCOME_FAILED ? &later : error))
    outcome = ARKBOLT_OUTCOME_FAILED;
  if (arkbolt_result_close(self->result, outcome,
                           outcome == ARKBOLT_OUTCOME_FAILED ? &later : error))
    outcome = ARKBOLT_OUTCOME_FAILED;
  self->log = NULL;
  self->result = NULL;
  return status == ARKBOLT_OK && outcome == ARKBOLT_OUTCOME_FAILED ? ARKBOLT_FAILED : status;
}

/* Replaces the first run and its files by a better one, which ended with `status`. The search kept
 * no records, so a run in time is made again. */
static arkbolt_status replace(run *self, simulation *better, arkbolt_status status,
                              arkbolt_error *error) {
  simulation *sim = &self->sim;
  simulation_destroy(sim);
  if (better->steady) {
    *sim = *better;
    *better = (simulation){0};
    if (status == ARKBOLT_OK)
      TRY(open_files(self, error));
    return status == ARKBOLT_OK ? write_record(self, error) : status;
  }
  TRY(simulation_copy(better, sim, error));
  TRY(simulation_build(sim, error));
  TRY(open_files(self, error));
  TRY(integrate(self, error));
  verdict_pass(sim, &better->estimate, false);
  return ARKBOLT_OK;
}

/* The two parts of a continued run are taken to err independently. */
static void add_inherited(run *self) {
  simulation *sim = &self->sim;
  Estimate estimate = sim->estimate;
  const bool is_known = !isnan(errors_worst(self->inherited));
  if (is_known)
    estimate.total = (Errors){hypot(estimate.total.density, self->inherited.density),
                              hypot(estimate.total.flux, self->inherited.flux)};
  verdict_pass(sim, &estimate, false);
  sim->cleared = sim->cleared && is_known;
}

/* The first run writes its records as it goes, so that a kill loses none of them. */
static arkbolt_status solve(run *self, arkbolt_error *error) {
  const arkbolt_status first = integrate(self, error);
  if (self->write_failed || (first != ARKBOLT_OK && stop_requested()))
    return first;
  simulation better;
  arkbolt_status status = search_improve(&self->sim, first, search_budget(), &better, error);
  if (self->sim.seed && status == ARKBOLT_OK)
    add_inherited(self);
  if (stop_requested()) {
    status = FAIL(error, "interrupted while the error was being measured");
  } else if (better.model) {
    arkbolt_error closing = {0};
    (void)close_files(self, first, &closing);
    status = replace(self, &better, status, error);
  }
  simulation_destroy(&better);
  return status;
}

static arkbolt_status perform_run(const job *task, arkbolt_error *error) {
  run self = {.task = task, .output = path_of_output(task, ".nc")};
  arkbolt_status status = build(&self, error);
  if (status == ARKBOLT_OK) {
    self.bar = progress_start(task->quiet);
    status = open_files(&self, error);
  }
  if (status == ARKBOLT_OK) {
    status = solve(&self, error);
    progress_hide(&self.bar);
    simulation_warn(&self.sim, NULL, &self.told);
  }
  status = close_files(&self, status, error);
  if (status == ARKBOLT_OK && !task->quiet)
    summary_print(&self.sim, self.start, self.output);
  arkbolt_restart_destroy(self.restart);
  simulation_destroy(&self.sim);
  list_clear(&self.told);
  free(self.output);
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
};
