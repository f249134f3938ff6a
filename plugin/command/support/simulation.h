/* What the commands read from an input and from its simulation. */
#ifndef ARKBOLT_COMMAND_SUPPORT_SIMULATION_H
#define ARKBOLT_COMMAND_SUPPORT_SIMULATION_H

#include "command/support/commands.h"

typedef arkbolt_simulation simulation;

/* Without a budget it stays on its first grids, and is not measured. With one, the whole of its
 * search stays within that. Destroy *sim whatever the status. */
arkbolt_status simulation_create(const arkbolt_api *api, const arkbolt_input *input, double budget,
                                 simulation **sim, arkbolt_error *error);

static inline bool simulation_is_steady(const simulation *sim) {
  return isinf(sim->settings->end);
}

/* A quantity of the present state, which the caller frees; NaNs if it cannot be had. */
double *simulation_values(const simulation *sim, arkbolt_quantity quantity);

arkbolt_method_info simulation_method(const simulation *sim);

/* What a key such as "time.implicit" came to, for as long as the simulation and *entry last. */
const char *simulation_setting(const simulation *sim, const char *key, arkbolt_entry *entry);

/* For arkbolt_callbacks: prints a warning. `subject` names the run among several, or is NULL. */
void print_warning(const arkbolt_warning *warning, const char *subject, void *unused);

/* Prints the warnings whose names are not yet in `told`, and adds them. */
void simulation_warn(const simulation *sim, const char *subject, list *told);

/* Whether the user gave a key any value. */
bool setting_is_given(const arkbolt_input *input, const char *key);

/* A key's value as given, or its default. */
const char *setting_text(const arkbolt_input *input, const char *key);

/* A key's value as a number; 0 for `off`, and for one that is refused. */
double setting_number(const arkbolt_input *input, const char *key);

#endif
