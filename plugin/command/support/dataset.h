/* NetCDF files of the command's own, and any result opened to be read. After the first failure
 * every call does nothing and reads zeros; dataset_status() and dataset_close() report it. */
#ifndef ARKBOLT_COMMAND_SUPPORT_DATASET_H
#define ARKBOLT_COMMAND_SUPPORT_DATASET_H

#include "base/draft.h"
#include "command/support/support.h"

#include <netcdf.h>

typedef struct dataset {
  const char *path;
  int id; /* or -1 */
  bool writing;
  int code;   /* of the first failure: NetCDF's, or errno */
  draft disk; /* of one that is written */
} dataset;

/* Keeps the first failure; true while there is none. */
bool dataset_ok(dataset *file, int code);
arkbolt_status dataset_status(const dataset *file, arkbolt_error *error);

/* A file that was written without a failure takes its path. */
arkbolt_status dataset_close(dataset *file, arkbolt_error *error);

/* Closes a file that has nothing to keep: it takes its path only if no old file is there. */
arkbolt_status dataset_abandon(dataset *file, arkbolt_error *error);

/* A classic 64-bit file in define mode, with the attributes that all of ours have. It is written
 * beside its path. */
dataset dataset_create(const char *path, const char *kind, const char *problem);

/* Lets others read what is written so far. It replaces an old file only if it is `worth_keeping`.
 */
arkbolt_status dataset_sync(dataset *file, bool worth_keeping, arkbolt_error *error);

void dataset_label(dataset *file, int variable, const char *name, const char *text);
int dataset_define(dataset *file, const char *name, const char *meaning, nc_type type, int rank,
                   const int *dimensions);

/* Refuses a file that is damaged, or of a later format. */
arkbolt_status dataset_open(const char *path, dataset *file, arkbolt_error *error);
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

bool dataset_is_steady(const dataset *file);

#endif
