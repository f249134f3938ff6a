#include "io/result/dataset.h"

#include "base/report.h"

#include <arpa/inet.h>
#include <errno.h>
#include <stdlib.h>
#include <sundials/sundials_config.h>
#include <unistd.h>

enum { STATUS_BYTES = 12, RECORD_COUNT_OFFSET = 4 };

bool dataset_ok(dataset *file, int code) {
  if (file->code == NC_NOERR)
    file->code = code;
  return file->code == NC_NOERR;
}

arkbolt_status dataset_status(const dataset *file, arkbolt_error *error) {
  if (file->code == NC_NOERR)
    return ARKBOLT_OK;
  if (file->code == ENOMEM)
    return NO_MEMORY(error);
  const char *const cause =
      file->code == DRAFT_NOT_REGULAR ? "the path is not a regular file" : nc_strerror(file->code);
  if (file->writing)
    return FAIL(error, ARKBOLT_CODE_FILE, "%s: cannot write the file: %s", file->path, cause);
  return BAD_FILE(error, "%s is damaged or was not written by arkbolt (%s)", file->path, cause);
}

dataset dataset_create(const char *path, const char *content, const char *problem) {
  dataset file = {.path = strdup(path), .id = -1, .writing = true};
  file.is_open = dataset_ok(&file, file.path ? draft_open(&file.disk, path) : ENOMEM) &&
                 dataset_ok(&file, nc_create(file.disk.path, NC_64BIT_OFFSET, &file.id));
  const int version = ARKBOLT_FORMAT_VERSION;
  dataset_ok(&file, nc_put_att_int(file.id, NC_GLOBAL, "format_version", NC_INT, 1, &version));
  dataset_label(&file, NC_GLOBAL, "content", content);
  dataset_label(&file, NC_GLOBAL, "arkbolt_version", ARKBOLT_VERSION);
  dataset_label(&file, NC_GLOBAL, "sundials_version", SUNDIALS_VERSION);
  dataset_label(&file, NC_GLOBAL, "problem", problem);
  return file;
}

int dataset_dimension(dataset *file, const char *name, size_t length) {
  int dimension = -1;
  dataset_ok(file, nc_def_dim(file->id, name, length, &dimension));
  return dimension;
}

int dataset_define(dataset *file, const char *name, const char *meaning, nc_type type, int rank,
                   const int *dimensions) {
  int variable = 0;
  dataset_ok(file, nc_def_var(file->id, name, type, rank, dimensions, &variable));
  dataset_label(file, variable, "long_name", meaning);
  return variable;
}

void dataset_label(dataset *file, int variable, const char *name, const char *text) {
  dataset_ok(file, nc_put_att_text(file->id, variable, name, strlen(text), text));
}

void dataset_number(dataset *file, int variable, const char *name, double value) {
  dataset_ok(file, nc_put_att_double(file->id, variable, name, NC_DOUBLE, 1, &value));
}

void dataset_padded_label(dataset *file, const char *name, const char *text, size_t size) {
  char padded[LONGEST_PADDED_LABEL] = "";
  (void)snprintf(padded, size, "%s", text);
  dataset_ok(file, nc_put_att_text(file->id, NC_GLOBAL, name, size, padded));
}

void dataset_set_running(dataset *file) {
  dataset_padded_label(file, "status", "running", STATUS_BYTES);
}

void dataset_set_outcome(dataset *file, arkbolt_outcome outcome) {
  static const char *const names[] = {"complete", "interrupted", "failed"};
  if (!file->is_open)
    return;
  if (!dataset_ok(file, draft_flush(&file->disk)) || (unsigned)outcome > ARKBOLT_OUTCOME_FAILED)
    outcome = ARKBOLT_OUTCOME_FAILED;
  dataset_padded_label(file, "status", names[outcome], STATUS_BYTES);
}

arkbolt_status dataset_sync(dataset *file, bool worth_keeping, arkbolt_error *error) {
  if (file->writing && file->code == NC_NOERR && dataset_ok(file, nc_sync(file->id)) &&
      (worth_keeping || !file->disk.replaces))
    dataset_ok(file, draft_publish(&file->disk));
  return dataset_status(file, error);
}

