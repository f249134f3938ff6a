#include "command/support/simulation.h"

#include "command/support/progress.h"

#include <stdlib.h>

arkbolt_status simulation_create(const arkbolt_api *api, const arkbolt_input *input, double budget,
                                 simulation **sim, arkbolt_error *error) {
  const arkbolt_run_options options = {.size = sizeof options,
                                       .callbacks.progress = progress_report,
                                       .is_plain = budget == 0,
                                       .quick_budget = budget};
  return arkbolt_simulation_create(input, api, &options, sim, error);
}

double *simulation_values(const simulation *sim, arkbolt_quantity quantity) {
  const arkbolt_solution *found = sim->solution;
  const size_t count = sim->api->count(found->model, quantity);
  double *values = allocate(count, sizeof *values);
  if (sim->api->get(found->model, quantity, found->t, found->state, values, NULL))
    for (size_t i = 0; i < count; i++)
      values[i] = NAN;
  return values;
}

arkbolt_method_info simulation_method(const simulation *sim) {
  arkbolt_method_info info = {.size = sizeof info};
  sim->api->method_describe(sim->settings->method, &info);
  return info;
}

void print_warning(const arkbolt_warning *warning, const char *subject, void *unused) {
  (void)unused;
  tell("warning", "%s%s%s [%s]", subject ? subject : "", subject ? ": " : "", warning->message,
       warning->name);
}

void simulation_warn(const simulation *sim, const char *subject, list *told) {
  for (int i = 0; sim && i < sim->verdict.warning_count; i++) {
    const arkbolt_warning *warning = &sim->verdict.warnings[i];
    int known = 0;
    while (known < told->count && strcmp(told->items[known], warning->name) != 0)
      known++;
    if (known < told->count)
      continue;
    print_warning(warning, subject, NULL);
    list_add(told, text_format("%s", warning->name));
  }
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
  *entry = find_entry(sim->input, sim->api, sim->solution->model, key);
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
