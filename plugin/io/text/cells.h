/* One line of a table, cut into its cells. */
#ifndef ARKBOLT_IO_TEXT_CELLS_H
#define ARKBOLT_IO_TEXT_CELLS_H

#include "io/text/text.h"

/* Keeps the difference of two entries finite. */
#define LARGEST_ENTRY 1e300

enum { MAX_COLUMNS = 256 };

/* The separator of a header whose names have several words: a space after a closing bracket. */
#define AFTER_BRACKET ')'

/* It starts as zero, and keeps its memory from line to line. */
typedef struct cells {
  char *items[MAX_COLUMNS]; /* trimmed and unquoted */
  int count;                /* up to the last that is not empty */
  int with_units;           /* a number may carry a unit */
  char *copy;
  size_t room;
} cells;

/* Makes room for lines of up to `length` bytes; false if memory runs out. */
int cells_reserve(cells *row, size_t length);
void cells_clear(cells *row);

/* The separator ' ' stands for any run of spaces and tabs. A comment at the end is dropped, and so
 * are the cells past MAX_COLUMNS. A header keeps its "#", and a bracket stays with the name before
 * it. */
void cells_split(cells *row, const char *line, char separator);
void cells_split_header(cells *row, const char *line, char separator);

/* How numbers mark their decimals. */
typedef struct marks {
  int point, comma;
  int sure_comma; /* one that cannot separate thousands, as in 0,5 */
  int doubtful;   /* a point or a comma that could, as in 1.000 */
} marks;

/* A point alone marks decimals, and so does a comma if one of them must. */
static inline int marks_are_ambiguous(marks seen) {
  return seen.comma && seen.doubtful && (seen.point || !seen.sure_comma);
}

/* The unit of a finite number, most often ""; NULL if the cell is missing or holds something else.
 * It adds to *seen, which may be NULL. */
const char *cells_number(const cells *row, int column, double *value, marks *seen);
int cells_is_number(const cells *row, int column);

/* Words that may name the next cell, as in "Points, 200": no digit, and no mark of a missing value.
 */
int cells_is_name(const cells *row, int column);

/* Whether a line that starts with "#" is a row in which a spreadsheet wrote an error, such as
 * "#REF!" or "####", and so is no comment. */
int cells_hold_error(cells *row, const char *line, char separator);

#endif
