/* A result's variables, read by name. After a failure every call reads zeros. */
#ifndef ARKBOLT_COMMAND_SUPPORT_VARIABLES_H
#define ARKBOLT_COMMAND_SUPPORT_VARIABLES_H

#include "command/support/arguments.h"
#include "command/support/report_table.h"

enum { MOST_RANK = 3 };

typedef struct variable {
  int id;   /* -1 if the file has none of that name */
  int rank; /* a text's letters count */
  bool is_text;
  size_t lengths[MOST_RANK]; /* 1 past its rank; 0 if there is none */
} variable;

variable dataset_variable(dataset *file, const char *name);

/* The caller frees what the rest return. Fill values are read as NaN. */

/* The `count` values of a whole variable or, if it has more dimensions than `rank`, those at one
 * index of the first. */
double *dataset_values(dataset *file, variable of, int rank, size_t row, size_t count);
char *dataset_text(dataset *file, variable of, size_t row);

/* A text attribute of a variable's id or of NC_GLOBAL; or "". */
char *dataset_attribute(const dataset *file, int id, const char *name);

/* Adds a column for a variable, and its strings to `words`. A parameter is called by its key. */
void dataset_column(const dataset *file, variable of, const char *name, table *rows, list *words);

/* Fills an empty table from a file that is one already, as a study, a step log or an admittance. */
void dataset_table(dataset *file, table *rows, list *words);

#endif
