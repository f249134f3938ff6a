#include "command/support/variables.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_RANK = 3 };

/* Fills lengths[] and returns the rank, or 0 on failure. */
static int shape_of(dataset *file, int variable, size_t lengths[MOST_RANK]) {
  int rank = 0;
  int dimensions[MOST_RANK] = {0};
  if (!dataset_ok(file, nc_inq_varndims(file->id, variable, &rank)) ||
      !dataset_ok(file, rank <= MOST_RANK ? NC_NOERR : NC_EMAXDIMS) ||
      !dataset_ok(file, nc_inq_vardimid(file->id, variable, dimensions)))
    return 0;
  for (int axis = 0; axis < MOST_RANK; axis++) {
    lengths[axis] = 1;
    if (axis < rank)
      (void)dataset_ok(file, nc_inq_dimlen(file->id, dimensions[axis], &lengths[axis]));
  }
  return rank;
}

bool dataset_has(const dataset *file, const char *variable) {
  int id = 0;
  return nc_inq_varid(file->id, variable, &id) == NC_NOERR;
}

bool dataset_is_text(const dataset *file, const char *variable) {
  int id = 0;
  nc_type type = NC_NAT;
  return nc_inq_varid(file->id, variable, &id) == NC_NOERR &&
         nc_inq_vartype(file->id, id, &type) == NC_NOERR && type == NC_CHAR;
}

static int find_variable(dataset *file, const char *name, size_t lengths[MOST_RANK]) {
  int variable = -1;
  if (dataset_ok(file, nc_inq_varid(file->id, name, &variable)))
    (void)shape_of(file, variable, lengths);
  return variable;
}

int dataset_rank(dataset *file, const char *variable) {
  size_t lengths[MOST_RANK] = {0};
  return shape_of(file, find_variable(file, variable, lengths), lengths);
}

size_t dataset_extent(dataset *file, const char *variable, int axis) {
  size_t lengths[MOST_RANK] = {0};
  const int rank = shape_of(file, find_variable(file, variable, lengths), lengths);
  const int last = rank > 0 ? rank - 1 : 0;
  return file->code == NC_NOERR && lengths[0] > 0 ? lengths[axis < 0 ? last : axis] : 0;
}

static double *read_block(dataset *file, int variable, const size_t *start, const size_t *lengths,
                          size_t count) {
  double *values = allocate(count, sizeof *values);
  if (!dataset_ok(file, lengths[0] * lengths[1] * lengths[2] == count ? NC_NOERR : NC_EEDGE) ||
      !dataset_ok(file, nc_get_vara_double(file->id, variable, start, lengths, values)))
    return values;
  for (size_t i = 0; i < count; i++)
    if (values[i] == NC_FILL_DOUBLE || values[i] == NC_FILL_INT)
      values[i] = NAN;
  return values;
}

double *dataset_numbers(dataset *file, const char *variable, size_t count) {
  const size_t start[MOST_RANK] = {0};
  size_t lengths[MOST_RANK] = {0};
  const int id = find_variable(file, variable, lengths);
  return read_block(file, id, start, lengths, count);
}

double *dataset_row(dataset *file, const char *variable, size_t row, size_t count) {
  const size_t start[MOST_RANK] = {row};
  size_t lengths[MOST_RANK] = {0};
  const int id = find_variable(file, variable, lengths);
  lengths[0] = 1;
  return read_block(file, id, start, lengths, count);
}

double *dataset_of_record(dataset *file, const char *variable, int rank, size_t row, size_t count) {
  return dataset_rank(file, variable) == rank ? dataset_numbers(file, variable, count)
                                              : dataset_row(file, variable, row, count);
}

char *dataset_text(dataset *file, const char *variable, size_t row) {
  const size_t width = dataset_extent(file, variable, 1);
  const size_t start[MOST_RANK] = {row};
  const size_t lengths[MOST_RANK] = {1, width, 1};
  char *text = allocate(width + 1, 1);
  int id = -1;
  if (dataset_ok(file, nc_inq_varid(file->id, variable, &id)))
    (void)dataset_ok(file, nc_get_vara_text(file->id, id, start, lengths, text));
  return text;
}

static char *text_attribute(const dataset *file, int variable, const char *name) {
  char *text = dataset_read_label(file, variable, name);
  return text ? text : allocate(1, 1);
}

char *dataset_attribute(const dataset *file, const char *name) {
  return text_attribute(file, NC_GLOBAL, name);
}

char *dataset_unit(const dataset *file, const char *variable) {
  int id = 0;
  char *unit = nc_inq_varid(file->id, variable, &id) == NC_NOERR ? text_attribute(file, id, "units")
                                                                 : allocate(1, 1);
  if (!strcmp(unit, "1"))
    unit[0] = '\0';
  return unit;
}

char *dataset_warning_names(const dataset *file) {
  char *lines = dataset_attribute(file, "warnings");
  char *names = allocate(strlen(lines) + 1, 2);
  char *end = names;
  for (const char *line = lines; *line;) {
    const size_t length = strcspn(line, ":\n");
    end = stpcpy(end, end > names ? ", " : "");
    end = (char *)memcpy(end, line, length) + length;
    line += strcspn(line, "\n");
    line += strspn(line, "\n");
  }
  free(lines);
  return names;
}
