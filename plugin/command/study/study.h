/* What `compare`, `converge` and `stability` share: their lists, their grids and their files. */
#ifndef ARKBOLT_COMMAND_STUDY_STUDY_H
#define ARKBOLT_COMMAND_STUDY_STUDY_H

#include "command/study/numbers.h"
#include "command/support/progress.h"
#include "command/support/report_table.h"
#include "command/support/simulation.h"

enum { MOST_COLUMNS = 32 };

/* Start with the task, the kind and the columns of the rows. */
typedef struct study {
  const job *task;
  const char *kind; /* the command's name */
  table rows;
  arkbolt_units units;
  const char *column_units[MOST_COLUMNS];
  char *output, *csv;
  list methods, splittings; /* values of time.method and time.implicit */
  progress bar;
  int planned, finished, succeeded; /* rows */
  bool muted;                       /* runs keep their warnings to themselves */
  list told;                        /* warnings */
  list notes;                       /* lines to print under the rows */
  char *measured_against;           /* or NULL */
} study;

/* Reads --methods, which may leave the list empty, and --implicit, and checks the outputs. */
arkbolt_status study_begin(study *self, arkbolt_error *error);

/* Replaces the splitting `auto`, which might change from row to row, by `transport`. */
void study_avoid_auto(study *self);

/* Reads --eps, or else `fallback`, which may be NULL. */
arkbolt_status study_epsilons(const study *self, const char *fallback, numbers *found,
                              arkbolt_error *error);

/* The path in a value "file:PATH" of time.method; NULL for a name, and for NULL. */
const char *method_path(const char *method);

/* Chooses what the file leaves open of its grids, for all rows. */
arkbolt_status study_name_grids(study *self, arkbolt_error *error);

/* A fixed step to begin a series with, in the file's units: the file's own, or half the stable
 * step of a splitting that has one, or else one that fills the records with 16 or more. */
double study_plain_step(const study *self, const char *splitting);

/* What follows a time in a message: " ps" for a device, or nothing. */
const char *study_time_unit(const study *self);

/* Prints the columns named, up to a NULL. The files hold them all, in the order of release. */
void study_print_rows(study *self, const char *const *names);

/* Prints the notes and stores the rows, if there are any, frees the study and returns its status.
 */
arkbolt_status study_end(study *self, arkbolt_status status, arkbolt_error *error);

#endif
