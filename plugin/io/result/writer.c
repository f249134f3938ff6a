#include "io/result/writer.h"

#include <arpa/inet.h>
#include <errno.h>
#include <netcdf.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { STATUS_BYTES = 12, RECORD_COUNT_OFFSET = 4 };

void writer_note(writer *file, int code) {
  if (!file->code)
    file->code = code;
}

arkbolt_status writer_status(const writer *file, arkbolt_error *error) {
  if (!file->code)
    return ARKBOLT_OK;
  if (file->code == DRAFT_NOT_REGULAR)
    return FAIL(error, ARKBOLT_CODE_FILE,
                "%s: cannot write the file: the path is not a regular file", file->name);
  return FAIL(error, ARKBOLT_CODE_FILE, "%s: cannot write the file: %s", file->name,
              file->code > 0 ? text_errno(file->code).text : nc_strerror(file->code));
}

static arkbolt_status check_apart(const char *path, const arkbolt_input *input,
                                  arkbolt_error *error) {
  struct stat facts;
  if (stat(path, &facts) == 0 && input_reads(input, (file_identity){facts.st_dev, facts.st_ino}))
    return REFUSE(error, "", "%s: the result would overwrite this input; choose another name",
                  path);
  return ARKBOLT_OK;
}

static void create_draft(writer *file) {
  writer_note(file, draft_open(&file->disk, file->name));
  if (!file->code)
    writer_note(file, nc_create(file->disk.path, NC_CLOBBER | NC_64BIT_OFFSET, &file->id));
  file->is_open = !file->code;
}

static void describe_file(writer *file, const char *content, const arkbolt_api *api, int steady,
                          const char *problem) {
  const int version = ARKBOLT_FORMAT_VERSION;
  writer_attribute(file, NC_GLOBAL, "Conventions", "CF-1.8");
  writer_note(file, nc_put_att_int(file->id, NC_GLOBAL, "format_version", NC_INT, 1, &version));
  writer_attribute(file, NC_GLOBAL, "content", content);
  writer_padded_attribute(file, "status", "running", STATUS_BYTES);
  writer_attribute(file, NC_GLOBAL, "steady", steady ? "yes" : "no");
  writer_attribute(file, NC_GLOBAL, "arkbolt_version", api->version);
  writer_attribute(file, NC_GLOBAL, "sundials_version", api->sundials_version);
  writer_padded_attribute(file, "warnings", "", WARNINGS_BYTES);
  writer_attribute(file, NC_GLOBAL, "problem", problem);
}

arkbolt_status writer_create(writer *file, const char *path, const char *content,
                             arkbolt_input *input, const arkbolt_api *api,
                             const arkbolt_model *model, arkbolt_error *error) {
  char *problem = NULL;
  file->name = strdup(path);
  arkbolt_status status =
      file->name ? arkbolt_input_text(input, api, model, &problem, error) : NO_MEMORY(error);
  if (status == ARKBOLT_OK)
    status = check_apart(path, input, error);
  if (status == ARKBOLT_OK) {
    const char *const end = input_value(input, key_find("time.end"));
    create_draft(file);
    if (file->is_open)
      describe_file(file, content, api, end && text_spells(end, "steady"), problem);
    status = writer_status(file, error);
  }
  free(problem);
  return status;
}

int writer_dimension(writer *file, const char *name, size_t length) {
  int id = -1;
  writer_note(file, nc_def_dim(file->id, name, length, &id));
  return id;
}

int writer_variable(writer *file, const char *name, const char *meaning, const char *unit, int rank,
                    const int *dimensions) {
  int id = 0;
  writer_note(file, nc_def_var(file->id, name, NC_DOUBLE, rank, dimensions, &id));
  writer_attribute(file, id, "long_name", meaning);
  writer_attribute(file, id, "units", unit);
  return id;
}

