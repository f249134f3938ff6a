/* Verifies an earlier result, and takes the state from its last whole record. */
#include "io/result/restart.h"

#include "io/problem/physics.h"
#include "io/result/checkpoint_rows.h"
#include "io/result/stored.h"

#include <math.h>
#include <stdlib.h>

/* Of the spacing: two builds may round a grid differently. */
#define GRID_TOLERANCE 1e-8

/* A device's times are stored to 15 digits. */
#define TIME_TOLERANCE 2e-14

#define PLANE_KEYS "the sizes, the doping and the contacts, which the mesh follows"
#define ORDINATES_KEYS                                                                             \
  "grid.directions, grid.energy_level, grid.energy_max, device.acoustic and device.temperature"

/* `count` may be 0, for any. */
static arkbolt_status check_count(const dataset *file, field axis_field, size_t count,
                                  arkbolt_error *error) {
  const size_t found = dataset_length(file, field_name(axis_field));
  if (!found)
    return DAMAGED(error, "it lacks its grid");
  if (count && found != count)
    return REFUSE(error, "", "the file belongs to another grid: it has grid.%s = %zu, not %zu",
                  axis_field == FIELD_X   ? "cells"
                  : axis_field == FIELD_Y ? "cells_y"
                                          : "velocities",
                  found, count);
  return ARKBOLT_OK;
}

static arkbolt_status check_counts(const dataset *file, grid_size grid, arkbolt_error *error) {
  TRY(check_count(file, FIELD_X, grid.cells, error));
  if ((dataset_length(file, field_name(FIELD_Y)) > 0) != (grid.contacts > 0))
    return REFUSE(error, "", "the file has another number of dimensions; compare device.depth");
  if (grid.contacts)
    TRY(check_count(file, FIELD_Y, grid.rows, error));
  const int had_ordinates = dataset_length(file, field_name(FIELD_KINETIC_ENERGY)) > 0;
  if (had_ordinates != (grid.energies > 0))
    return REFUSE(error, "",
                  "the file belongs to another model or grid: its momentum is resolved by %s; "
                  "compare device.scattering and grid.momentum",
                  had_ordinates ? "ordinates" : "velocities");
  if (grid.unknowns && grid.unknowns != dataset_length(file, "unknown"))
    return REFUSE(error, "", "the file belongs to another grid; compare " ORDINATES_KEYS);
  return had_ordinates ? ARKBOLT_OK : check_count(file, FIELD_V, grid.velocities, error);
}

static arkbolt_status compare_axis(const record *ours, const record *theirs, field which,
                                   const char *keys, arkbolt_error *error) {
  const double *const here = ours->values[which], *const there = theirs->values[which];
  for (size_t i = 0; i < record_length(ours, which); i++) {
    const double spacing = i                                ? here[i] - here[i - 1]
                           : record_length(ours, which) > 1 ? here[1] - here[0]
                                                            : here[0];
    if (!(fabs(here[i] - there[i]) <= GRID_TOLERANCE * spacing))
      return REFUSE(error, "",
                    "the file is damaged or belongs to another grid: it has %s = %s where the "
                    "problem has %s; compare %s",
                    field_name(which), text_number(there[i]).text, text_number(here[i]).text, keys);
  }
  return ARKBOLT_OK;
}

static arkbolt_status check_grid(arkbolt_restart *restart, const source *from,
                                 arkbolt_error *error) {
  layout *const places = &restart->places;
  const grid_size grid = grid_size_of(from->api, from->model);
  const field momentum = grid.energies ? FIELD_KINETIC_ENERGY : FIELD_V;
  const field_set axes = ONE_FIELD(FIELD_X) | ONE_FIELD(FIELD_Y) | ONE_FIELD(momentum);
  const int is_device = from->units.is_device;
  record ours = {0}, theirs = {0};
  arkbolt_status status = check_counts(&restart->file, grid, error);
  if (status == ARKBOLT_OK)
    status = record_create(&ours, grid, axes, error);
  if (status == ARKBOLT_OK)
    status = record_create(&theirs, grid, axes, error);
  if (status == ARKBOLT_OK)
    status = record_capture_grid(&ours, from, error);
  if (status == ARKBOLT_OK &&
      (layout_find(places, FIELD_X, grid) < 0 || layout_find(places, momentum, grid) < 0 ||
       (grid.rows && layout_find(places, FIELD_Y, grid) < 0) ||
       layout_read(places, 0, &theirs, axes) != NC_NOERR))
    status = DAMAGED(error, "its grid cannot be read");
  if (status == ARKBOLT_OK)
    status = compare_axis(&ours, &theirs, FIELD_X,
                          grid.rows   ? PLANE_KEYS
                          : is_device ? "device.length and grid.spacing"
                                      : "grid.x_min, grid.x_max and grid.spacing",
                          error);
  if (status == ARKBOLT_OK && grid.rows)
    status = compare_axis(&ours, &theirs, FIELD_Y, PLANE_KEYS, error);
  if (status == ARKBOLT_OK)
    status = compare_axis(&ours, &theirs, momentum,
                          grid.energies ? ORDINATES_KEYS
                          : is_device ? "grid.rule, grid.v_max, device.mass and device.temperature"
                                      : "grid.rule and grid.v_max",
                          error);
  record_free(&ours);
  record_free(&theirs);
  return status;
}

