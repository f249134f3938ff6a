/* The result file of a run. */
#include "base/team.h"
#include "io/result/checkpoint_rows.h"
#include "io/result/header.h"
#include "io/result/restart.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdlib.h>

struct arkbolt_result {
  dataset file;
  layout places;
  source from;
  record data;
  off_t record_size;
  int steady;
  const arkbolt_team *team; /* whose first member alone has the file */
  int lost_record;          /* a write was asked for, and did not happen */
  int judged;               /* a verdict has taken the place of the model's warnings */
  /* Of the run that this one continues. */
  double earlier[FIELD_COUNT]; /* its totals and errors */
  warning_lines earlier_warnings;
};

/* The fields that are kept in slots, and not with each record. */
static field_set slotted(const arkbolt_result *result) {
  return result->data.values[FIELD_F] && !result->data.grid.unknowns ? 0
                                                                     : ONE_FIELD(FIELD_CHECKPOINT);
}

static void define_fields(arkbolt_result *result) {
  dataset *const file = &result->file;
  const arkbolt_units *const units = &result->from.units;
  const int records = dataset_dimension(file, "time", NC_UNLIMITED);
  int dimensions[AXIS_COUNT];
  axes_define(file, result->data.grid, 1, dimensions);
  result->places.fixed = FIELDS_PER_RUN;
  for (field i = 0; i < FIELD_COUNT; i++) {
    if (!result->data.values[i] && i != FIELD_CHECKPOINT)
      continue;
    const int in_slots = field_in(slotted(result), i);
    dimensions[AXIS_NONE] = in_slots ? dataset_dimension(file, "slot", CHECKPOINT_SLOTS) : records;
    const int variable =
        layout_define(&result->places, file, i, &result->data.grid, dimensions, units);
    if (field_in(FIELDS_PER_RECORD, i) && !in_slots)
      result->record_size += (off_t)(record_length(&result->data, i) * sizeof(double));
    if (field_in(FIELDS_MOMENTS | FIELDS_ENERGY | FIELDS_ERRORS, i))
      for (int k = 0; k < field_variables(i, &result->data.grid); k++)
        dataset_number(file, variable + k, "_FillValue", NAN);
    if (i == FIELD_CHECKPOINT) {
      dataset_number(file, variable, CHECKPOINT_DENSITY_SCALE, units->density.scale);
      dataset_number(file, variable, CHECKPOINT_FLUX_SCALE, units->flux.scale);
    }
  }
}

static arkbolt_status lay_out(arkbolt_result *result, arkbolt_error *error) {
  dataset *const file = &result->file;
  const source *const from = &result->from;
  dataset_label(file, NC_GLOBAL, "method", method_name(from->api, from->model));
  dataset_label(file, NC_GLOBAL, "implicit", splitting_name(from->api, from->model));
  define_fields(result);
  int old_mode = 0;
  dataset_ok(file, nc_set_fill(file->id, NC_NOFILL, &old_mode));
  dataset_ok(file, nc_enddef(file->id));
  dataset_ok(file, layout_write(&result->places, 0, &result->data, FIELDS_PER_RUN));
  for (size_t slot = 0; slot < CHECKPOINT_SLOTS; slot++)
    dataset_ok(file, layout_write(&result->places, slot, &result->data, slotted(result)));
  dataset_ok(file, nc_sync(file->id));
  if (!file->code && header_check(file->disk.path, &file->size, NULL) != ARKBOLT_OK)
    dataset_ok(file, EIO);
  return dataset_status(file, error);
}

/* Claims the record's room first, so that a full disk leaves the file whole and closable. */
static bool reserve_record(arkbolt_result *result) {
  int code = EINTR;
  while (code == EINTR)
    code = posix_fallocate(result->file.disk.descriptor, result->file.size, result->record_size);
  return code == EINVAL || code == EOPNOTSUPP || dataset_ok(&result->file, code);
}

