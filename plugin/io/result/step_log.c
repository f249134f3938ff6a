#include "io/result/step_log.h"

#include "io/result/attributes.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>

enum { ACCEPTED_FIELDS = 4, REJECTED_FIELDS = 3 };

struct step_log {
  dataset file;
  const arkbolt_api *api;
  const arkbolt_model *model;
  arkbolt_unit time;
  int variables[ACCEPTED_FIELDS];
  double (*rejected)[REJECTED_FIELDS];
  size_t rejections, counted; /* all, and those before the last step logged */
};

typedef struct field {
  const char *name, *meaning;
  nc_type type;
  bool is_time;
} field;

static const field accepted_fields[ACCEPTED_FIELDS] = {
    {"time", "time at the end of the step", NC_DOUBLE, true},
    {"step_size", "size of the step", NC_DOUBLE, true},
    {"error_estimate", "local error estimate, 1 at the tolerance; 0 at a fixed step", NC_DOUBLE,
     false},
    {"rejections", "attempts rejected before this step", NC_INT, false},
};

static const field rejected_fields[REJECTED_FIELDS] = {
    {"rejected_time", "time at the start of the rejected attempt", NC_DOUBLE, true},
    {"rejected_step_size", "size of the rejected attempt", NC_DOUBLE, true},
    {"rejected_error_estimate", "its local error estimate; missing if a stage solve failed",
     NC_DOUBLE, false},
};

static int define(step_log *log, const field *what, int dimension) {
  const int id = dataset_define(&log->file, what->name, what->meaning, what->type, 1, &dimension);
  if (what->is_time)
    dataset_label(&log->file, id, "units", log->time.text);
  return id;
}

arkbolt_status step_log_create(const char *path, arkbolt_input *input, const arkbolt_api *api,
                               const arkbolt_model *model, step_log **log, arkbolt_error *error) {
  arkbolt_units units = {.size = sizeof units};
  *log = NULL;
  TRY(arkbolt_input_units(input, &units, error));
  *log = malloc(sizeof **log);
  if (!*log)
    return NO_MEMORY(error);
  **log = (step_log){.api = api, .model = model, .time = units.time};
  dataset *const file = &(*log)->file;
  TRY(dataset_of_problem(file, path, "step-log", input, api, model, error));
  dataset_label(file, NC_GLOBAL, "method", method_name(api, model));
  dataset_label(file, NC_GLOBAL, "implicit", splitting_name(api, model));
  const int dimension = dataset_dimension(file, "step", NC_UNLIMITED);
  for (int i = 0; i < ACCEPTED_FIELDS; i++)
    (*log)->variables[i] = define(*log, &accepted_fields[i], dimension);
  dataset_ok(file, nc_enddef(file->id));
  return step_log_sync(*log, error);
}

static void add_accepted(step_log *log, const arkbolt_attempt *attempt, double end) {
  const double values[ACCEPTED_FIELDS] = {end * log->time.scale, attempt->step * log->time.scale,
                                          attempt->error, (double)(log->rejections - log->counted)};
  for (int i = 0; i < ACCEPTED_FIELDS; i++)
    dataset_ok(&log->file,
               nc_put_var1_double(log->file.id, log->variables[i], &log->file.records, &values[i]));
  log->file.records += !log->file.code;
  log->counted = log->rejections;
}

static void add_rejected(step_log *log, const arkbolt_attempt *attempt) {
  void *const larger = realloc(log->rejected, (log->rejections + 1) * sizeof *log->rejected);
  if (!larger) {
    dataset_ok(&log->file, ENOMEM);
    return;
  }
  log->rejected = larger;
  double *values = log->rejected[log->rejections++];
  values[0] = attempt->t * log->time.scale;
  values[1] = attempt->step * log->time.scale;
  values[2] = attempt->error;
}

arkbolt_status step_log_add(step_log *log, double t, arkbolt_error *error) {
  if (!log)
    return ARKBOLT_OK;
  const arkbolt_attempt *attempt = log->api->model_attempt(log->model, 0);
  for (int i = 1; attempt; i++) {
    const arkbolt_attempt *next = log->api->model_attempt(log->model, i);
    if (attempt->accepted)
      add_accepted(log, attempt, next ? next->t : t);
    else
      add_rejected(log, attempt);
    attempt = next;
  }
  return dataset_status(&log->file, error);
}

arkbolt_status step_log_sync(step_log *log, arkbolt_error *error) {
  if (!log)
    return ARKBOLT_OK;
  return dataset_sync(&log->file, log->file.records > 0, error);
}

/* A classic file has one dimension that grows, so the rejected attempts wait for its end. It has no
 * empty dimension either: without them there is one entry, which is missing. */
static void write_rejected(step_log *log) {
  dataset *file = &log->file;
  const double missing = NC_FILL_DOUBLE;
  int ids[REJECTED_FIELDS];
  dataset_ok(file, nc_redef(file->id));
  const int dimension = dataset_dimension(file, "rejected", log->rejections ? log->rejections : 1);
  for (int i = 0; i < REJECTED_FIELDS; i++) {
    ids[i] = define(log, &rejected_fields[i], dimension);
    dataset_number(file, ids[i], "_FillValue", missing);
  }
  dataset_ok(file, nc_enddef(file->id));
  for (size_t row = 0; row == 0 || row < log->rejections; row++)
    for (int i = 0; i < REJECTED_FIELDS; i++) {
      const bool known = row < log->rejections && !isnan(log->rejected[row][i]);
      const double value = known ? log->rejected[row][i] : missing;
      dataset_ok(file, nc_put_var1_double(file->id, ids[i], &row, &value));
    }
}

arkbolt_status step_log_close(step_log *log, arkbolt_outcome outcome, arkbolt_error *error) {
  if (!log)
    return ARKBOLT_OK;
  if (log->file.is_open)
    write_rejected(log);
  dataset_set_outcome(&log->file, outcome);
  const arkbolt_status status =
      log->file.records ? dataset_close(&log->file, error) : dataset_abandon(&log->file, error);
  free(log->rejected);
  free(log);
  return status;
}
