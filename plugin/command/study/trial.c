#include "command/study/trial.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Without time.max_steps, a run that needs more is a failed row, not a study that never ends. */
enum { STEP_BUDGET = 200000 };

static arkbolt_status solve(study *base, simulation *sim, trial *run, arkbolt_error *error) {
  const arkbolt_settings *settings = sim->settings;
  arkbolt_entry entry;
  const bool is_steady = simulation_is_steady(sim);
  if (!is_steady && settings->step == 0)
    run->controller = text_format("%s", simulation_setting(sim, "time.controller", &entry));
  const double steps = settings->step > 0 && !is_steady ? settings->end / settings->step : 0;
  if (settings->max_steps > 0 && steps > (double)settings->max_steps + 0.5)
    return FAIL(error, ARKBOLT_CODE_LIMIT,
                "it would take %.3g steps; raise time.max_steps from %ld to allow that", steps,
                settings->max_steps);
  const arkbolt_status status = arkbolt_simulation_solve(sim, error);
  for (int i = 0; i < sim->verdict.warning_count; i++)
    text_extend(&run->warnings, " ", sim->verdict.warnings[i].name);
  if (!base->muted)
    simulation_warn(sim, run->method, &base->told);
  TRY(status);
  run->result = solution_of(sim);
  run->totals = *sim->solution->statistics;
  run->seconds = sim->solution->wall_seconds;
  run->work = sim->solution->work;
  return ARKBOLT_OK;
}

trial trial_run(study *base, variation changes) {
  if (!changes.max_steps && !setting_is_given(base->task->input, "time.max_steps"))
    changes.max_steps = STEP_BUDGET;
  simulation *sim = NULL;
  arkbolt_error error = {0};
  arkbolt_entry entry;
  const bool is_built = study_create(base, changes, &sim, &error) == ARKBOLT_OK;
  trial run = {.method = is_built && simulation_is_steady(sim)
                             ? text_format("steady")
                             : study_method_name(base, changes.method, sim),
               .implicit =
                   text_format("%s", is_built ? simulation_setting(sim, "time.implicit", &entry)
                                              : changes.splitting)};
  if (!is_built || solve(base, sim, &run, &error) != ARKBOLT_OK)
    run.failure = text_format("%s", error.message);
  run.is_out_of_steps = run.failure && error.code == ARKBOLT_CODE_LIMIT;
  arkbolt_simulation_destroy(sim);
  return run;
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

void trial_add_scheme(study *base, const trial *run) {
  const bool is_explicit = !strcasecmp(run->implicit, "none");
  const bool is_split = !strcasecmp(run->implicit, "relaxation") ||
                        !strcasecmp(run->implicit, "diffusion") || run->totals.explicit_evals > 0;
  table_text(&base->rows, run->method);
  table_text(&base->rows, run->implicit);
  table_text(&base->rows, !strcmp(run->method, "steady") ? ""
                          : is_explicit                  ? "explicit"
                          : is_split                     ? "both"
                                                         : "implicit");
}

void trial_add_columns(study *base, const trial *run, const char *subject) {
  const arkbolt_statistics *totals = &run->totals;
  const double costs[] = {(double)totals->steps,
                          (double)totals->rejected_steps,
                          (double)totals->explicit_evals,
                          (double)totals->implicit_evals,
                          (double)totals->factorizations,
                          run->work,
                          run->seconds};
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
  const bool is_plane = setting_is_given(base->task->input, "device.depth");
  list_add(&base->notes, text_format("Errors are relative: the density's in the L1 norm, the "
                                     "flux's at the worst %s. They are against %s.",
                                     is_plane ? "contact" : "face", reference));
}