static int has_slots(const arkbolt_restart *restart) {
  return dataset_length(&restart->file, "slot") > 0;
}

/* Every other field is covered by a checksum that would then fail. */
static int is_required(field which) {
  return !field_in(ONE_FIELD(FIELD_F) | FIELDS_MOMENTS | FIELDS_ENERGY |
                       FIELDS(FIELD_MOMENTS_CHECKSUM, FIELD_ENERGY_CHECKSUM),
                   which);
}

static arkbolt_status find_fields(arkbolt_restart *restart, grid_size grid, arkbolt_error *error) {
  for (field i = 0; field_in(FIELDS_PER_RECORD, i); i++) {
    const long length = layout_find(&restart->places, i, grid);
    if (i == FIELD_TIME)
      restart->records = (size_t)length;
    const int in_slots = i == FIELD_CHECKPOINT && has_slots(restart);
    if (length < 0 ? is_required(i) && !field_in(fields_foreign_to(&grid), i)
                   : (size_t)length != (in_slots ? CHECKPOINT_SLOTS : restart->records))
      return DAMAGED(error, "its variable %s is missing or has another shape", field_name(i));
  }
  if (!restart->records)
    return REFUSE(error, "", "the file holds no record; start the run anew");
  return ARKBOLT_OK;
}

static int has_checkpoint(const arkbolt_restart *restart, size_t position) {
  return !has_slots(restart) || position + 1 == restart->records;
}

static int read_record(const arkbolt_restart *restart, size_t position, record *data) {
  for (field i = 0; field_in(FIELDS_PER_RECORD, i); i++)
    for (size_t k = data->values[i] ? record_length(data, i) : 0; k-- > 0;)
      data->values[i][k] = NAN;
  const field_set checkpoint = ONE_FIELD(FIELD_CHECKPOINT);
  const int code = layout_read(&restart->places, position, data, FIELDS_PER_RECORD & ~checkpoint);
  if (code != NC_NOERR || !has_checkpoint(restart, position))
    return code;
  return layout_read(&restart->places, has_slots(restart) ? position % CHECKPOINT_SLOTS : position,
                     data, checkpoint);
}

static void rescale_checkpoint(const arkbolt_restart *restart, record *data) {
  const size_t width = data->grid.velocities;
  for (size_t k = data->grid.rows ? 0 : record_length(data, FIELD_CHECKPOINT); k-- > 0;)
    data->values[FIELD_CHECKPOINT][k] *=
        data->grid.unknowns || k % width < width / 2 ? restart->even_factor : restart->odd_factor;
}

arkbolt_status restart_record(const arkbolt_restart *restart, size_t position, record *data,
                              arkbolt_error *error) {
  const int code = read_record(restart, position, data);
  if (code != NC_NOERR)
    return DAMAGED(error, "%s", nc_strerror(code));
  rescale_checkpoint(restart, data);
  return ARKBOLT_OK;
}

static int sums_to(const record *data, field checksum, field_set set) {
  return !data->values[checksum] || *data->values[checksum] == record_checksum(data, set);
}

static int has_whole_checkpoint(const arkbolt_restart *restart, size_t position,
                                const record *data) {
  double checksum = record_checksum(data, ONE_FIELD(FIELD_CHECKPOINT));
  return (!data->grid.rows || checkpoint_read_rows(&restart->places, position % CHECKPOINT_SLOTS,
                                                   &restart->from, 1, NULL, &checksum)) &&
         checksum == *data->values[FIELD_CHECKPOINT_CHECKSUM];
}

static int is_whole(const arkbolt_restart *restart, size_t position, record *data) {
  return read_record(restart, position, data) == NC_NOERR &&
         sums_to(data, FIELD_CHECKSUM, FIELDS_BASIC) &&
         sums_to(data, FIELD_MOMENTS_CHECKSUM, FIELDS_MOMENTS) &&
         sums_to(data, FIELD_ENERGY_CHECKSUM, FIELDS_ENERGY) &&
         (!has_checkpoint(restart, position) || has_whole_checkpoint(restart, position, data));
}

static void add_note(arkbolt_restart *restart, const char *text) {
  text_append(restart->note, sizeof restart->note, "%s%s", *restart->note ? "; " : "", text);
}

