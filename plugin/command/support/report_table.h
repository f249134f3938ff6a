/* Rows of a study: printed with aligned columns, and stored as CSV and NetCDF. */
#ifndef ARKBOLT_COMMAND_SUPPORT_REPORT_TABLE_H
#define ARKBOLT_COMMAND_SUPPORT_REPORT_TABLE_H

#include "command/support/support.h"
#include "io/result/dataset.h"

/* How a column is printed. Files hold numbers in full. */
typedef enum column_style {
  COLUMN_TEXT,
  COLUMN_COUNT,
  COLUMN_BRIEF,      /* 4 digits */
  COLUMN_PRECISE,    /* 10 digits */
  COLUMN_SMALL,      /* 1.23e-04 */
  COLUMN_DECIMAL,    /* 1.23 */
  COLUMN_HIDDEN = 8, /* added to a style: only the files hold it */
  COLUMN_REMARK = COLUMN_TEXT + COLUMN_HIDDEN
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

enum { MOST_COLUMNS = 160 };

/* Zero is an empty table. */
typedef struct table {
  int width, filled;
  column columns[MOST_COLUMNS];
  const char *units[MOST_COLUMNS]; /* NULL and "1" are none */
  cell *cells;                     /* by rows */
} table;

/* Adds a column before any row. `unit` may be NULL. The strings must outlive the table. */
void table_column(table *rows, column added, const char *unit);

/* Leaves the column of this name, if there is one, to the files. */
void table_hide(table *rows, const char *name);

/* Each fills the next cell. "" and NaN leave it empty. */
void table_text(table *rows, const char *text);
void table_number(table *rows, double number);

static inline int table_height(const table *rows) {
  return rows->filled / rows->width;
}

/* The table must have that column. */
cell *table_cell(const table *rows, int row, const char *name);

void table_clear(table *rows);

/* Leaves out the columns that are empty throughout. A line of units may follow the names. */
void table_print(const table *rows);

/* A unit follows its name in brackets. An old file stays until the new one is whole. */
arkbolt_status table_write_csv(const table *rows, const char *path, arkbolt_error *error);

/* A variable for each column, along the dimension `case`. The file is in define mode before. */
void table_write_netcdf(const table *rows, dataset *file);

#endif
