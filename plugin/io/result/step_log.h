/* A run's step log: a record for each accepted step, and a list of the rejected attempts. Every
 * call accepts a NULL log. */
#ifndef ARKBOLT_IO_RESULT_STEP_LOG_H
#define ARKBOLT_IO_RESULT_STEP_LOG_H

#include <arkbolt/result.h>

typedef struct step_log step_log;

/* The model must outlive the log. Close the log whatever the status. */
arkbolt_status step_log_create(const char *path, arkbolt_input *input, const arkbolt_api *api,
                               const arkbolt_model *model, step_log **log, arkbolt_error *error);

/* Adds the attempts of the model's last step, which ended at t, whether or not it succeeded. */
arkbolt_status step_log_add(step_log *log, double t, arkbolt_error *error);
arkbolt_status step_log_sync(step_log *log, arkbolt_error *error);
arkbolt_status step_log_close(step_log *log, arkbolt_outcome outcome, arkbolt_error *error);

#endif
