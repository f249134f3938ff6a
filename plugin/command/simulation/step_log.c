#include "command/simulation/step_log.h"

#include "command/support/dataset.h"
#include "command/support/progress.h"

#include <math.h>
#include <stdlib.h>

enum { ACCEPTED_FIELDS = 4, REJECTED_FIELDS = 3, STATUS_ROOM = 12 };

struct step_log {
  dataset file;
  arkbolt_unit time;
  int variables[ACCEPTED_FIELDS];
  size_t count;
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

/* Of one length, so that the header never moves. */
static void put_status(dataset *file, const char *status) {
  char padded[STATUS_ROOM] = {0};
  (void)snprintf(padded, sizeof padded, "%s", status);
  (void)dataset_ok(file, nc_put_att_text(file->id, NC_GLOBAL, "status", sizeof padded, padded));
}

static int define(step_log *log, const field *what, int dimension) {
  const int id = dataset_define(&log->file, what->name, what->meaning, what->type, 1, &dimension);
  if (what->is_time)
    dataset_label(&log->file, id, "units", log->time.text);
  return id;
}

arkbolt_status step_log_create(const char *path, const simulation *sim, step_log **log,
                               arkbolt_error *error) {
  arkbolt_units units = {.size = sizeof units};
  char *problem = NULL;
  TRY(arkbolt_input_units(sim->input, &units, error));
  TRY(arkbolt_input_text(sim->input, sim->api, sim->model, &problem, error));
  *log = allocate(1, sizeof **log);
  (*log)->time = units.time;
  dataset *file = &(*log)->file;
  *file = dataset_create(path, "step-log", problem);
  free(problem);
  arkbolt_entry entry;
  dataset_label(file, NC_GLOBAL, "method", simulation_method(sim));
  dataset_label(file, NC_GLOBAL, "implicit", simulation_setting(sim, "time.implicit", &entry));
  put_status(file, "running");
  int dimension = -1;
  (void)dataset_ok(file, nc_def_dim(file->id, "step", NC_UNLIMITED, &dimension));
  for (int i = 0; i < ACCEPTED_FIELDS; i++)
    (*log)->variables[i] = define(*log, &accepted_fields[i], dimension);
  (void)dataset_ok(file, nc_enddef(file->id));
  return step_log_sync(*log, error);
}

static void add_accepted(step_log *log, const arkbolt_attempt *attempt, double end) {
  const double values[ACCEPTED_FIELDS] = {end * log->time.scale, attempt->step * log->time.scale,
                                          attempt->error, (double)(log->rejections - log->counted)};
  for (int i = 0; i < ACCEPTED_FIELDS; i++)
    (void)dataset_ok(&log->file,
                     nc_put_var1_double(log->file.id, log->variables[i], &log->count, &values[i]));
  log->count++;
  log->counted = log->rejections;
}

static void add_rejected(step_log *log, const arkbolt_attempt *attempt) {
  log->rejected = reallocate(log->rejected, log->rejections + 1, sizeof *log->rejected);
  double *values = log->rejected[log->rejections++];
  values[0] = attempt->t * log->time.scale;
  values[1] = attempt->step * log->time.scale;
  values[2] = attempt->error;
}

arkbolt_status step_log_add(step_log *log, const simulation *sim, arkbolt_error *error) {
  if (!log)
    return ARKBOLT_OK;
  const arkbolt_attempt *attempt = sim->api->model_attempt(sim->model, 0);
  for (int i = 1; attempt; i++) {
    const arkbolt_attempt *next = sim->api->model_attempt(sim->model, i);
    if (attempt->accepted)
      add_accepted(log, attempt, next ? next->t : sim->t);
    else
      add_rejected(log, attempt);
    attempt = next;
  }
  return dataset_status(&log->file, error);
}

arkbolt_status step_log_sync(step_log *log, arkbolt_error *error) {
  if (!log)
    return ARKBOLT_OK;
  return dataset_sync(&log->file, log->count > 0, error);
}

/* A classic file has one dimension that grows, so the rejected attempts wait for its end. It has no
 * empty dimension either: without them there is one entry, which is missing. */
static void write_rejected(step_log *log) {
  dataset *file = &log->file;
  const double missing = NC_FILL_DOUBLE;
  int dimension = -1, ids[REJECTED_FIELDS];
  (void)dataset_ok(file, nc_redef(file->id));
  (void)dataset_ok(
      file, nc_def_dim(file->id, "rejected", log->rejections ? log->rejections : 1, &dimension));
  for (int i = 0; i < REJECTED_FIELDS; i++) {
    ids[i] = define(log, &rejected_fields[i], dimension);
    (void)dataset_ok(file,
                     nc_put_att_double(file->id, ids[i], "_FillValue", NC_DOUBLE, 1, &missing));
  }
  (void)dataset_ok(file, nc_enddef(file->id));
  for (size_t row = 0; row == 0 || row < log->rejections; row++)
    for (int i = 0; i < REJECTED_FIELDS; i++) {
      const bool known = row < log->rejections && !isnan(log->rejected[row][i]);
      const double value = known ? log->rejected[row][i] : missing;
      (void)dataset_ok(file, nc_put_var1_double(file->id, ids[i], &row, &value));
    }
}

arkbolt_status step_log_close(step_log *log, arkbolt_outcome outcome, arkbolt_error *error) {
  if (!log)
    return ARKBOLT_OK;
  write_rejected(log);
  put_status(&log->file, outcome_name(outcome));
  const arkbolt_status status =
      log->count ? dataset_close(&log->file, error) : dataset_abandon(&log->file, error);
  free(log->rejected);
  free(log);
  return status;
}
