/* Rows of a study: printed with aligned columns, and stored as CSV and NetCDF. */
#ifndef ARKBOLT_COMMAND_SUPPORT_REPORT_TABLE_H
#define ARKBOLT_COMMAND_SUPPORT_REPORT_TABLE_H

#include "command/support/variables.h"

/* How a column is printed. Files hold numbers in full. */
typedef enum column_style {
  COLUMN_TEXT,
  COLUMN_REMARK, /* text that only the files hold */
  COLUMN_COUNT,
  COLUMN_BRIEF,   /* 4 digits */
  COLUMN_PRECISE, /* 10 digits */
  COLUMN_SMALL,   /* 1.23e-04 */
  COLUMN_DECIMAL  /* 1.23 */
} column_style;

typedef struct column {
  const char *name;
  column_style style;
  const char *meaning;
} column;

typedef struct cell {
  char *text;
  double number;
} cell;

/* Start with the columns and their count, and zero for the rest. */
typedef struct table {
  const column *columns;
  int width;
  int filled;
  cell *cells;              /* by rows */
  const char *const *units; /* NULL, or one for each column, of which NULL and "1" are none */
  unsigned unprinted;       /* bit i: only the files hold column i */
} table;

/* Each fills the next cell. "" and NaN leave it empty. */
void table_text(table *rows, const char *text);
void table_number(table *rows, double number);

void table_clear(table *rows);

/* Leaves out the columns that are empty throughout. A line of units may follow the names. */
void table_print(const table *rows);

/* A unit follows its name in brackets. An old file stays until the new one is whole. */
arkbolt_status table_write_csv(const table *rows, const char *path, arkbolt_error *error);

/* A variable for each column, along the dimension `case`. The file is in define mode before. */
void table_write_netcdf(const table *rows, dataset *file);

#endif
