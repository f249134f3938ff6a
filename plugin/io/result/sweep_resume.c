/* Goes on with an earlier sweep. */
#include "io/result/stored.h"
#include "io/result/sweep_store.h"

#include <stdlib.h>

/* Any key but those that are varied, and those that only limit or speed up the work. */
static int shapes_a_case(const char *name, const void *data) {
  const arkbolt_sweep *const sweep = data;
  int matters = !text_after(name, "machine.") && strcmp(name, "time.max_steps") != 0;
  for (int k = 0; k < sweep->cases.key_count; k++)
    matters &= strcmp(name, sweep->cases.keys[k]) != 0;
  return matters;
}

/* The case with these values, looked for from `near` on; the count of cases if there is none. */
static size_t find_case(const arkbolt_sweep *sweep, const double *values, size_t near) {
  const size_t count = sweep->cases.count;
  for (size_t i = 0; i < count; i++) {
    int same = 1;
    for (int k = 0; k < sweep->cases.key_count; k++)
      same &= sweep_values(sweep, (near + i) % count)[k] == values[k];
    if (same)
      return (near + i) % count;
  }
  return count;
}

static arkbolt_status take_case(arkbolt_sweep *sweep, const sweep_layout *old, size_t position,
                                arkbolt_error *error) {
  int ending = CASE_NOT_RUN;
  double values[ARKBOLT_SWEEP_KEYS] = {0};
  if (case_read_status(old, position, &ending) ||
      case_read_values(old, position, sweep->cases.key_count, values))
    return DAMAGED(error, "its cases cannot be read");
  if (ending != CASE_COMPLETE)
    return ARKBOLT_OK;
  const size_t here = find_case(sweep, values, position);
  if (here == sweep->cases.count)
    return REFUSE(error, "", "its case %zu, at %s = %s, is not among the values to vary", position,
                  sweep->cases.keys[0], text_number(values[0]).text);
  record data = {0};
  warning_names names;
  const int code = case_read(old, position, sweep->fields & ~FIELDS_RESTART, &data, &names);
  arkbolt_status status = ARKBOLT_OK;
  if (code == NC_NOERR)
    status = sweep_store(sweep, here, &data, &names, error);
  else
    status = DAMAGED(error, "%s", nc_strerror(code));
  record_free(&data);
  return status;
}

static void take_list(const dataset *file, const char *name, char list[NAME_LIST_BYTES]) {
  char *const text = dataset_read_label(file, NC_GLOBAL, name);
  if (text && !strstr(list, text))
    text_append(list, NAME_LIST_BYTES, "%s%s", *list ? ", " : "", text);
  free(text);
}

static void take_warnings(arkbolt_sweep *sweep, const dataset *file) {
  warning_lines lines = warnings_read(file);
  char *rest = NULL;
  for (char *line = strtok_r(lines.text, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
    char *const colon = strstr(line, ": ");
    if (!colon)
      continue;
    *colon = 0;
    warnings_add(&sweep->file, &(arkbolt_warning){line, colon + 2}, "");
  }
}

static arkbolt_status take_cases(arkbolt_sweep *sweep, const dataset *file, arkbolt_error *error) {
  sweep_layout old;
  size_t count = 0;
  char keys[ASSIGNMENT_BYTES] = "";
  arkbolt_status status = sweep_layout_find(&old, file, &sweep->cases, &count, error);
  if (status == ARKBOLT_OK)
    status = stored_differences(file, sweep->input, sweep->api, NULL, shapes_a_case, sweep, keys,
                                sizeof keys, error);
  if (*keys)
    status = REFUSE(error, "", "that sweep solves another problem: it differs in %s", keys);
  take_list(file, "method", sweep->methods);
  take_list(file, "implicit", sweep->splittings);
  sweep_name_solvers(sweep, &sweep->file);
  take_warnings(sweep, file);
  for (size_t i = 0; status == ARKBOLT_OK && i < count; i++)
    status = take_case(sweep, &old, i, error);
  return status;
}

arkbolt_status sweep_resume(arkbolt_sweep *sweep, const char *path, arkbolt_error *error) {
  dataset file;
  TRY(arkbolt_file_check(path, error));
  arkbolt_status status = stored_open(path, "sweep", &file, error);
  if (status == ARKBOLT_OK) {
    status = take_cases(sweep, &file, error);
    (void)dataset_close(&file, NULL);
  }
  if (status == ARKBOLT_BAD_INPUT)
    error_prefix(error, CANNOT_RESTART, path);
  return status ? status : dataset_sync(&sweep->file, sweep->has_case, error);
}
