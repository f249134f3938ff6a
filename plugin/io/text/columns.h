/* Which columns of a table hold the argument and the value, by the names in its header. */
#ifndef ARKBOLT_IO_TEXT_COLUMNS_H
#define ARKBOLT_IO_TEXT_COLUMNS_H

#include "io/text/cells.h"
#include "io/text/dopants.h"
#include "io/text/labels.h"

#define LENGTH_UNIT "um"
#define TIME_UNIT "ps"
#define DENSITY_UNIT "cm-3"

/* What a table can be against. */
typedef struct table_argument {
  unsigned variable; /* its USES_ bit */
  const char *name, *unit;
  const char *const *unlike; /* names of what may be mistaken for it */
} table_argument;

typedef struct table_request {
  const char *name;     /* of the table, for messages */
  const char *quantity; /* what the value is, such as "doping" */
  unsigned variables;   /* the USES_ bits of what it may be against */
  crystal host;         /* of a device; without one, units are only remarks */
  const char *unit;     /* of the value in a device, or NULL */
  int is_result;   /* from another solver: with no header, further columns may follow the two */
  int is_optional; /* if no header names the value, there is no table, and no error */
} table_request;

/* The first of x, t, field and doping among these bits; NULL if there is none. */
const table_argument *argument_among(unsigned variables);

enum { X_COLUMN, VALUE_COLUMN, MOST_CHOSEN = 12 };

typedef struct chosen_column {
  int index; /* negative: not found */
  int sign;  /* of its entries in the sum; 0: minus their size, as acceptors have in either sign */
  int has_unit_cell; /* the next column gives each entry's unit */
  column_label label;
  conversion change;
} chosen_column;

/* The argument, and then the columns whose signed sum is the value. */
typedef struct column_choice {
  int count;
  chosen_column columns[MOST_CHOSEN];
  const table_argument *argument;
  int x_is_named, value_is_named;
  int is_spaced;   /* the header was cut at spaces, as a title of two words can be */
  int type_column; /* whose "p" marks a row of acceptors; negative: none */
} column_choice;

/* Two columns side by side that have no names. */
column_choice columns_pair(const table_request *request, int first);

/* Column i of the header is column i + shift of the first row. A column that the header does not
 * name is taken if no other could be meant. */
column_choice columns_pick(const table_request *request, const cells *header,
                           const cells *first_row, int shift);

/* Completes a choice from the table's titles, which end with NULL, and finds its units. Refuses a
 * device's column that holds something else. */
arkbolt_status columns_settle(const table_request *request, const char *const *titles,
                              column_choice *choice, unit_reader *reader, arkbolt_error *error);

#endif
