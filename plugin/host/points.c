#include "points.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { LONGEST_LINE = 4096, MOST_FIELDS = 64, MOST_LINES = 2000000, LEAST_POINTS = 4 };

typedef struct reader {
  const char *path;
  int line;
  int x_column, density_column;
  int width; /* of the first row of numbers */
  int room;
} reader;

static char *trimmed(char *field) {
  static const char padding[] = " \t\r\n\"";
  field += strspn(field, padding);
  size_t length = strlen(field);
  while (length > 0 && strchr(padding, field[length - 1]))
    field[--length] = '\0';
  return field;
}

/* A line has one kind of separator, so that a decimal comma cannot pass for one. */
static int split(char *line, char *fields[MOST_FIELDS]) {
  line = trimmed(line);
  const char *separator = strchr(line, ';')    ? ";"
                          : strchr(line, '\t') ? "\t"
                          : strchr(line, ',')  ? ","
                                               : " ";
  int count = 0;
  while (*line && count < MOST_FIELDS) {
    char *end = line + strcspn(line, separator);
    char *next = *end ? end + 1 + strspn(end + 1, " ") : end;
    *end = '\0';
    fields[count++] = trimmed(line);
    line = next;
  }
  return count;
}

static bool read_number(const char *field, double *value) {
  char *end = NULL;
  *value = strtod(field, &end);
  return end != field && !*end && isfinite(*value);
}

static void read_header(reader *self, char *const *fields, int count) {
  int x = -1;
  int density = -1;
  for (int i = 0; i < count; i++) {
    x = strcasecmp(fields[i], "x") ? x : i;
    density = strcasecmp(fields[i], "density") ? density : i;
  }
  if (x >= 0 && density >= 0) {
    self->x_column = x;
    self->density_column = density;
  }
}

static arkbolt_status read_row(reader *self, char *const *fields, int count, profile *shape,
                               arkbolt_error *error) {
  if (shape->count == 0)
    self->width = count;
  if (count != self->width || count <= self->x_column || count <= self->density_column)
    return REFUSE(error, "%s:%d: every row needs the same columns, with x and the density",
                  self->path, self->line);
  if (shape->count == self->room) {
    self->room = 2 * self->room + 64;
    shape->x = reallocate(shape->x, (size_t)self->room, sizeof(double));
    shape->density = reallocate(shape->density, (size_t)self->room, sizeof(double));
  }
  const char *x = fields[self->x_column];
  const char *density = fields[self->density_column];
  const bool x_read = read_number(x, &shape->x[shape->count]);
  if (!x_read || !read_number(density, &shape->density[shape->count]))
    return REFUSE(error, "%s:%d: '%s' is not a finite number with a decimal point", self->path,
                  self->line, x_read ? density : x);
  shape->count++;
  return ARKBOLT_OK;
}

static arkbolt_status read_line(reader *self, char *line, profile *shape, arkbolt_error *error) {
  if (self->line == 1 && !strncmp(line, "\xef\xbb\xbf", 3))
    line += 3;
  const bool comment = line[0] == '#';
  char *fields[MOST_FIELDS];
  const int count = split(line + comment, fields);
  if (count == 0)
    return ARKBOLT_OK;
  const bool numeric = fields[0][0] && strchr("0123456789+-.", fields[0][0]);
  if (!comment && (numeric || shape->count > 0))
    return read_row(self, fields, count, shape, error);
  if (shape->count == 0)
    read_header(self, fields, count);
  return ARKBOLT_OK;
}

static void reverse(double *values, int count) {
  for (int i = 0; i < count / 2; i++) {
    const double kept = values[i];
    values[i] = values[count - 1 - i];
    values[count - 1 - i] = kept;
  }
}

arkbolt_status points_read(FILE *stream, const char *path, profile *shape, arkbolt_error *error) {
  reader self = {.path = path, .density_column = 1};
  shape->points = true;
  char line[LONGEST_LINE];
  while (fgets(line, sizeof line, stream)) {
    if (++self.line > MOST_LINES)
      return REFUSE(error, "%s has more than %d lines", path, MOST_LINES);
    if (!strchr(line, '\n') && !feof(stream))
      return REFUSE(error, "%s:%d: not a line of UTF-8 text under %d bytes", path, self.line,
                    LONGEST_LINE);
    TRY(read_line(&self, line, shape, error));
  }
  if (ferror(stream) || shape->count < LEAST_POINTS)
    return REFUSE(error, "%s is neither a result nor a table of %d or more rows x,density", path,
                  LEAST_POINTS);
  if (shape->x[0] > shape->x[1]) {
    reverse(shape->x, shape->count);
    reverse(shape->density, shape->count);
  }
  for (int i = 1; i < shape->count; i++)
    if (shape->x[i] <= shape->x[i - 1])
      return REFUSE(error, "%s: x must rise or fall throughout, but does not at x = %g", path,
                    shape->x[i]);
  return ARKBOLT_OK;
}