/* Leaves the last whole record in `data`. Only a run that never closed its file can have torn its
 * last record; anything else is damage. */
static arkbolt_status verify_records(arkbolt_restart *restart, record *data, arkbolt_error *error) {
  const dataset *const file = &restart->file;
  if (restart->records > 1 && dataset_label_is(file, "status", "running") &&
      !is_whole(restart, restart->records - 1, data)) {
    restart->records--;
    add_note(restart, "the old file's last record is torn, so the run resumes from the one before");
  }
  for (size_t i = 0; i < restart->records; i++)
    if (!is_whole(restart, i, data))
      return DAMAGED(error, "record %zu of %zu is cut short or fails its checksum", i + 1,
                     restart->records);
  if (dataset_label_is(file, "status", "failed"))
    add_note(restart, "the old run failed, so check its last record");
  return ARKBOLT_OK;
}

static int changes_the_answer(const char *name, const void *unused) {
  (void)unused;
  return key_find(name) < 0 || !key_has(key_find(name), KEY_HARMLESS);
}

static arkbolt_status note_changes(arkbolt_restart *restart, arkbolt_input *input,
                                   const source *from, arkbolt_error *error) {
  char keys[sizeof restart->note];
  const arkbolt_status status =
      stored_differences(&restart->file, input, from->api, from->model, changes_the_answer, NULL,
                         keys, sizeof keys, error);
  if (*keys) {
    add_note(restart, "the problem differs from that of the old records in");
    text_append(restart->note, sizeof restart->note, " %s", keys);
  }
  return status;
}

/* `time` is in the file's unit. */
static arkbolt_status check_end(const source *from, double time, arkbolt_error *error) {
  arkbolt_settings settings = arkbolt_default_settings();
  from->api->model_settings(from->model, &settings);
  const double end = settings.end * from->units.time.scale;
  if (end > 0 && time > end * (1 + TIME_TOLERANCE))
    return REFUSE(error, "",
                  "its last record, at t = %s, is past time.end = %.15g; give a later end",
                  text_number(time).text, end);
  return ARKBOLT_OK;
}

/* A device's scales follow its doping and its mobility, which a restart may change. */
static double scale_factor(const arkbolt_restart *restart, const char *name, arkbolt_unit unit) {
  const int file = restart->places.file, variable = restart->places.variables[FIELD_CHECKPOINT];
  size_t length = 0;
  double old = 1;
  if (nc_inq_attlen(file, variable, name, &length) || length != 1 ||
      nc_get_att_double(file, variable, name, &old))
    return 1;
  return old / unit.scale;
}

static void find_factors(arkbolt_restart *restart, const source *from) {
  restart->even_factor = restart->odd_factor = 1;
  if (!from->units.is_device)
    return;
  restart->even_factor = scale_factor(restart, CHECKPOINT_DENSITY_SCALE, from->units.density);
  restart->odd_factor = scale_factor(restart, CHECKPOINT_FLUX_SCALE, from->units.flux);
}

/* The factors are not under a checksum, but the density is. */
static arkbolt_status set_state(const source *from, record *data, N_Vector state,
                                arkbolt_error *error) {
  double *const densities = data->values[FIELD_DENSITY];
  const double stored = *densities / from->units.density.scale;
  const double t = *data->values[FIELD_TIME] / from->units.time.scale;
  TRY(from->api->set(from->model, ARKBOLT_CHECKPOINT, data->values[FIELD_CHECKPOINT], state,
                     error));
  TRY(from->api->get(from->model, ARKBOLT_DENSITY, t, state, densities, error));
  if (from->units.is_device && !(fabs(*densities - stored) <= GRID_TOLERANCE * fabs(stored)))
    return DAMAGED(error, "the scale of its checkpoint is wrong");
  return ARKBOLT_OK;
}

static arkbolt_status set_rows(const arkbolt_restart *restart, const record *data,
                               arkbolt_error *error) {
  const source *const from = &restart->from;
  const double stored = *data->values[FIELD_MASS] / from->units.mass.scale;
  double mass = NAN;
  if (checkpoint_read_rows(&restart->places, (restart->records - 1) % CHECKPOINT_SLOTS, from,
                           restart->even_factor, restart->state, &(double){0}))
    TRY(from->api->get(from->model, ARKBOLT_MASS, 0, restart->state, &mass, error));
  return fabs(mass - stored) <= GRID_TOLERANCE * fabs(stored)
             ? ARKBOLT_OK
             : DAMAGED(error, "the scale of its checkpoint is wrong");
}

