/* A table as a function on a domain. */
#ifndef ARKBOLT_IO_TEXT_TABLE_SPAN_H
#define ARKBOLT_IO_TEXT_TABLE_SPAN_H

#include "io/text/data_table.h"

/* The rows that a domain needs. It points into its table. */
typedef struct table_span {
  size_t count;
  const double *x, *values;
  double unit; /* of x, in that of the domain */
} table_span;

/* For a table against x, whose jump at an end counts from inside. Refuses one that falls short of
 * the domain by more than a measured profile may. */
arkbolt_status table_cover(const table *rows, const char *name, double x_min, double x_max,
                           table_span *span, arkbolt_error *error);

/* For a table against t, whose jump at 0 comes after the start. A device's table that states no
 * unit must show it by its numbers. */
arkbolt_status table_cover_run(const table *rows, const char *name, double end, int is_device,
                               table_span *span, arkbolt_error *error);

/* For a table against the field or the doping, whose range is not known beforehand. */
arkbolt_status table_cover_all(const table *rows, const char *name, table_span *span,
                               arkbolt_error *error);

/* Linear between the rows, and constant beyond them. */
double table_span_at(const table_span *span, double x);

#endif
