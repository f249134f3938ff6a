/* What `compare`, `converge` and `stability` share: their lists, their grids and their files. */
#ifndef ARKBOLT_COMMAND_STUDY_STUDY_H
#define ARKBOLT_COMMAND_STUDY_STUDY_H

#include "command/support/progress.h"
#include "command/support/range.h"
#include "command/support/report_table.h"
#include "command/support/simulation.h"

/* Start with the task and the kind. */
typedef struct study {
  const job *task;
  const char *kind; /* the command's name */
  table rows;
  arkbolt_units units;
  char *output, *csv;
  list methods, splittings; /* values of time.method, or NULL for the file's, and time.implicit */
  progress bar;
  int planned, finished, succeeded; /* rows */
  bool muted;                       /* runs keep their warnings to themselves */
  list told;                        /* warnings */
  list notes;                       /* lines to print under the rows */
  char *measured_against;           /* or NULL */
} study;

/* What one run changes of the file, in the file's units. Zero leaves a key as it is. */
typedef struct variation {
  const char *method, *splitting, *controller;
  double epsilon, step, max_step, cfl, rtol, atol, end;
  int cells, cells_y, velocities, directions, energy_level, order, records, max_steps;
  const char *const *unset; /* keys, up to a NULL */
} variation;

/* The study's problem, on its first grids. Destroy *sim whatever the status. */
arkbolt_status study_create(const study *self, variation changes, simulation **sim,
                            arkbolt_error *error);

/* Refuses the problem if study_create() does. */
arkbolt_status study_accept(const study *self, variation changes, arkbolt_error *error);

/* Reads --methods and --implicit, or else takes the file's own, and checks the outputs. */
arkbolt_status study_begin(study *self, const column *columns, int count, arkbolt_error *error);

/* Puts a splitting in the place of `auto` or `imex` in the study's list. */
void study_replace_splitting(study *self, const char *word, const char *splitting);

/* The splitting with an explicit and an implicit side that suits an epsilon, or the file's if that
 * is 0. It is `transport` where there is none, or its steps would be too many. */
const char *study_imex_splitting(const study *self, double epsilon);

/* Reads --eps, or else `fallback`, which may be NULL. */
arkbolt_status study_epsilons(const study *self, const char *fallback, range *found,
                              arkbolt_error *error);

/* What a row calls a value of time.method: a table's path, or the pair that `sim` came to. Both may
 * be NULL, for the file's own and for a run that did not start. The caller frees it. */
char *study_method_name(const study *self, const char *method, const simulation *sim);

/* Chooses what the file leaves open of its grids, for all rows. */
arkbolt_status study_name_grids(study *self, arkbolt_error *error);

/* Whether the file fixes its step. */
bool study_has_step(const study *self);

/* A fixed step to begin a series with, in the file's units: the file's own, or half the stable
 * step of a splitting that has one, or else one that fills the records with 16 or more. */
double study_plain_step(const study *self, const char *splitting);

/* What follows a time in a message: " ps" for a device, or nothing. */
const char *study_time_unit(const study *self);

void study_print(study *self, const table *rows);

/* Prints the notes, stores the rows if there are any, frees the study and returns its status. */
arkbolt_status study_end(study *self, arkbolt_status status, arkbolt_error *error);

#endif