/* A circuit's charges follow from the voltages at the record's time. */
static arkbolt_status set_voltages(const source *from, const record *data, N_Vector state,
                                   arkbolt_error *error) {
  arkbolt_problem problem = arkbolt_default_problem();
  from->api->model_problem(from->model, &problem);
  const field which = data->grid.rows ? FIELD_VOLTAGES : FIELD_VOLTAGE;
  if (!data->grid.rows && !problem.is_driven && problem.resistance == 0)
    return ARKBOLT_OK;
  if (!data->values[which])
    return REFUSE(error, "", "a circuit starts from the device's voltage, which this file lacks");
  double voltages[ARKBOLT_MOST_ELECTRODES];
  const double t = *data->values[FIELD_TIME] / from->units.time.scale;
  TRY(from->api->get(from->model, ARKBOLT_VOLTAGE, t, state, voltages, error));
  for (size_t k = 0; k < record_length(data, which); k++)
    voltages[k] = data->values[which][k] / from->units.potential.scale;
  return from->api->set(from->model, ARKBOLT_VOLTAGE, voltages, state, error);
}

static void read_verdict(arkbolt_restart *restart, grid_size grid) {
  record errors = {grid, {NULL}};
  errors.values[FIELD_ERROR_DENSITY] = &restart->error_density;
  errors.values[FIELD_ERROR_FLUX] = &restart->error_flux;
  (void)layout_find(&restart->places, FIELD_ERROR_DENSITY, grid);
  (void)layout_find(&restart->places, FIELD_ERROR_FLUX, grid);
  (void)layout_read(&restart->places, 0, &errors, FIELDS_ERRORS); /* they are 0 if there are none */
  restart->warnings = warnings_read(&restart->file);
}

static arkbolt_status load(arkbolt_restart *restart, arkbolt_input *input, const source *from,
                           record *data, arkbolt_error *error) {
  const grid_size grid = grid_size_of(from->api, from->model);
  restart->places = (layout){.file = restart->file.id, .fixed = FIELDS_PER_RUN};
  TRY(check_grid(restart, from, error));
  TRY(find_fields(restart, grid, error));
  TRY(record_create(data, grid, restart->places.held & FIELDS_PER_RECORD, error));
  TRY(verify_records(restart, data, error));
  TRY(check_end(from, *data->values[FIELD_TIME], error));
  find_factors(restart, from);
  rescale_checkpoint(restart, data);
  read_verdict(restart, grid);
  return note_changes(restart, input, from, error);
}

arkbolt_status arkbolt_restart_check(const char *path, const arkbolt_input *input,
                                     arkbolt_error *error) {
  double counts[3] = {0};
  TRY(arkbolt_input_number(input, "grid.cells_y", &counts[2], error));
  TRY(arkbolt_input_number(input, "grid.cells", &counts[0], error));
  TRY(arkbolt_input_number(input, "grid.velocities", &counts[1], error));
  dataset file;
  arkbolt_status status = stored_open(path, "run", &file, error);
  if (status == ARKBOLT_OK) {
    grid_size grid = {(size_t)counts[0], (size_t)counts[1],
                      .energies = physics_momentum(input) == ARKBOLT_MOMENTUM_ORDINATES};
    grid_size_add_plane(&grid, input);
    grid.rows = (size_t)counts[2];
    status = check_counts(&file, grid, error);
    (void)dataset_close(&file, NULL);
  }
  if (status != ARKBOLT_OK)
    error_prefix(error, CANNOT_RESTART, path);
  return status;
}

arkbolt_status arkbolt_restart_read(const char *path, arkbolt_input *input, const arkbolt_api *api,
                                    arkbolt_model *model, N_Vector state, double *t,
                                    arkbolt_restart **restart, arkbolt_error *error) {
  *restart = NULL;
  arkbolt_restart *const old = calloc(1, sizeof *old);
  if (!old)
    return NO_MEMORY(error);
  source from = {api, model, {.size = sizeof from.units}};
  record data = {0};
  arkbolt_status status = arkbolt_input_units(input, &from.units, error);
  old->from = from;
  old->state = state;
  if (status == ARKBOLT_OK)
    status = stored_open(path, "run", &old->file, error);
  if (status == ARKBOLT_OK)
    status = load(old, input, &from, &data, error);
  if (status == ARKBOLT_OK)
    status = data.grid.rows ? set_rows(old, &data, error) : set_state(&from, &data, state, error);
  if (status == ARKBOLT_OK)
    status = set_voltages(&from, &data, state, error);
  if (status == ARKBOLT_OK) {
    *t = *data.values[FIELD_TIME] / from.units.time.scale;
    *restart = old;
  } else {
    error_prefix(error, CANNOT_RESTART, path);
    arkbolt_restart_destroy(old);
  }
  record_free(&data);
  return status;
}

const char *arkbolt_restart_note(const arkbolt_restart *restart) {
  return restart && *restart->note ? restart->note : NULL;
}

void arkbolt_restart_destroy(arkbolt_restart *restart) {
  if (!restart)
    return;
  (void)dataset_close(&restart->file, NULL);
  free(restart);
}
