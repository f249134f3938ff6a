#include "io/result/sweep_layout.h"

#include "io/result/stored.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>

static const struct {
  const char *variable, *attribute;
} parameters[ARKBOLT_SWEEP_KEYS] = {{"parameter", "parameter_key"},
                                    {"parameter2", "parameter2_key"}};

static void define_cases(sweep_layout *self, dataset *file, int along, const case_list *cases,
                         const arkbolt_input *input) {
  for (int k = 0; k < cases->key_count; k++) {
    const char *const name = cases->keys[k];
    self->parameters[k] = dataset_define(file, parameters[k].variable, name, NC_DOUBLE, 1, &along);
    dataset_label(file, self->parameters[k], "units", arkbolt_input_key_unit(input, name));
    dataset_label(file, NC_GLOBAL, parameters[k].attribute, name);
  }
  const int flags[] = {CASE_NOT_RUN, CASE_COMPLETE, CASE_FAILED};
  self->status = dataset_define(file, "case_status", "how the case ended", NC_INT, 1, &along);
  dataset_ok(file,
             nc_put_att_int(file->id, self->status, "flag_values", NC_INT, COUNT(flags), flags));
  dataset_label(file, self->status, "flag_meanings", "not_run complete failed");
  self->warning_count =
      dataset_define(file, "case_warnings", "warnings that the case raised", NC_DOUBLE, 1, &along);
  dataset_label(file, self->warning_count, "units", "1");
  dataset_number(file, self->warning_count, "_FillValue", NAN);
  const int letters[] = {along, dataset_dimension(file, "letter", ARKBOLT_NAMES_BYTES)};
  self->warning_names = dataset_define(file, "warning_names", "names of the case's warnings",
                                       NC_CHAR, COUNT(letters), letters);
  dataset_label(file, self->warning_names, "_Encoding", "utf-8");
}

/* CF ties a variable to those of its coordinates that are not named after a dimension. */
static void name_coordinates(const sweep_layout *self, dataset *file, field which, int key_count) {
  char names[NAME_LIST_BYTES] = "";
  for (int k = 0; k < key_count; k++)
    text_append(names, sizeof names, "%s%s", k ? " " : "", parameters[k].variable);
  if (!self->shape.shared)
    text_append(names, sizeof names, "%s", field_coordinates(which));
  if (!self->shape.shared && self->shape.room.rows && *field_coordinates(which))
    text_append(names, sizeof names, " y");
  for (int k = 0; k < field_variables(which, &self->shape.room); k++)
    dataset_label(file, self->places.variables[which] + k, "coordinates", names);
}

/* CF allows no fill value on a coordinate variable, and advises against one on bounds. */
static void define_fields(sweep_layout *self, dataset *file, int along, field_set set,
                          int key_count, const arkbolt_units *units) {
  int dimensions[AXIS_COUNT] = {along};
  axes_define(file, self->shape.room, self->shape.shared, dimensions);
  self->places = (layout){.fixed = self->shape.shared ? FIELDS_GRID : 0};
  for (field i = 0; i < FIELD_COUNT; i++) {
    if (!field_in(set, i))
      continue;
    const int variable =
        layout_define(&self->places, file, i, &self->shape.room, dimensions, units);
    if (!field_in(self->places.fixed, i) && !field_in(FIELDS_BOUNDS, i))
      for (int k = 0; k < field_variables(i, &self->shape.room); k++)
        dataset_number(file, variable + k, "_FillValue", NAN);
    if (!field_in(FIELDS_GRID, i))
      name_coordinates(self, file, i, key_count);
  }
}

static arkbolt_status list_cases(const sweep_layout *self, dataset *file, const case_list *cases,
                                 arkbolt_error *error) {
  record blank; /* for the bounds, which have no fill value */
  const arkbolt_status status =
      record_create(&blank, self->shape.room, self->shape.shared ? 0 : FIELDS_BOUNDS, error);
  file->records = cases->count;
  const double *value = cases->values;
  for (size_t i = 0; status == ARKBOLT_OK && i < cases->count && !file->code; i++) {
    for (int k = 0; k < cases->key_count; k++)
      dataset_ok(file, nc_put_var1_double(file->id, self->parameters[k], &i, value++));
    dataset_ok(file, case_write_status(self, i, CASE_NOT_RUN));
    dataset_ok(file, layout_write(&self->places, i, &blank, FIELDS_GRID));
  }
  record_free(&blank);
  return status == ARKBOLT_OK ? dataset_status(file, error) : status;
}

arkbolt_status sweep_layout_define(sweep_layout *self, dataset *file, sweep_shape shape,
                                   const case_list *cases, arkbolt_input *input,
                                   arkbolt_error *error) {
  *self = (sweep_layout){.shape = shape};
  field_set set = 0;
  arkbolt_units units = {.size = sizeof units};
  TRY(arkbolt_input_units(input, &units, error));
  TRY(fields_of_input(input, units.is_device, &set, error));
  dataset_padded_label(file, "method", "", NAME_LIST_BYTES);
  dataset_padded_label(file, "implicit", "", NAME_LIST_BYTES);
  const int along = dataset_dimension(file, "case", NC_UNLIMITED);
  define_cases(self, file, along, cases, input);
  define_fields(self, file, along, set & ~FIELDS_RESTART, cases->key_count, &units);
  dataset_ok(file, nc_enddef(file->id));
  return list_cases(self, file, cases, error);
}

/* -1 unless the variable has this rank, which is all that a read of one case relies on. */
static int find_variable(int file, const char *name, int rank) {
  int variable = -1, found = 0;
  return nc_inq_varid(file, name, &variable) || nc_inq_varndims(file, variable, &found) ||
                 found != rank
             ? -1
             : variable;
}

