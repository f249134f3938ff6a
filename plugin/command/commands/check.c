/* arkbolt check: the settings that `run` would use, and where they come from. */
#include "command/support/summary.h"

#include <math.h>
#include <stdlib.h>

enum { KEY_WIDTH = 22, VALUE_WIDTH = 16 };

/* A check is waited for, so it leaves a longer search to `run`. */
static const double CHECK_BUDGET = 5e9;

/* A solve within this is set up and examines its initial data, but takes no step. */
static const double NO_WORK = 1;

/* key = result ; origin: what was given, and below it the model's reason. */
static void print_entry(const arkbolt_entry *entry) {
  const bool resolved = entry->resolved[0] != '\0';
  char *result = text_printable(resolved ? entry->resolved : entry->value);
  char *given = text_printable(entry->value);
  emit(stdout, "%-*s = %-*s ; ", KEY_WIDTH, entry->key, VALUE_WIDTH, result);
  if (entry->line > 0)
    emit(stdout, "line %d", entry->line);
  else if (resolved && !*given)
    emit(stdout, "derived");
  else
    emit(stdout, "%s", *result ? entry->origin : "not in use");
  if (resolved && *given)
    emit(stdout, ": %s", given);
  emit(stdout, "\n");
  if (entry->reason)
    emit(stdout, "%*s   ; %s\n", KEY_WIDTH, "", entry->reason);
  free(result);
  free(given);
}

static bool would_search(const simulation *sim) {
  return sim->solution->has_open_grids && setting_number(sim->input, "grid.tolerance") > 0;
}

/* Makes the search of `run`, where it is short. Returns whether *sim is now its outcome. */
static bool search(const job *task, simulation **sim) {
  simulation *trial = NULL;
  const bool found = !simulation_create(task->api, task->input, CHECK_BUDGET, &trial, NULL) &&
                     !arkbolt_simulation_solve(trial, NULL) && !trial->solution->is_cut_short &&
                     !trial->solution->unmeasured;
  arkbolt_simulation_destroy(found ? *sim : trial);
  *sim = found ? trial : *sim;
  return found;
}

static void print_entries(const simulation *sim, bool is_measured) {
  arkbolt_entry entry = {.size = sizeof entry};
  for (int i = 0; arkbolt_input_entry(sim->input, sim->api, sim->solution->model, i, &entry); i++)
    print_entry(&entry);
  if (is_measured) {
    char *errors = summary_errors(sim);
    emit(stdout, "; the error on these grids: %s\n", errors);
    free(errors);
  } else if (would_search(sim)) {
    emit(stdout, "; these grids are a first choice, which `arkbolt run` measures and may refine\n");
  }
  (void)fflush(stdout);
}

static arkbolt_status examine(const job *task, simulation **sim, arkbolt_error *error) {
  TRY(simulation_create(task->api, task->input, NO_WORK, sim, error));
  const arkbolt_status status = arkbolt_simulation_solve(*sim, error);
  if (status != ARKBOLT_OK && error->code != ARKBOLT_CODE_LIMIT)
    return status;
  const bool is_measured = would_search(*sim) && search(task, sim);
  if (!task->quiet)
    print_entries(*sim, is_measured);
  return ARKBOLT_OK;
}

static arkbolt_status perform_check(const job *task, arkbolt_error *error) {
  simulation *sim = NULL;
  const arkbolt_status status = examine(task, &sim, error);
  list told = {0};
  simulation_warn(sim, NULL, &told);
  list_clear(&told);
  arkbolt_simulation_destroy(sim);
  return status;
}

static const option_use options[] = {
    SET_OPTION,
    QUIET_OPTION,
    {0},
};

const command command_check = {
    .name = "check",
    .operands = PROBLEM_FILE,
    .usage = "FILE [OPTIONS]",
    .summary = "validate it; print every setting and why `auto` chose it",
    .description =
        "Validates FILE and writes nothing. Prints every setting, where it comes from, and why "
        "`auto` chose what it did. To choose open grids it solves, for a few seconds at most.",
    .options = options,
    .example = "arkbolt check problems/diode.ini --set time.implicit=auto",
    .perform = perform_check,
};
