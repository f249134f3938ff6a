/* A sweep's file with room for one size of grid. A case that does not fit needs a new file. */
#ifndef ARKBOLT_IO_RESULT_SWEEP_LAYOUT_H
#define ARKBOLT_IO_RESULT_SWEEP_LAYOUT_H

#include "io/result/record.h"

enum { CASE_NOT_RUN, CASE_COMPLETE, CASE_FAILED };

/* The cases of a sweep. Case i has keys[k] set to values[i * key_count + k]. */
typedef struct case_list {
  int key_count;
  char *keys[ARKBOLT_SWEEP_KEYS];
  size_t count;
  double *values;
} case_list;

typedef struct sweep_shape {
  grid_size room;
  int shared; /* all cases have one grid, which fills the room */
} sweep_shape;

/* Where the cases are, in a file that is written or read. */
typedef struct sweep_layout {
  layout places;
  sweep_shape shape;
  int parameters[ARKBOLT_SWEEP_KEYS], status, warning_count, warning_names; /* -1: absent */
} sweep_layout;

/* The names of a case's warnings, separated by spaces. */
typedef struct warning_names {
  char text[ARKBOLT_NAMES_BYTES];
} warning_names;

/* Lays out a new file with every case as not run, which claims its whole room on the disk. */
arkbolt_status sweep_layout_define(sweep_layout *self, dataset *file, sweep_shape shape,
                                   const case_list *cases, arkbolt_input *input,
                                   arkbolt_error *error);

/* Finds the cases in an old file, which must vary the keys of `cases`. *count is their number. */
arkbolt_status sweep_layout_find(sweep_layout *self, const dataset *file, const case_list *cases,
                                 size_t *count, arkbolt_error *error);

/* The rest return a NetCDF status. */
int case_read_values(const sweep_layout *self, size_t position, int key_count, double *values);
int case_read_status(const sweep_layout *self, size_t position, int *ending);
int case_read_warnings(const sweep_layout *self, size_t position, warning_names *names);
int case_write_status(const sweep_layout *self, size_t position, int ending);
int case_write(const sweep_layout *self, size_t position, const record *data,
               const warning_names *names);

/* Creates a record of the case's own size, which the caller frees whatever the status. */
int case_read(const sweep_layout *self, size_t position, field_set set, record *data,
              warning_names *names);

#endif