/* nc_sync() writes the count of records after their data, so a reader never sees half of one. */
static arkbolt_status append(arkbolt_result *result, N_Vector state, arkbolt_error *error) {
  dataset *const file = &result->file;
  record *const data = &result->data;
  *data->values[FIELD_CHECKPOINT_CHECKSUM] = record_checksum(data, ONE_FIELD(FIELD_CHECKPOINT));
  if (data->grid.rows && state)
    dataset_ok(file, checkpoint_write_rows(file->is_open ? &result->places : NULL,
                                           file->records % CHECKPOINT_SLOTS, &result->from, state,
                                           data->values[FIELD_CHECKPOINT_CHECKSUM]));
  if (team_rank(result->team) > 0)
    return ARKBOLT_OK;
  *data->values[FIELD_CHECKSUM] = record_checksum(data, FIELDS_BASIC);
  *data->values[FIELD_MOMENTS_CHECKSUM] = record_checksum(data, FIELDS_MOMENTS);
  if (data->values[FIELD_ENERGY_CHECKSUM])
    *data->values[FIELD_ENERGY_CHECKSUM] = record_checksum(data, FIELDS_ENERGY);
  const field_set in_slots = slotted(result);
  const layout *const places = &result->places;
  if (!file->code && reserve_record(result) &&
      dataset_ok(file, layout_write(places, file->records, data, FIELDS_PER_RECORD & ~in_slots)) &&
      dataset_ok(file, layout_write(places, file->records % CHECKPOINT_SLOTS, data, in_slots)) &&
      dataset_ok(file, nc_sync(file->id))) {
    file->records++;
    file->size += result->record_size;
  }
  return dataset_status(file, error);
}

static arkbolt_status copy_records(arkbolt_result *result, const arkbolt_restart *restart,
                                   arkbolt_error *error) {
  for (size_t i = 0; i < restart->records; i++) {
    arkbolt_status status = restart_record(restart, i, &result->data, error);
    if (status == ARKBOLT_OK)
      status = append(result, i + 1 == restart->records ? restart->state : NULL, error);
    else
      error_prefix(error, "%s: ", restart->file.path);
    if (status != ARKBOLT_OK)
      return status;
  }
  for (field i = FIELD_STEPS; i <= FIELD_WALL_SECONDS; i++)
    result->earlier[i] = *result->data.values[i];
  result->earlier[FIELD_ERROR_DENSITY] = restart->error_density;
  result->earlier[FIELD_ERROR_FLUX] = restart->error_flux;
  result->earlier_warnings = restart->warnings;
  char *const lines = result->earlier_warnings.text;
  if (*restart->note)
    text_append(lines, sizeof(warning_lines), "%srestart: at t = %s, %s", *lines ? "\n" : "",
                text_number(*result->data.values[FIELD_TIME]).text, restart->note);
  if (result->file.is_open)
    warnings_write(&result->file, &result->earlier_warnings);
  return ARKBOLT_OK;
}

static arkbolt_status take_input(arkbolt_result *result, arkbolt_input *input,
                                 arkbolt_error *error) {
  source *const from = &result->from;
  field_set set = 0;
  double end = 0;
  TRY(arkbolt_input_units(input, &from->units, error));
  TRY(arkbolt_input_number(input, "time.end", &end, error));
  result->steady = isinf(end);
  TRY(fields_of_input(input, from->units.is_device, &set, error));
  TRY(record_create(&result->data, grid_size_of(from->api, from->model), set, error));
  return record_capture_grid(&result->data, from, error);
}

