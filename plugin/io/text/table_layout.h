/* Where a table's rows have their numbers, as the first row and the lines before it show. */
#ifndef ARKBOLT_IO_TEXT_TABLE_LAYOUT_H
#define ARKBOLT_IO_TEXT_TABLE_LAYOUT_H

#include "io/text/columns.h"

/* The lines before the first row that are kept, and those among which the header is. */
enum { KEPT_HEADINGS = 200, NEAR_HEADINGS = 8 };

typedef struct table_layout {
  char separator; /* 0 before the first row */
  column_choice choice;
  int width;      /* the columns that may be filled */
  int has_header; /* that names them; else all but the two are empty */
  char header_separator;
  int header;      /* its place among the headings */
  int numbers;     /* in the first row */
  int counts_rows; /* the first column numbers the rows and has no name, as R writes it */
  double next_count;
} table_layout;

typedef struct layout_finder {
  const table_request *request;
  const char *headings[KEPT_HEADINGS + 1]; /* the latest first, comments included; then NULL */
  cells row, header;                       /* with room for the line, and for any heading */
  int has_bad_start;                       /* a line that was no row starts with a number */
  int is_wide;                             /* one had columns that could not be told apart */
  int is_unclear; /* so had the last, in spite of a header, and it held nothing but numbers */
} layout_finder;

/* The separators in the order in which they are tried; 0 past the last. */
char layout_separator(int index);

/* Whether the line is the first row, in which case it sets *found. */
int layout_find_row(layout_finder *in, const char *line, table_layout *found);

/* Whether a later row has the columns of the first. */
int layout_fits(table_layout *form, const cells *row);

#endif
