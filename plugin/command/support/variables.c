#include "command/support/variables.h"

#include <math.h>
#include <stdlib.h>

variable dataset_variable(dataset *file, const char *name) {
  variable found = {.id = -1};
  nc_type type = NC_NAT;
  int dimensions[MOST_RANK] = {0};
  if (nc_inq_varid(file->id, name, &found.id) != NC_NOERR ||
      !dataset_ok(file, nc_inq_var(file->id, found.id, NULL, &type, &found.rank, NULL, NULL)) ||
      !dataset_ok(file, found.rank <= MOST_RANK ? NC_NOERR : NC_EMAXDIMS) ||
      !dataset_ok(file, nc_inq_vardimid(file->id, found.id, dimensions)))
    return (variable){.id = -1};
  found.is_text = type == NC_CHAR;
  for (int axis = 0; axis < MOST_RANK; axis++) {
    found.lengths[axis] = 1;
    if (axis < found.rank)
      (void)dataset_ok(file, nc_inq_dimlen(file->id, dimensions[axis], &found.lengths[axis]));
  }
  return found;
}

double *dataset_values(dataset *file, variable of, int rank, size_t row, size_t count) {
  const size_t start[MOST_RANK] = {of.rank > rank ? row : 0};
  const size_t lengths[MOST_RANK] = {of.rank > rank ? 1 : of.lengths[0], of.lengths[1],
                                     of.lengths[2]};
  double *values = allocate(count, sizeof *values);
  if (dataset_ok(file, lengths[0] * lengths[1] * lengths[2] == count ? NC_NOERR : NC_EEDGE))
    (void)dataset_ok(file, nc_get_vara_double(file->id, of.id, start, lengths, values));
  for (size_t i = 0; i < count; i++)
    if (values[i] == NC_FILL_DOUBLE || values[i] == NC_FILL_INT)
      values[i] = NAN;
  return values;
}

char *dataset_text(dataset *file, variable of, size_t row) {
  const size_t start[MOST_RANK] = {row}, lengths[MOST_RANK] = {1, of.lengths[1], 1};
  char *text = allocate(lengths[1] + 1, 1);
  (void)dataset_ok(file, nc_get_vara_text(file->id, of.id, start, lengths, text));
  return text;
}

char *dataset_attribute(const dataset *file, int id, const char *name) {
  char *text = dataset_read_label(file, id, name);
  return text ? text : allocate(1, 1);
}

void dataset_column(const dataset *file, variable of, const char *name, table *rows, list *words) {
  char *attribute = text_format("%s_key", name);
  char *key = dataset_read_label(file, NC_GLOBAL, attribute);
  char *heading = key ? key : text_format("%s", name);
  char *unit = dataset_attribute(file, of.id, "units");
  free(attribute);
  list_add(words, heading);
  list_add(words, unit);
  table_column(rows, (column){heading, of.is_text ? COLUMN_TEXT : COLUMN_PRECISE, NULL}, unit);
}

static void add_cell(dataset *file, variable of, size_t row, table *rows) {
  char *text = of.is_text ? dataset_text(file, of, row) : NULL;
  double *value = of.is_text ? NULL : dataset_values(file, of, 0, row, 1);
  if (value)
    table_number(rows, *value);
  else
    table_text(rows, text);
  free(text);
  free(value);
}

void dataset_table(dataset *file, table *rows, list *words) {
  variable sources[MOST_COLUMNS];
  size_t height = 0;
  char name[NC_MAX_NAME + 1] = "";
  for (int id = 0; rows->width < MOST_COLUMNS && !nc_inq_varname(file->id, id, name); id++) {
    const variable found = sources[rows->width] = dataset_variable(file, name);
    height = id == 0 ? found.lengths[0] : height;
    if (found.rank == 1 + found.is_text && found.lengths[0] == height)
      dataset_column(file, found, name, rows, words);
  }
  for (size_t row = 0; row < height && !file->code; row++)
    for (int k = 0; k < rows->width; k++)
      add_cell(file, sources[k], row, rows);
}
