/* A result's variables and attributes, read by name. After a failure every call reads zeros. */
#ifndef ARKBOLT_COMMAND_SUPPORT_VARIABLES_H
#define ARKBOLT_COMMAND_SUPPORT_VARIABLES_H

#include "command/support/support.h"
#include "io/result/dataset.h"

bool dataset_has(const dataset *file, const char *variable);
bool dataset_is_text(const dataset *file, const char *variable);
int dataset_rank(dataset *file, const char *variable);

/* The length of a variable along one of its dimensions; -1 is the last. */
size_t dataset_extent(dataset *file, const char *variable, int axis);

/* The caller frees what the rest return. Fill values are read as NaN. */

/* A whole variable, which must have `count` values. */
double *dataset_numbers(dataset *file, const char *variable, size_t count);

/* The `count` values at one index of the first dimension. */
double *dataset_row(dataset *file, const char *variable, size_t row, size_t count);

/* The same, or the whole variable if it has only the `rank` dimensions of one record. */
double *dataset_of_record(dataset *file, const char *variable, int rank, size_t row, size_t count);
char *dataset_text(dataset *file, const char *variable, size_t row);

/* A global text attribute, or "". */
char *dataset_attribute(const dataset *file, const char *name);

/* A variable's unit; "" for a pure number. */
char *dataset_unit(const dataset *file, const char *variable);

/* The names of a result's warnings, separated by commas. */
char *dataset_warning_names(const dataset *file);

#endif
