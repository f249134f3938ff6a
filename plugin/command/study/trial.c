#include "command/study/trial.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Without time.max_steps, a run that needs more is a failed row, not a study that never ends. */
enum { STEP_BUDGET = 200000 };

static arkbolt_status solve_within_budget(simulation *sim, arkbolt_error *error) {
  const arkbolt_settings *settings = &sim->settings;
  const double steps = settings->step > 0 && !sim->steady ? settings->end / settings->step : 0;
  if (settings->max_steps > 0 && steps > (double)settings->max_steps + 0.5)
    return FAIL(error, ARKBOLT_CODE_LIMIT,
                "it would take %.3g steps; raise time.max_steps from %ld to allow that", steps,
                settings->max_steps);
  return simulation_solve(sim, error);
}

static void limit_steps(const job *task, list *overrides) {
  bool limited = setting_is_given(task->input, "time.max_steps");
  for (int i = 0; i < overrides->count; i++)
    limited = limited || strstr(overrides->items[i], "time.max_steps=") == overrides->items[i];
  if (!limited)
    list_add(overrides, text_format("time.max_steps=%d", STEP_BUDGET));
}

static trial solve(study *base, simulation *sim, const char *method) {
  trial run = {0};
  arkbolt_error error = {0};
  arkbolt_entry entry;
  if (solve_within_budget(sim, &error) == ARKBOLT_OK)
    run.result = solution_of(sim);
  else
    run.failure = text_format("%s", error.message);
  const char *name = method_path(method) ? method_path(method) : simulation_method(sim);
  run.method = text_format("%s", sim->steady ? "steady" : name);
  run.implicit = text_format("%s", simulation_setting(sim, "time.implicit", &entry));
  if (!sim->steady && sim->settings.step == 0)
    run.controller = text_format("%s", simulation_setting(sim, "time.controller", &entry));
  run.warnings = simulation_warning_names(sim);
  run.totals = *sim->solution->statistics;
  run.seconds = sim->solution->wall_seconds;
  run.work = sim->solution->work;
  if (!base->muted)
    simulation_warn(sim, run.method, &base->told);
  return run;
}

trial trial_run(study *base, const char *method, const char *splitting, list *overrides) {
  const job *task = base->task;
  if (method)
    list_add(overrides, text_format("time.method=%s", method));
  list_add(overrides, text_format("time.implicit=%s", splitting));
  limit_steps(task, overrides);
  simulation sim;
  arkbolt_error error = {0};
  const trial run = simulation_create(task, base->kind, overrides, &sim, &error) == ARKBOLT_OK
                        ? solve(base, &sim, method)
                        : trial_refused(method ? method : setting_text(task->input, "time.method"),
                                        splitting, error.message);
  simulation_destroy(&sim);
  list_clear(overrides);
  return run;
}

trial trial_refused(const char *method, const char *splitting, const char *cause) {
  return (trial){.method = text_format("%s", method_path(method) ? method_path(method) : method),
                 .implicit = text_format("%s", splitting),
                 .failure = text_format("%s", cause)};
}

void trial_clear(trial *run) {
  free(run->method);
  free(run->implicit);
  free(run->controller);
  free(run->warnings);
  free(run->failure);
  solution_clear(&run->result);
  *run = (trial){0};
}

void trial_add_columns(study *base, const trial *run, const char *subject) {
  const arkbolt_statistics *totals = &run->totals;
  const double costs[] = {(double)totals->steps,          (double)totals->rejected_steps,
                          (double)totals->explicit_evals, (double)totals->implicit_evals,
                          (double)totals->factorizations, run->seconds};
  for (int i = 0; i < LENGTH(costs); i++)
    table_number(&base->rows, run->failure ? NAN : costs[i]);
  table_text(&base->rows, run->failure ? "failed" : "complete");
  table_text(&base->rows, run->warnings ? run->warnings : "");
  table_text(&base->rows, run->failure ? run->failure : "");
  if (run->failure)
    tell("warning", "%s, %s, %s failed: %s", run->method, run->implicit, subject, run->failure);
  base->succeeded += !run->failure;
  progress_show(&base->bar, (double)++base->finished / base->planned);
}

void trial_note_reference(study *base, char *reference) {
  base->measured_against = reference;
  list_add(&base->notes, text_format("Errors are relative: the density's in the L1 norm, the "
                                     "flux's at the worst face. They are against %s.",
                                     reference));
}