arkbolt_status arkbolt_result_create(const char *path, arkbolt_input *input, const arkbolt_api *api,
                                     arkbolt_model *model, const arkbolt_restart *restart,
                                     arkbolt_result **result, arkbolt_error *error) {
  *result = NULL;
  arkbolt_result *const created = calloc(1, sizeof *created);
  if (!created)
    return NO_MEMORY(error);
  created->from = (source){api, model, {.size = sizeof(arkbolt_units)}};
  arkbolt_status status = take_input(created, input, error);
  created->team = source_team(&created->from);
  const bool writes = team_rank(created->team) == 0;
  if (status == ARKBOLT_OK && writes)
    status = dataset_of_results(&created->file, path, "run", input, api, model, error);
  if (status == ARKBOLT_OK && writes)
    status = lay_out(created, error);
  status = team_status(created->team, status, error);
  if (status == ARKBOLT_OK && restart && !created->steady)
    status = copy_records(created, restart, error);
  for (int i = 0; status == ARKBOLT_OK && writes && arkbolt_input_warning(input, i); i++)
    warnings_add(&created->file, arkbolt_input_warning(input, i), "");
  if (status == ARKBOLT_OK && writes)
    status = dataset_sync(&created->file, false, error);
  status = team_status(created->team, status, error);
  if (status == ARKBOLT_OK)
    *result = created;
  else
    arkbolt_result_close(created, ARKBOLT_OUTCOME_FAILED, NULL);
  return status;
}

static void add_model_warnings(arkbolt_result *result) {
  const source *const from = &result->from;
  for (int i = 0;
       result->file.is_open && !result->judged && from->api->model_warning(from->model, i); i++)
    warnings_add(&result->file, from->api->model_warning(from->model, i), "");
}

arkbolt_status arkbolt_result_write(arkbolt_result *result, double t, N_Vector state,
                                    double wall_seconds, arkbolt_error *error) {
  arkbolt_status status =
      record_capture(&result->data, &result->from, t, state, wall_seconds, error);
  if (status == ARKBOLT_OK) {
    for (field i = FIELD_STEPS; i <= FIELD_WALL_SECONDS; i++)
      *result->data.values[i] += result->earlier[i];
    add_model_warnings(result);
    status = append(result, state, error);
  }
  if (status == ARKBOLT_OK && result->file.is_open &&
      (result->steady || t != 0 || result->file.records > 1))
    status = dataset_sync(&result->file, true, error);
  status = team_status(result->team, status, error);
  result->lost_record |= status != ARKBOLT_OK;
  return status;
}

/* An error is that of the worst record, which may be one from before a restart. */
static void set_error(arkbolt_result *result, field which, double estimate) {
  *result->data.values[which] = isnan(estimate) ? NAN : fmax(estimate, result->earlier[which]);
}

arkbolt_status arkbolt_result_judge(arkbolt_result *result, const arkbolt_verdict *verdict,
                                    arkbolt_error *error) {
  if (verdict->size < sizeof *verdict)
    return REFUSE(error, "", "the verdict's size is not set");
  dataset *const file = &result->file;
  set_error(result, FIELD_ERROR_DENSITY, verdict->error_density);
  set_error(result, FIELD_ERROR_FLUX, verdict->error_flux);
  if (file->code || !file->is_open)
    return dataset_status(file, error);
  result->judged = 1;
  warnings_write(file, &result->earlier_warnings);
  for (int i = 0; i < verdict->warning_count; i++)
    warnings_add(file, &verdict->warnings[i], "");
  dataset_ok(file, layout_write(&result->places, 0, &result->data, FIELDS_ERRORS));
  dataset_ok(file, nc_sync(file->id));
  return dataset_status(file, error);
}

arkbolt_status arkbolt_result_close(arkbolt_result *result, arkbolt_outcome outcome,
                                    arkbolt_error *error) {
  if (!result)
    return ARKBOLT_OK;
  if (result->lost_record)
    outcome = ARKBOLT_OUTCOME_FAILED;
  add_model_warnings(result);
  if (outcome == ARKBOLT_OUTCOME_COMPLETE && result->file.is_open)
    (void)dataset_sync(&result->file, true, NULL); /* the close reports a failure */
  dataset_set_outcome(&result->file, outcome);
  const arkbolt_status status = dataset_discard(&result->file, error);
  record_free(&result->data);
  free(result);
  return status;
}