void writer_attribute(writer *file, int variable, const char *name, const char *text) {
  writer_note(file, nc_put_att_text(file->id, variable, name, strlen(text), text));
}

void writer_number(writer *file, int variable, const char *name, double value) {
  writer_note(file, nc_put_att_double(file->id, variable, name, NC_DOUBLE, 1, &value));
}

void writer_padded_attribute(writer *file, const char *name, const char *text, size_t size) {
  char padded[WARNINGS_BYTES] = "";
  text_append(padded, size, "%s", text);
  writer_note(file, nc_put_att_text(file->id, NC_GLOBAL, name, size, padded));
}

static int has_line_starting(const char *text, const char *start) {
  for (const char *at = strstr(text, start); at; at = strstr(at + 1, start))
    if (at == text || at[-1] == '\n')
      return 1;
  return 0;
}

void writer_set_warnings(writer *file, const char *lines) {
  *file->warnings = '\0';
  text_append(file->warnings, WARNINGS_BYTES, "%s", lines);
  writer_padded_attribute(file, "warnings", file->warnings, WARNINGS_BYTES);
}

void writer_warn(writer *file, const arkbolt_warning *warning, const char *prefix) {
  const snippet name = text_excerpt(warning->name);
  char start[sizeof name.text + 2];
  snprintf(start, sizeof start, "%s: ", name.text);
  if (has_line_starting(file->warnings, start))
    return;
  text_append(file->warnings, WARNINGS_BYTES, "%s%s%s%s", *file->warnings ? "\n" : "", start,
              prefix, warning->message);
  writer_padded_attribute(file, "warnings", file->warnings, WARNINGS_BYTES);
}

const char *method_name(const arkbolt_api *api, const arkbolt_model *model) {
  arkbolt_settings settings = arkbolt_default_settings();
  api->model_settings(model, &settings);
  arkbolt_method_info info = {.size = sizeof info};
  api->method_describe(settings.method, &info);
  return info.name;
}

const char *splitting_name(const arkbolt_api *api, const arkbolt_model *model) {
  arkbolt_settings settings = arkbolt_default_settings();
  api->model_settings(model, &settings);
  return key_at(key_find("time.implicit"))->words[settings.splitting];
}

arkbolt_status writer_publish(writer *file, arkbolt_error *error) {
  if (!file->code && file->disk.path)
    writer_note(file, nc_sync(file->id));
  if (!file->code)
    writer_note(file, draft_publish(&file->disk));
  return writer_status(file, error);
}

static void finish(writer *file, arkbolt_outcome outcome) {
  static const char *const names[] = {"complete", "interrupted", "failed"};
  writer_note(file, draft_flush(&file->disk));
  const int failed = file->code || (unsigned)outcome > ARKBOLT_OUTCOME_FAILED;
  writer_padded_attribute(file, "status", names[failed ? ARKBOLT_OUTCOME_FAILED : outcome],
                          STATUS_BYTES);
  writer_note(file, nc_close(file->id));
  /* NetCDF counts a record as soon as a write to it begins. */
  const uint32_t count = htonl((uint32_t)file->records);
  if (file->code && pwrite(file->disk.descriptor, &count, sizeof count, RECORD_COUNT_OFFSET) < 0)
    writer_note(file, errno);
  /* It also rounds a short file up to a block, with bytes that no checksum covers. */
  if (file->size && ftruncate(file->disk.descriptor, file->size) != 0)
    writer_note(file, errno);
}

arkbolt_status writer_close(writer *file, arkbolt_outcome outcome, arkbolt_error *error) {
  if (file->is_open && file->disk.path)
    nc_close(file->id);
  else if (file->is_open)
    finish(file, outcome);
  writer_note(file, draft_close(&file->disk));
  const arkbolt_status status = writer_status(file, error);
  free(file->name);
  return status;
}

void writer_discard(writer *file) {
  if (file->is_open)
    nc_close(file->id);
  (void)draft_close(&file->disk);
  free(file->name);
}
