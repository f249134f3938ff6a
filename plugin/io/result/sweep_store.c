#include "io/result/sweep_store.h"

const double *sweep_values(const arkbolt_sweep *sweep, size_t position) {
  return sweep->cases.values + position * (size_t)sweep->cases.key_count;
}

arkbolt_status sweep_select(arkbolt_sweep *sweep, size_t position, arkbolt_error *error) {
  char texts[ARKBOLT_SWEEP_KEYS][ASSIGNMENT_BYTES];
  const char *assignments[ARKBOLT_SWEEP_KEYS] = {NULL};
  for (int k = 0; k < sweep->cases.key_count; k++) {
    snprintf(texts[k], sizeof texts[k], "%.100s=%s", sweep->cases.keys[k],
             text_number(sweep_values(sweep, position)[k]).text);
    assignments[k] = texts[k];
  }
  return arkbolt_input_set(sweep->input, "sweep", sweep->cases.key_count, assignments, error);
}

void sweep_name_solvers(const arkbolt_sweep *sweep, dataset *file) {
  dataset_padded_label(file, "method", sweep->methods, NAME_LIST_BYTES);
  dataset_padded_label(file, "implicit", sweep->splittings, NAME_LIST_BYTES);
}

arkbolt_status sweep_begin_file(arkbolt_sweep *sweep, const char *path, sweep_shape shape,
                                dataset *file, sweep_layout *created, arkbolt_error *error) {
  TRY(sweep_select(sweep, sweep->described, error));
  TRY(dataset_of_results(file, path, "sweep", sweep->input, sweep->api, NULL, error));
  return sweep_layout_define(created, file, shape, &sweep->cases, sweep->input, error);
}

static int copy_cases(const arkbolt_sweep *sweep, const sweep_layout *to) {
  int code = NC_NOERR;
  for (size_t i = 0; code == NC_NOERR && i < sweep->cases.count; i++) {
    int ending = CASE_NOT_RUN;
    record data = {0};
    warning_names names;
    code = case_read_status(&sweep->layout, i, &ending);
    if (code == NC_NOERR && ending == CASE_COMPLETE)
      code = case_read(&sweep->layout, i, to->places.held, &data, &names);
    if (code == NC_NOERR && ending == CASE_COMPLETE)
      code = case_write(to, i, &data, &names);
    if (code == NC_NOERR && ending != CASE_NOT_RUN)
      code = case_write_status(to, i, ending);
    record_free(&data);
  }
  return code;
}

/* A shared layout gets its grid at once, since a coordinate may have no gap. */
static arkbolt_status move_to_file(arkbolt_sweep *sweep, sweep_shape shape, arkbolt_error *error) {
  dataset file = {0};
  sweep_layout created;
  arkbolt_status status = sweep_begin_file(sweep, sweep->file.path, shape, &file, &created, error);
  if (status == ARKBOLT_OK) {
    if (shape.shared)
      dataset_ok(&file, layout_write(&created.places, 0, &sweep->grid, FIELDS_GRID));
    dataset_ok(&file, copy_cases(sweep, &created));
    const warning_lines warnings = warnings_read(&sweep->file);
    warnings_write(&file, &warnings);
    sweep_name_solvers(sweep, &file);
    const int published = !sweep->file.disk.path;
    file.disk.replaces &= !published || sweep->has_case; /* an empty file is no loss */
    status = published ? dataset_sync(&file, true, error) : dataset_status(&file, error);
  }
  if (status != ARKBOLT_OK) {
    (void)dataset_discard(&file, NULL);
    return status;
  }
  (void)dataset_discard(&sweep->file, NULL);
  sweep->file = file;
  sweep->layout = created;
  return ARKBOLT_OK;
}

static int same_grid(const record *first, const record *second) {
  int same = memcmp(&first->grid, &second->grid, sizeof first->grid) == 0;
  for (field i = FIELD_X; same && field_in(FIELDS_GRID, i); i++)
    same = !first->values[i] || memcmp(first->values[i], second->values[i],
                                       record_length(first, i) * sizeof(double)) == 0;
  return same;
}

static arkbolt_status share_grid(arkbolt_sweep *sweep, const record *data, arkbolt_error *error) {
  record_free(&sweep->grid);
  TRY(record_create(&sweep->grid, data->grid, sweep->fields & FIELDS_GRID, error));
  for (field i = FIELD_X; field_in(FIELDS_GRID, i); i++)
    if (data->values[i])
      memcpy(sweep->grid.values[i], data->values[i], record_length(data, i) * sizeof(double));
  return move_to_file(sweep, (sweep_shape){data->grid, 1}, error);
}

static arkbolt_status make_room(arkbolt_sweep *sweep, const record *data, arkbolt_error *error) {
  const sweep_shape now = sweep->layout.shape;
  if (!sweep->has_case)
    return share_grid(sweep, data, error);
  const grid_size room = grid_size_larger(now.room, data->grid);
  const int fits =
      now.shared ? same_grid(&sweep->grid, data) : memcmp(&room, &now.room, sizeof room) == 0;
  return fits ? ARKBOLT_OK : move_to_file(sweep, (sweep_shape){room, 0}, error);
}

arkbolt_status sweep_store(arkbolt_sweep *sweep, size_t position, const record *data,
                           const warning_names *names, arkbolt_error *error) {
  TRY(make_room(sweep, data, error));
  dataset *const file = &sweep->file;
  dataset_ok(file, case_write(&sweep->layout, position, data, names));
  dataset_ok(file, nc_sync(file->id)); /* the data reach the file before their mark */
  if (!file->code)
    dataset_ok(file, case_write_status(&sweep->layout, position, CASE_COMPLETE));
  dataset_ok(file, nc_sync(file->id));
  sweep->has_case |= !file->code;
  return dataset_status(file, error);
}
