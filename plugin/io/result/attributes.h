/* The global attributes of a run's or a sweep's file. */
#ifndef ARKBOLT_IO_RESULT_ATTRIBUTES_H
#define ARKBOLT_IO_RESULT_ATTRIBUTES_H

#include "io/problem/input.h"
#include "io/result/dataset.h"

enum { NAME_LIST_BYTES = 128 };

/* Creates a running file that holds the input's problem. `model` may be NULL. The caller closes the
 * file whatever the status. */
arkbolt_status dataset_of_problem(dataset *file, const char *path, const char *content,
                                  arkbolt_input *input, const arkbolt_api *api,
                                  const arkbolt_model *model, arkbolt_error *error);

/* The same for a "run" or a "sweep", which follow the CF conventions and hold warnings. */
arkbolt_status dataset_of_results(dataset *file, const char *path, const char *content,
                                  arkbolt_input *input, const arkbolt_api *api,
                                  const arkbolt_model *model, arkbolt_error *error);

/* The attribute `warnings`: a line "name: message" for each. */
typedef struct warning_lines {
  char text[LONGEST_PADDED_LABEL];
} warning_lines;

warning_lines warnings_read(const dataset *file);
void warnings_write(dataset *file, const warning_lines *lines);

/* Adds a warning, with `prefix` before its message, unless one of its name is there. */
void warnings_add(dataset *file, const arkbolt_warning *warning, const char *prefix);

#endif
