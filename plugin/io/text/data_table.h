/* The one reader of tables: an argument and a value, from the columns of a text. */
#ifndef ARKBOLT_IO_TEXT_DATA_TABLE_H
#define ARKBOLT_IO_TEXT_DATA_TABLE_H

#include "io/text/columns.h"

enum { TABLE_MAX_ROWS = 1000000 };

typedef struct table {
  size_t count;
  const table_argument *argument;
  double *columns[2]; /* the argument ascends; a repeated one is a jump */
  column_label labels[2];
  int has_bad_start; /* a heading may be a damaged row */
  char bad_row[256]; /* about a heading that starts as a row does; "" if there is none */
} table;

/* Reads decoded text. A device's table is converted to the units of its argument and its key. */
arkbolt_status table_create(const char *text, const table_request *request, table **created,
                            arkbolt_error *error);
void table_destroy(table *rows);

#endif
