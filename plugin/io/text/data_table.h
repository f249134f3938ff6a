/* The one reader of tables: x and a value, from the columns of a text. */
#ifndef ARKBOLT_IO_TEXT_DATA_TABLE_H
#define ARKBOLT_IO_TEXT_DATA_TABLE_H

#include "io/text/columns.h"

enum { TABLE_MAX_ROWS = 1000000 };

typedef struct table {
  size_t count;
  double *columns[2]; /* x ascends; a repeated x is a jump */
  column_label labels[2];
  int has_bad_start; /* a heading's first cell is a number */
  char bad_row[256]; /* about a heading that starts as a row does; "" if there is none */
} table;

typedef struct table_request {
  const char *name;     /* of the table, for messages */
  const char *quantity; /* what the value is, such as "doping" */
  int is_result;   /* from another solver: with no header, further columns may follow the two */
  int is_optional; /* if no header names the value, there is no table, and no error */
} table_request;

/* Reads decoded text. */
arkbolt_status table_create(const char *text, const table_request *request, table **created,
                            arkbolt_error *error);
void table_destroy(table *rows);

#endif
