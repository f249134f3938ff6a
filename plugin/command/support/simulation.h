/* A simulation of the library's, with what the commands read from it at hand. */
#ifndef ARKBOLT_COMMAND_SUPPORT_SIMULATION_H
#define ARKBOLT_COMMAND_SUPPORT_SIMULATION_H

#include "command/support/commands.h"

/* Zero is none. Without a solution it has only the first three. */
typedef struct simulation {
  const arkbolt_api *api;
  arkbolt_simulation *run;
  arkbolt_input *input;
  const arkbolt_solution *solution;
  arkbolt_model *model;
  arkbolt_problem problem; /* resolved, as are the settings */
  arkbolt_settings settings;
  arkbolt_units units;
  bool steady;
} simulation;

/* Takes over `run`, which may be NULL. */
simulation simulation_of(const arkbolt_api *api, arkbolt_simulation *run);
void simulation_destroy(simulation *sim);

/* The job's problem on its first grids, with `overrides` that messages call `origin`. It will not
 * be measured. Destroy it whatever the status. */
arkbolt_status simulation_create(const job *task, const char *origin, const list *overrides,
                                 simulation *sim, arkbolt_error *error);

/* The job's problem, for a search whose whole work stays within a budget. */
arkbolt_status simulation_create_quick(const job *task, double budget, simulation *sim,
                                       arkbolt_error *error);

arkbolt_status simulation_solve(simulation *sim, arkbolt_error *error);

/* A quantity of the present state, which the caller frees; NaNs if it cannot be had. */
double *simulation_values(const simulation *sim, arkbolt_quantity quantity);

const char *simulation_method(const simulation *sim);

/* What a key such as "time.implicit" came to, for as long as the simulation and *entry last. */
const char *simulation_setting(const simulation *sim, const char *key, arkbolt_entry *entry);

/* For arkbolt_callbacks: prints a warning. `subject` names the run among several, or is NULL. */
void print_warning(const arkbolt_warning *warning, const char *subject, void *unused);

/* Prints the warnings whose names are not yet in `told`, and adds them. */
void simulation_warn(const simulation *sim, const char *subject, list *told);

/* The names of all its warnings, separated by spaces. The caller frees them. */
char *simulation_warning_names(const simulation *sim);

/* Whether the user gave a key any value. */
bool setting_is_given(const arkbolt_input *input, const char *key);

/* A key's value as given, or its default. */
const char *setting_text(const arkbolt_input *input, const char *key);

/* A key's value as a number; 0 for `off`, and for one that is refused. */
double setting_number(const arkbolt_input *input, const char *key);

#endif