/* NetCDF counts a record as soon as a write to it begins. It also rounds a short file up to a
 * block, with bytes that no checksum covers. */
static void keep_whole_records(dataset *file) {
  const uint32_t count = htonl((uint32_t)file->records);
  if (file->code && pwrite(file->disk.descriptor, &count, sizeof count, RECORD_COUNT_OFFSET) < 0)
    dataset_ok(file, errno);
  if (file->size && ftruncate(file->disk.descriptor, file->size) != 0)
    dataset_ok(file, errno);
}

arkbolt_status dataset_discard(dataset *file, arkbolt_error *error) {
  if (file->is_open)
    dataset_ok(file, nc_close(file->id));
  if (file->is_open && file->writing && !file->disk.path)
    keep_whole_records(file);
  dataset_ok(file, draft_close(&file->disk));
  const arkbolt_status status = dataset_status(file, error);
  free(file->path);
  *file = (dataset){0};
  return status;
}

arkbolt_status dataset_close(dataset *file, arkbolt_error *error) {
  (void)dataset_sync(file, true, NULL);
  return dataset_discard(file, error);
}

arkbolt_status dataset_abandon(dataset *file, arkbolt_error *error) {
  (void)dataset_sync(file, false, NULL);
  return dataset_discard(file, error);
}

static arkbolt_status check_version(const dataset *file, arkbolt_error *error) {
  size_t length = 0;
  int version = 0;
  if (file->code != NC_NOERR)
    return BAD_FILE(error, "the file is damaged: %s", nc_strerror(file->code));
  if (nc_inq_attlen(file->id, NC_GLOBAL, "format_version", &length) || length != 1 ||
      nc_get_att_int(file->id, NC_GLOBAL, "format_version", &version))
    return BAD_FILE(error, "the file was not written by arkbolt: it has no format_version");
  if (version != ARKBOLT_FORMAT_VERSION)
    return BAD_FILE(error, "the file has format_version %d, and this arkbolt reads version %d",
                    version, ARKBOLT_FORMAT_VERSION);
  return ARKBOLT_OK;
}

arkbolt_status dataset_open_checked(const char *path, dataset *file, arkbolt_error *error) {
  *file = (dataset){.path = strdup(path)};
  char *const absolute = file->path ? realpath(path, NULL) : NULL; /* so never a URL */
  file->is_open = dataset_ok(file, absolute ? nc_open(absolute, NC_NOWRITE, &file->id) : errno);
  free(absolute);
  const arkbolt_status status = check_version(file, error);
  if (status != ARKBOLT_OK)
    (void)dataset_discard(file, NULL);
  return status;
}

arkbolt_status dataset_open(const char *path, dataset *file, arkbolt_error *error) {
  arkbolt_status status = arkbolt_file_check(path, error);
  if (status != ARKBOLT_OK)
    return status;
  status = dataset_open_checked(path, file, error);
  if (status != ARKBOLT_OK && error)
    return BAD_FILE(error, "%.400s: %s", path, error->message);
  return status;
}

char *dataset_read_label(const dataset *file, int variable, const char *name) {
  nc_type type = NC_NAT;
  size_t length = 0;
  if (nc_inq_att(file->id, variable, name, &type, &length) || type != NC_CHAR)
    return NULL;
  char *const text = calloc(length + 1, 1);
  if (text && nc_get_att_text(file->id, variable, name, text) != NC_NOERR)
    *text = '\0';
  return text;
}

bool dataset_label_is(const dataset *file, const char *name, const char *expected) {
  char *const text = dataset_read_label(file, NC_GLOBAL, name);
  const bool agrees = text && strcmp(text, expected) == 0;
  free(text);
  return agrees;
}

bool dataset_is_steady(const dataset *file) {
  return dataset_label_is(file, "steady", "yes");
}

size_t dataset_length(const dataset *file, const char *dimension) {
  int id = 0;
  size_t length = 0;
  return nc_inq_dimid(file->id, dimension, &id) || nc_inq_dimlen(file->id, id, &length) ? 0
                                                                                        : length;
}
