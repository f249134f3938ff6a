/* The file of --step-log: a record for each accepted step, and a list of the rejected attempts.
 * Every call accepts a NULL log. */
#ifndef ARKBOLT_COMMAND_SIMULATION_STEP_LOG_H
#define ARKBOLT_COMMAND_SIMULATION_STEP_LOG_H

#include "command/simulation/simulation.h"

typedef struct step_log step_log;

/* Close the log whatever the status. */
arkbolt_status step_log_create(const char *path, const simulation *sim, step_log **log,
                               arkbolt_error *error);

/* Adds the attempts of the last simulation_step(), whether or not it succeeded. */
arkbolt_status step_log_add(step_log *log, const simulation *sim, arkbolt_error *error);
arkbolt_status step_log_sync(step_log *log, arkbolt_error *error);
arkbolt_status step_log_close(step_log *log, arkbolt_outcome outcome, arkbolt_error *error);

#endif
