#include "command/support/dataset.h"

#include <arkbolt/io.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sundials/sundials_config.h>
#include <sys/stat.h>

enum { MOST_RANK = 3 };

bool dataset_ok(dataset *file, int code) {
  if (file->code == NC_NOERR)
    file->code = code;
  return file->code == NC_NOERR;
}

arkbolt_status dataset_status(const dataset *file, arkbolt_error *error) {
  if (file->code == NC_NOERR)
    return ARKBOLT_OK;
  const char *cause =
      file->code == DRAFT_NOT_REGULAR ? "not a regular file" : nc_strerror(file->code);
  if (file->writing)
    return FAIL(error, "cannot write %s: %s", file->path, cause);
  if (file->code > 0 || file->code == DRAFT_NOT_REGULAR)
    return REFUSE(error, "cannot read %s: %s", file->path, cause);
  return REFUSE(error, "%s is damaged or was not written by arkbolt (%s)", file->path, cause);
}

static void publish(dataset *file, bool worth_keeping) {
  if (file->code == NC_NOERR && (worth_keeping || !file->disk.replaces))
    file->code = draft_publish(&file->disk);
}

static arkbolt_status finish(dataset *file, bool worth_keeping, arkbolt_error *error) {
  if (file->id >= 0)
    (void)dataset_ok(file, nc_close(file->id));
  file->id = -1;
  publish(file, worth_keeping);
  (void)dataset_ok(file, draft_close(&file->disk));
  return dataset_status(file, error);
}

arkbolt_status dataset_close(dataset *file, arkbolt_error *error) {
  return finish(file, true, error);
}

arkbolt_status dataset_abandon(dataset *file, arkbolt_error *error) {
  return finish(file, false, error);
}

arkbolt_status dataset_sync(dataset *file, bool worth_keeping, arkbolt_error *error) {
  (void)dataset_ok(file, nc_sync(file->id));
  publish(file, worth_keeping);
  return dataset_status(file, error);
}

/* The absolute path of a regular file, or NULL. NetCDF takes other names for URLs. */
static char *regular_path(dataset *file) {
  struct stat found;
  char *path = realpath(file->path, NULL);
  if (!path || stat(path, &found) != 0)
    (void)dataset_ok(file, errno);
  else if (dataset_ok(file, S_ISREG(found.st_mode) ? NC_NOERR : DRAFT_NOT_REGULAR))
    return path;
  free(path);
  return NULL;
}

dataset dataset_create(const char *path, const char *kind, const char *problem) {
  dataset file = {.path = path, .id = -1, .writing = true};
  int id = -1;
  if (dataset_ok(&file, draft_open(&file.disk, path)) &&
      dataset_ok(&file, nc_create(file.disk.path, NC_CLOBBER | NC_64BIT_OFFSET, &id)))
    file.id = id;
  const int version = ARKBOLT_FORMAT_VERSION;
  (void)dataset_ok(&file,
                   nc_put_att_int(file.id, NC_GLOBAL, "format_version", NC_INT, 1, &version));
  dataset_label(&file, NC_GLOBAL, "content", kind);
  dataset_label(&file, NC_GLOBAL, "arkbolt_version", ARKBOLT_VERSION);
  dataset_label(&file, NC_GLOBAL, "sundials_version", SUNDIALS_VERSION);
  dataset_label(&file, NC_GLOBAL, "problem", problem);
  return file;
}

void dataset_label(dataset *file, int variable, const char *name, const char *text) {
  if (file->code == NC_NOERR)
    file->code = nc_put_att_text(file->id, variable, name, strlen(text), text);
}

int dataset_define(dataset *file, const char *name, const char *meaning, nc_type type, int rank,
                   const int *dimensions) {
  int variable = -1;
  if (file->code == NC_NOERR)
    file->code = nc_def_var(file->id, name, type, rank, dimensions, &variable);
  dataset_label(file, variable, "long_name", meaning);
  return variable;
}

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

static arkbolt_status check_version(dataset *file, arkbolt_error *error) {
  size_t length = 0;
  int version = 0;
  if (dataset_ok(file, nc_inq_attlen(file->id, NC_GLOBAL, "format_version", &length)) &&
      dataset_ok(file, length == 1 ? NC_NOERR : NC_EINVAL))
    (void)dataset_ok(file, nc_get_att_int(file->id, NC_GLOBAL, "format_version", &version));
  TRY(dataset_status(file, error));
  if (version != ARKBOLT_FORMAT_VERSION)
    return REFUSE(error, "%s has format version %d; this arkbolt reads version %d", file->path,
                  version, ARKBOLT_FORMAT_VERSION);
  return ARKBOLT_OK;
}

arkbolt_status dataset_open(const char *path, dataset *file, arkbolt_error *error) {
  *file = (dataset){.path = path, .id = -1};
  TRY(arkbolt_file_check(path, error));
  char *absolute = regular_path(file);
  int id = -1;
  if (absolute && dataset_ok(file, nc_open(absolute, NC_NOWRITE, &id)))
    file->id = id;
  free(absolute);
  const arkbolt_status status = check_version(file, error);
  if (status != ARKBOLT_OK && file->id >= 0)
    (void)nc_close(file->id);
  return status;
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
  size_t length = 0;
  if (nc_inq_attlen(file->id, variable, name, &length) != NC_NOERR)
    length = 0;
  char *text = allocate(length + 1, 1);
  if (length > 0 && nc_get_att_text(file->id, variable, name, text) != NC_NOERR)
    text[0] = '\0';
  return text;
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

bool dataset_is_steady(const dataset *file) {
  char *text = dataset_attribute(file, "steady");
  const bool steady = !strcmp(text, "yes");
  free(text);
  return steady;
}
