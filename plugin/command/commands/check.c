/* arkbolt check: the settings that `run` would use, and where they come from. */
#include "command/simulation/search.h"
#include "command/simulation/summary.h"

#include <math.h>
#include <stdlib.h>

enum { KEY_WIDTH = 22, VALUE_WIDTH = 16 };

/* A check is waited for, so it leaves a longer search to `run`. */
enum { CHECK_SECONDS = 5, MOST_UNKNOWNS = 50000 };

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

/* Makes the search of `run`, where it is short. Returns whether *sim is now its outcome. */
static bool choose(simulation *sim) {
  if (sim->tolerance == 0 || !search_has_grids(sim) ||
      (double)sim->problem.cells * sim->problem.velocities > MOST_UNKNOWNS)
    return false;
  simulation trial;
  arkbolt_error failure = {0};
  const double deadline = probe_clock() + CHECK_SECONDS;
  bool found = simulation_copy(sim, &trial, &failure) == ARKBOLT_OK;
  trial.controls->deadline = deadline;
  budget limits = search_budget();
  limits.seconds = CHECK_SECONDS;
  found = found && simulation_build(&trial, &failure) == ARKBOLT_OK &&
          search_from(&trial, limits, &failure) == ARKBOLT_OK && probe_clock() < deadline &&
          !isnan(trial.error_density);
  simulation_destroy(found ? sim : &trial);
  if (found)
    *sim = trial;
  return found;
}

static void print_entries(const simulation *sim, bool is_measured) {
  arkbolt_entry entry = {.size = sizeof entry};
  for (int i = 0; arkbolt_input_entry(sim->input, sim->api, sim->model, i, &entry); i++)
    print_entry(&entry);
  if (is_measured) {
    char *errors = summary_errors(sim);
    emit(stdout, "; the error on these grids: %s\n", errors);
    free(errors);
  } else if (sim->tolerance > 0 && search_has_grids(sim)) {
    emit(stdout, "; these grids are a first choice, which `arkbolt run` measures and may refine\n");
  }
  (void)fflush(stdout);
}

static arkbolt_status examine(const job *task, simulation *sim, arkbolt_error *error) {
  TRY(simulation_read(task, NULL, NULL, sim, error));
  TRY(simulation_build(sim, error));
  TRY(simulation_attach(sim, error));
  const bool is_measured = choose(sim);
  if (!task->quiet)
    print_entries(sim, is_measured);
  /* A steady problem's initial state is only a guess. */
  return sim->steady || is_measured ? ARKBOLT_OK : simulation_diagnose(sim, error);
}

static arkbolt_status perform_check(const job *task, arkbolt_error *error) {
  simulation sim;
  const arkbolt_status status = examine(task, &sim, error);
  list told = {0};
  simulation_warn(&sim, NULL, &told);
  list_clear(&told);
  simulation_destroy(&sim);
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