static arkbolt_status find_parameters(sweep_layout *self, const dataset *file,
                                      const case_list *cases, arkbolt_error *error) {
  for (int k = 0; k < ARKBOLT_SWEEP_KEYS; k++) {
    self->parameters[k] = find_variable(file->id, parameters[k].variable, 1);
    if (k < cases->key_count ? !dataset_label_is(file, parameters[k].attribute, cases->keys[k])
                             : self->parameters[k] >= 0)
      return REFUSE(error, "", "that sweep varies other keys, or has them in another order");
  }
  return ARKBOLT_OK;
}

static void read_contacts(const dataset *file, grid_size *grid) {
  char *const names = dataset_read_label(file, NC_GLOBAL, "contacts"), *rest = NULL;
  for (const char *name = names ? strtok_r(names, " ", &rest) : NULL;
       name && grid->contacts < ARKBOLT_MOST_ELECTRODES; name = strtok_r(NULL, " ", &rest))
    text_append(grid->names[grid->contacts++], sizeof *grid->names, "%s", name);
  free(names);
}

arkbolt_status sweep_layout_find(sweep_layout *self, const dataset *file, const case_list *cases,
                                 size_t *count, arkbolt_error *error) {
  const int shared = dataset_length(file, "x") > 0;
  grid_size room = {dataset_length(file, shared ? "x" : "cell"),
                    dataset_length(file, shared ? "v" : "node"),
                    .energies = dataset_length(file, shared ? "kinetic_energy" : "energy_node"),
                    .rows = dataset_length(file, shared ? "y" : "row")};
  read_contacts(file, &room);
  *self = (sweep_layout){.places = {.file = file->id, .fixed = shared ? FIELDS_GRID : 0},
                         .shape = {room, shared},
                         .status = find_variable(file->id, "case_status", 1),
                         .warning_count = find_variable(file->id, "case_warnings", 1),
                         .warning_names = find_variable(file->id, "warning_names", 2)};
  *count = dataset_length(file, "case");
  for (field i = 0; i < FIELD_COUNT; i++)
    (void)layout_find(&self->places, i, room);
  const field_set needed = (FIELDS_BASIC | FIELDS(FIELD_X, FIELD_V_WEIGHT)) & ~ONE_FIELD(FIELD_F) &
                           ~ONE_FIELD(FIELD_FACE) & ~fields_foreign_to(&room);
  if ((self->places.held & needed) != needed || self->status < 0)
    return DAMAGED(error, "a variable is missing or has another shape");
  return find_parameters(self, file, cases, error);
}

int case_read_values(const sweep_layout *self, size_t position, int key_count, double *values) {
  int code = NC_NOERR;
  for (int k = 0; code == NC_NOERR && k < key_count; k++)
    code = nc_get_var1_double(self->places.file, self->parameters[k], &position, &values[k]);
  return code;
}

int case_read_status(const sweep_layout *self, size_t position, int *ending) {
  return nc_get_var1_int(self->places.file, self->status, &position, ending);
}

int case_read_warnings(const sweep_layout *self, size_t position, warning_names *names) {
  *names = (warning_names){""};
  const size_t start[] = {position, 0}, letters[] = {1, sizeof names->text - 1};
  return self->warning_names < 0 ? NC_NOERR
                                 : nc_get_vara_text(self->places.file, self->warning_names, start,
                                                    letters, names->text);
}

int case_write_status(const sweep_layout *self, size_t position, int ending) {
  return nc_put_var1_int(self->places.file, self->status, &position, &ending);
}

int case_write(const sweep_layout *self, size_t position, const record *data,
               const warning_names *names) {
  const int file = self->places.file;
  const size_t start[] = {position, 0}, letters[] = {1, sizeof names->text};
  int count = *names->text != '\0';
  for (const char *at = names->text; *at; at++)
    count += *at == ' ';
  int code = layout_write(&self->places, position, data, self->places.held);
  if (code == NC_NOERR)
    code = nc_put_var1_int(file, self->warning_count, &position, &count);
  return code ? code : nc_put_vara_text(file, self->warning_names, start, letters, names->text);
}

static size_t unpadded_length(const record *data, field which) {
  size_t length = 0;
  while (data->values[which] && length < record_length(data, which) &&
         !isnan(data->values[which][length]))
    length++;
  return length;
}

static int read_fields(const sweep_layout *self, size_t position, grid_size grid, field_set set,
                       record *data) {
  return record_create(data, grid, set, NULL) == ARKBOLT_OK
             ? layout_read(&self->places, position, data, set)
             : ENOMEM;
}

int case_read(const sweep_layout *self, size_t position, field_set set, record *data,
              warning_names *names) {
  int code = read_fields(self, position, self->shape.room, self->places.held & FIELDS_GRID, data);
  if (code != NC_NOERR)
    return code;
  grid_size grid = self->shape.room;
  grid.cells = unpadded_length(data, FIELD_X);
  grid.velocities = unpadded_length(data, FIELD_V);
  grid.energies = unpadded_length(data, FIELD_KINETIC_ENERGY);
  grid.rows = unpadded_length(data, FIELD_Y);
  record_free(data);
  code = grid.cells && grid.velocities + grid.rows ? read_fields(self, position, grid, set, data)
                                                   : NC_EEDGE;
  if (code != NC_NOERR)
    return code;
  for (size_t k = 0; k <= grid.cells && !grid.rows; k++) /* older files have only the bounds */
    data->values[FIELD_FACE][k] = data->values[FIELD_X_BOUNDS][k ? 2 * k - 1 : 0];
  return case_read_warnings(self, position, names);
}
