#include "command/support/simulation.h"

#include "command/support/progress.h"

#include <stdlib.h>

simulation simulation_of(const arkbolt_api *api, arkbolt_simulation *run) {
  simulation sim = {.api = api,
                    .run = run,
                    .input = run ? run->input : NULL,
                    .solution = run ? run->solution : NULL,
                    .problem = arkbolt_default_problem(),
                    .settings = arkbolt_default_settings(),
                    .units = {.size = sizeof sim.units}};
  if (!sim.solution)
    return sim;
  sim.model = sim.solution->model;
  api->model_problem(sim.model, &sim.problem);
  api->model_settings(sim.model, &sim.settings);
  (void)arkbolt_input_units(sim.input, &sim.units, NULL); /* a model was built in them */
  sim.steady = isinf(sim.settings.end);
  return sim;
}

void simulation_destroy(simulation *sim) {
  arkbolt_simulation_destroy(sim->run);
  *sim = (simulation){0};
}

static arkbolt_status create(const arkbolt_api *api, const arkbolt_input *input, double budget,
                             simulation *sim, arkbolt_error *error) {
  const arkbolt_run_options options = {.size = sizeof options,
                                       .callbacks.progress = progress_report,
                                       .is_plain = budget == 0,
                                       .quick_budget = budget};
  arkbolt_simulation *run = NULL;
  const arkbolt_status status = arkbolt_simulation_create(input, api, &options, &run, error);
  *sim = simulation_of(api, run);
  return status;
}

arkbolt_status simulation_create(const job *task, const char *origin, const list *overrides,
                                 simulation *sim, arkbolt_error *error) {
  *sim = (simulation){0};
  arkbolt_input *input = NULL;
  TRY(arkbolt_input_copy(task->input, &input, error));
  arkbolt_status status = arkbolt_input_set(input, origin, overrides->count,
                                            (const char *const *)overrides->items, error);
  if (status == ARKBOLT_OK)
    status = create(task->api, input, 0, sim, error);
  arkbolt_input_destroy(input);
  return status;
}

arkbolt_status simulation_create_quick(const job *task, double budget, simulation *sim,
                                       arkbolt_error *error) {
  return create(task->api, task->input, budget, sim, error);
}

arkbolt_status simulation_solve(simulation *sim, arkbolt_error *error) {
  const arkbolt_status status = arkbolt_simulation_solve(sim->run, error);
  *sim = simulation_of(sim->api, sim->run);
  return status;
}

double *simulation_values(const simulation *sim, arkbolt_quantity quantity) {
  const size_t count = sim->api->count(sim->model, quantity);
  double *values = allocate(count, sizeof *values);
  if (sim->api->get(sim->model, quantity, sim->solution->t, sim->solution->state, values, NULL))
    for (size_t i = 0; i < count; i++)
      values[i] = NAN;
  return values;
}

const char *simulation_method(const simulation *sim) {
  arkbolt_method_info info = {.size = sizeof info};
  sim->api->method_describe(sim->settings.method, &info);
  return info.name;
}

void print_warning(const arkbolt_warning *warning, const char *subject, void *unused) {
  (void)unused;
  tell("warning", "%s%s%s [%s]", subject ? subject : "", subject ? ": " : "", warning->message,
       warning->name);
}

void simulation_warn(const simulation *sim, const char *subject, list *told) {
  for (int i = 0; sim->run && i < sim->run->verdict.warning_count; i++) {
    const arkbolt_warning *warning = &sim->run->verdict.warnings[i];
    int known = 0;
    while (known < told->count && strcmp(told->items[known], warning->name) != 0)
      known++;
    if (known < told->count)
      continue;
    print_warning(warning, subject, NULL);
    list_add(told, text_format("%s", warning->name));
  }
}

char *simulation_warning_names(const simulation *sim) {
  char *names = allocate(1, 1);
  for (int i = 0; i < sim->run->verdict.warning_count; i++) {
    char *longer = text_format("%s%s%s", names, i ? " " : "", sim->run->verdict.warnings[i].name);
    free(names);
    names = longer;
  }
  return names;
}

static arkbolt_entry find_entry(const arkbolt_input *input, const arkbolt_api *api,
                                const arkbolt_model *model, const char *key) {
  arkbolt_entry entry = {.size = sizeof entry};
  for (int i = 0; arkbolt_input_entry(input, api, model, i, &entry); i++)
    if (!strcmp(entry.key, key))
      return entry;
  return (arkbolt_entry){.key = key, .value = "", .origin = "default"};
}

const char *simulation_setting(const simulation *sim, const char *key, arkbolt_entry *entry) {
  *entry = find_entry(sim->input, sim->api, sim->model, key);
  return entry->resolved[0] ? entry->resolved : entry->value;
}

bool setting_is_given(const arkbolt_input *input, const char *key) {
  const arkbolt_entry entry = find_entry(input, NULL, NULL, key);
  return entry.value[0] && (entry.line > 0 || strcmp(entry.origin, "default") != 0);
}

const char *setting_text(const arkbolt_input *input, const char *key) {
  return find_entry(input, NULL, NULL, key).value;
}

double setting_number(const arkbolt_input *input, const char *key) {
  double value = 0;
  return arkbolt_input_number(input, key, &value, NULL) == ARKBOLT_OK ? value : 0;
}
