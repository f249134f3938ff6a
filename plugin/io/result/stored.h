/* A result that is open to be read, and the problem that it holds. */
#ifndef ARKBOLT_IO_RESULT_STORED_H
#define ARKBOLT_IO_RESULT_STORED_H

#include "io/result/attributes.h"

#define CANNOT_RESTART "%.400s: cannot restart: "
#define DAMAGED(error, ...) BAD_FILE(error, "the file is damaged: " __VA_ARGS__)

/* Opens a file whose `content` is "run" or "sweep". On success the caller closes it. No message
 * here names the file. */
arkbolt_status stored_open(const char *path, const char *content, dataset *file,
                           arkbolt_error *error);

/* The caller destroys it. */
arkbolt_status stored_problem(const dataset *file, arkbolt_input **problem, arkbolt_error *error);

/* Gives the input the model of an earlier sweep, where it leaves that open. */
arkbolt_status stored_adopt_sweep(const char *path, arkbolt_input *input, arkbolt_error *error);

/* Lists the keys in which the file's problem differs from what `input` and `model`, which may be
 * NULL, would store. It leaves out those for which `matters` gives 0. */
arkbolt_status stored_differences(const dataset *file, arkbolt_input *input, const arkbolt_api *api,
                                  const arkbolt_model *model,
                                  int (*matters)(const char *name, const void *data),
                                  const void *data, char *keys, size_t size, arkbolt_error *error);

#endif
