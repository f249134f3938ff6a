/* The warnings of a simulation that stand. */
#include "command/simulation/simulation.h"

#include <stdlib.h>

/* The model's guesses at errors that an estimate measures. */
static bool is_rule_of_thumb(const char *name) {
  static const char *const guesses[] = {"strong-field",       "negative-f",   "no-diffusion-limit",
                                        "inflow-layer",       "debye-length", "field-jump",
                                        "flux-round-off",     "loose-atol",   "kinetic-walls",
                                        "numerical-diffusion"};
  for (int i = 0; i < LENGTH(guesses); i++)
    if (!strcmp(name, guesses[i]))
      return true;
  return strstr(name, "unresolved-") == name;
}

const arkbolt_warning *simulation_warning(const simulation *sim, int index) {
  const arkbolt_warning *warning = NULL;
  for (int i = 0; sim->input && (warning = arkbolt_input_warning(sim->input, i)); i++)
    if (index-- == 0)
      return warning;
  if (sim->miss && index-- == 0)
    return &sim->inaccurate;
  for (int i = 0; sim->model && (warning = sim->api->model_warning(sim->model, i)); i++)
    if (!(sim->cleared && is_rule_of_thumb(warning->name)) && index-- == 0)
      return warning;
  return NULL;
}

/* A device's places and times, in its own units. */
static arkbolt_error in_users_units(const simulation *sim, const arkbolt_warning *warning) {
  arkbolt_error restated = {0};
  explain(&restated, "%s", warning->message);
  arkbolt_input_locate(sim->input, &restated);
  return restated;
}

static void warn_once(const simulation *sim, const arkbolt_warning *warning, const char *subject,
                      list *told) {
  for (int k = 0; k < told->count; k++)
    if (!strcmp(told->items[k], warning->name))
      return;
  tell("warning", "%s%s%s [%s]", subject ? subject : "", subject ? ": " : "",
       in_users_units(sim, warning).message, warning->name);
  list_add(told, text_format("%s", warning->name));
}

void simulation_warn(const simulation *sim, const char *subject, list *told) {
  for (int i = 0; simulation_warning(sim, i); i++)
    warn_once(sim, simulation_warning(sim, i), subject, told);
}

void simulation_warn_early(const simulation *sim, list *told) {
  const arkbolt_warning *warning = NULL;
  for (int i = 0; (warning = simulation_warning(sim, i)); i++)
    if (sim->tolerance == 0 || !is_rule_of_thumb(warning->name))
      warn_once(sim, warning, NULL, told);
}

char *simulation_warning_names(const simulation *sim) {
  char *names = allocate(1, 1);
  for (int i = 0; simulation_warning(sim, i); i++) {
    char *longer = text_format("%s%s%s", names, i ? " " : "", simulation_warning(sim, i)->name);
    free(names);
    names = longer;
  }
  return names;
}

arkbolt_verdict simulation_verdict(const simulation *sim, arkbolt_warning **warnings) {
  int count = 0;
  while (simulation_warning(sim, count))
    count++;
  *warnings = allocate((size_t)count + 1, sizeof **warnings + sizeof(arkbolt_error));
  arkbolt_error *texts = (arkbolt_error *)(*warnings + count);
  for (int i = 0; i < count; i++) {
    texts[i] = in_users_units(sim, simulation_warning(sim, i));
    (*warnings)[i] = (arkbolt_warning){simulation_warning(sim, i)->name, texts[i].message};
  }
  return (arkbolt_verdict){.size = sizeof(arkbolt_verdict),
                           .error_density = sim->error_density,
                           .error_flux = sim->error_flux,
                           .warnings = *warnings,
                           .warning_count = count};
}
