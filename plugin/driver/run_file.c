/* A run of an input to a result file. */
#include "base/team.h"
#include "driver/simulate.h"
#include "io/result/restart.h"
#include "io/result/step_log.h"

typedef struct Recorder {
  Simulation *sim;
  arkbolt_restart *restart;
  arkbolt_result *result;
  step_log *log;
  Told told;
  double end;
  bool has_reached_end;
} Recorder;

/* While the run is yet to be measured, it holds back the rules of thumb. */
static void warn_early(Recorder *self) {
  simulation_show(self->sim, NULL, self->sim->solving.tolerance > 0);
  tell_warnings(&self->told, &self->sim->options.callbacks, &self->sim->shown.verdict, NULL);
}

static arkbolt_status open_files(Recorder *self, arkbolt_model *model, arkbolt_error *error) {
  const Simulation *sim = self->sim;
  const arkbolt_run_options *paths = &sim->options;
  self->has_reached_end = false;
  if (paths->step_log && team_rank(paths->team) == 0)
    TRY(step_log_create(paths->step_log, sim->shown.input, sim->shown.api, model, &self->log,
                        error));
  return paths->output ? arkbolt_result_create(paths->output, sim->shown.input, sim->shown.api,
                                               model, self->restart, &self->result, error)
                       : ARKBOLT_OK;
}

/* Marks and closes the files. It reports its own first failure. */
static arkbolt_status close_files(Recorder *self, arkbolt_outcome outcome, arkbolt_error *error) {
  simulation_show(self->sim, NULL, false);
  bool failed =
      self->result && arkbolt_result_judge(self->result, &self->sim->shown.verdict, error);
  failed |= step_log_close(self->log, failed ? ARKBOLT_OUTCOME_FAILED : outcome,
                           failed ? NULL : error) != ARKBOLT_OK;
  failed |= arkbolt_result_close(self->result, failed ? ARKBOLT_OUTCOME_FAILED : outcome,
                                 failed ? NULL : error) != ARKBOLT_OK;
  self->log = NULL;
  self->result = NULL;
  return failed ? ARKBOLT_FAILED : ARKBOLT_OK;
}

static arkbolt_status write_event(Recorder *self, arkbolt_event event, const arkbolt_solution *now,
                                  arkbolt_error *error) {
  if (event == ARKBOLT_EVENT_STEP)
    return step_log_add(self->log, now->t, error);
  if (event == ARKBOLT_EVENT_REVISE) {
    (void)close_files(
        self, self->has_reached_end ? ARKBOLT_OUTCOME_COMPLETE : ARKBOLT_OUTCOME_FAILED, NULL);
    return ARKBOLT_OK;
  }
  warn_early(self);
  if (event == ARKBOLT_EVENT_BEGIN)
    return open_files(self, now->model, error);
  self->has_reached_end = isinf(self->end) || now->t >= self->end;
  if (self->result)
    TRY(arkbolt_result_write(self->result, now->t, now->state, now->wall_seconds, error));
  return step_log_sync(self->log, error);
}

static arkbolt_status observe(arkbolt_event event, const arkbolt_solution *now, void *data,
                              arkbolt_error *error) {
  Recorder *self = ((Simulation *)data)->observer;
  arkbolt_status status = ARKBOLT_OK;
  if (event != ARKBOLT_EVENT_STEP || self->log)
    IN_TURN(status = write_event(self, event, now, error));
  return status;
}

static arkbolt_status resume(Recorder *self, const char *path, arkbolt_error *error) {
  Simulation *sim = self->sim;
  arkbolt_solution *solution = sim->solution;
  double t = 0;
  TRY(arkbolt_restart_read(path, sim->shown.input, sim->shown.api, solution->model, solution->state,
                           &t, &self->restart, error));
  const arkbolt_warning note = {"restart", arkbolt_restart_note(self->restart)};
  tell_warnings(&self->told, &sim->options.callbacks,
                &(arkbolt_verdict){.warnings = &note, .warning_count = note.message != NULL}, NULL);
  if (isinf(self->end))
    return ARKBOLT_OK;
  sim->shown.start = t;
  return sim->shown.api->solution_resume(solution, t, self->restart->error_density,
                                         self->restart->error_flux, error);
}

static arkbolt_status adopt(const char *path, arkbolt_input *input, arkbolt_error *error) {
  TRY(arkbolt_restart_adopt(path, input, error));
  return arkbolt_restart_check(path, input, error);
}

/* The last of the input is accepted before the outputs are touched. */
static arkbolt_status prepare(Recorder *self, arkbolt_error *error) {
  Simulation *sim = self->sim;
  const char *old = sim->options.restart;
  arkbolt_status status = ARKBOLT_OK;
  if (old)
    IN_TURN(status = adopt(old, sim->original, error));
  TRY(status);
  sim->solving.observe = observe;
  sim->observer = self;
  status = simulation_build(sim, error);
  warn_early(self);
  TRY(status);
  self->end = sim->shown.settings->end;
  if (sim->options.step_log && isinf(self->end))
    return REFUSE(error, "", "--step-log: a steady solve takes no time steps");
  if (old)
    IN_TURN(status = resume(self, old, error));
  return status;
}

static arkbolt_status solve(Recorder *self, arkbolt_error *error) {
  Simulation *sim = self->sim;
  const arkbolt_status status = arkbolt_simulation_solve(&sim->shown, error);
  const arkbolt_outcome outcome = outcome_after(status, error);
  if (outcome == ARKBOLT_OUTCOME_INTERRUPTED && self->result && sim->solution->t < self->end &&
      !isinf(self->end))
    text_append(error->message, sizeof error->message, "; go on with --restart %s",
                sim->options.output);
  tell_warnings(&self->told, &sim->options.callbacks, &sim->shown.verdict, NULL);
  arkbolt_status closed = ARKBOLT_OK;
  IN_TURN(closed = close_files(self, outcome, outcome == ARKBOLT_OUTCOME_FAILED ? NULL : error));
  return status ? status : closed;
}

arkbolt_status arkbolt_run(const arkbolt_input *input, const arkbolt_api *api,
                           const arkbolt_run_options *options, arkbolt_simulation **simulation,
                           arkbolt_error *error) {
  arkbolt_error unread;
  error = error ? error : &unread;
  Recorder self = {0};
  arkbolt_status status = simulation_begin(input, api, options, &self.sim, error);
  *simulation = (arkbolt_simulation *)self.sim;
  if (!status)
    status = prepare(&self, error);
  if (!status)
    status = solve(&self, error);
  IN_TURN(arkbolt_restart_destroy(self.restart));
  return status;
}
