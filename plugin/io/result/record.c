#include "io/result/field_forms.h"

#include "io/problem/physics.h"

#include <math.h>
#include <stdlib.h>
#include <zlib.h>

enum { NO_QUANTITY = -1, CHECKSUM_CHUNK = 512 };

/* A field's unit is a member of arkbolt_units. None is at 0, which stands for a pure number. */
#define UNIT(member) offsetof(arkbolt_units, member)

// clang-format off
static const struct {
  const char *name, *meaning;
  int quantity;
  size_t unit;
  axis axes[FIELD_AXES];
} fields[FIELD_COUNT] = {
    {"time", "time", NO_QUANTITY, UNIT(time), {0}},
    {"density", "density", ARKBOLT_DENSITY, UNIT(density), {AXIS_CELL}},
    {"flux", "particle flux, the integral of v j", ARKBOLT_FLUX, UNIT(flux), {AXIS_CELL}},
    {"potential", "electric potential", ARKBOLT_POTENTIAL, UNIT(potential), {AXIS_CELL}},
    {"field", "electric field", ARKBOLT_FIELD, UNIT(field), {AXIS_CELL}},
    {"f", "distribution function", ARKBOLT_DISTRIBUTION, UNIT(distribution), {AXIS_CELL, AXIS_NODE}},
    {"mass", "integral of the density", ARKBOLT_MASS, UNIT(mass), {0}},
    {"flux_left", "flux through the left end, positive to the right", ARKBOLT_FLUX_LEFT, UNIT(flux), {0}},
    {"flux_right", "flux through the right end, positive to the right", ARKBOLT_FLUX_RIGHT, UNIT(flux), {0}},
    {"residual", "relative residual of a steady solve, else 0", NO_QUANTITY, 0, {0}},
    {"steps", "steps taken", NO_QUANTITY, 0, {0}},
    {"rejected_steps", "steps rejected", NO_QUANTITY, 0, {0}},
    {"explicit_evals", "evaluations of the explicit side", NO_QUANTITY, 0, {0}},
    {"implicit_evals", "evaluations of the implicit side", NO_QUANTITY, 0, {0}},
    {"factorizations", "matrix factorizations", NO_QUANTITY, 0, {0}},
    {"wall_seconds", "time spent on solver set-up and stepping", NO_QUANTITY, 0, {0}},
    {"velocity", "mean velocity", ARKBOLT_VELOCITY, UNIT(velocity), {AXIS_CELL}},
    {"temperature", "electron temperature", ARKBOLT_TEMPERATURE, UNIT(temperature), {AXIS_CELL}},
    {"face_flux", "particle flux that the scheme conserves", ARKBOLT_FACE_FLUX, UNIT(flux), {AXIS_FACE}},
    {"flux_y", "particle flux along y", ARKBOLT_FLUX_Y, UNIT(flux), {AXIS_CELL}},
    {"field_y", "electric field along y", ARKBOLT_FIELD_Y, UNIT(field), {AXIS_CELL}},
    {"velocity_y", "mean velocity along y", ARKBOLT_VELOCITY_Y, UNIT(velocity), {AXIS_CELL}},
    {"current_", "current into the device, displacement included", ARKBOLT_ELECTRODE_CURRENT, UNIT(current), {0}},
    {"voltage_", "voltage of the contact", ARKBOLT_ELECTRODE_VOLTAGE, UNIT(potential), {0}},
    {"current", "current density, displacement included", ARKBOLT_CURRENT, UNIT(current), {0}},
    {"energy", "mean kinetic energy", ARKBOLT_ENERGY, UNIT(energy), {AXIS_CELL}},
    {"upper_share", "share of the electrons outside the lowest valleys", ARKBOLT_UPPER_SHARE, 0, {AXIS_CELL}},
    {"energy_distribution", "density by kinetic energy", ARKBOLT_ENERGY_DISTRIBUTION, UNIT(energy_distribution), {AXIS_CELL, AXIS_ENERGY}},
    {"voltage", "voltage across the device itself", ARKBOLT_VOLTAGE, UNIT(potential), {0}},
    {"terminal_current", "current into the right contact", ARKBOLT_CURRENT, UNIT(terminal_current), {0}},
    {"checkpoint", "state of the solver, for a restart", ARKBOLT_CHECKPOINT, 0, {AXIS_CELL, AXIS_UNKNOWN}},
    {"checksum", "CRC-32 of the record", NO_QUANTITY, 0, {0}},
    {"moments_checksum", "CRC-32 of the record's velocity to current", NO_QUANTITY, 0, {0}},
    {"energy_checksum", "CRC-32 of the record's energy to terminal_current", NO_QUANTITY, 0, {0}},
    {"checkpoint_checksum", "CRC-32 of the record's checkpoint", NO_QUANTITY, 0, {0}},
    {"x", "position", ARKBOLT_X, UNIT(x), {AXIS_CELL}},
    {"x_bounds", "faces of the cell", ARKBOLT_X_FACES, UNIT(x), {AXIS_CELL, AXIS_BOUND}},
    {"face", "position of the face", ARKBOLT_X_FACES, UNIT(x), {AXIS_FACE}},
    {"v", "velocity", ARKBOLT_V, UNIT(velocity), {AXIS_NODE}},
    {"v_weight", "quadrature weight: density = sum of v_weight f", ARKBOLT_V_WEIGHT, UNIT(velocity), {AXIS_NODE}},
    {"y", "depth", ARKBOLT_Y, UNIT(x), {AXIS_ROW}},
    {"y_bounds", "faces of the cell", ARKBOLT_Y_FACES, UNIT(x), {AXIS_ROW, AXIS_BOUND}},
    {"contact_places", "side (0 to 3: left, right, top, bottom) and both ends of each contact", NO_QUANTITY, UNIT(x), {AXIS_CONTACT, AXIS_PLACE}},
    {"kinetic_energy", "kinetic energy", ARKBOLT_KINETIC_ENERGY, UNIT(energy), {AXIS_ENERGY}},
    {"kinetic_energy_weight", "quadrature weight: density = sum of kinetic_energy_weight energy_distribution", ARKBOLT_KINETIC_ENERGY_WEIGHT, UNIT(energy), {AXIS_ENERGY}},
    {"doping", "density of donors", ARKBOLT_DOPING, UNIT(density), {AXIS_CELL}},
    {"error_density", "estimated relative L1 error of the density", NO_QUANTITY, 0, {0}},
    {"error_flux", "estimated error of the flux, relative to the largest", NO_QUANTITY, 0, {0}},
};
// clang-format on

const char *field_name(field which) {
  return fields[which].name;
}

const char *field_meaning(field which) {
  return fields[which].meaning;
}

const axis *field_axes(field which) {
  return fields[which].axes;
}

const char *field_coordinates(field which) {
  const axis *const axes = fields[which].axes;
  if (axes[0] == AXIS_CELL)
    return axes[1] == AXIS_NODE ? " x v" : axes[1] == AXIS_ENERGY ? " x kinetic_energy" : " x";
  return axes[0] == AXIS_FACE ? " face" : "";
}

arkbolt_unit field_unit(field which, const arkbolt_units *units) {
  if (!fields[which].unit)
    return (arkbolt_unit){1, which == FIELD_WALL_SECONDS ? "s" : "1"};
  return *(const arkbolt_unit *)((const char *)units + fields[which].unit);
}

arkbolt_status fields_of_input(const arkbolt_input *input, int is_device, field_set *set,
                               arkbolt_error *error) {
  double with_f = 0;
  const arkbolt_status status = arkbolt_input_number(input, "output.distribution", &with_f, error);
  *set = (FIELDS_PER_RECORD | FIELDS_PER_RUN) &
         ~(physics_is_plane(input) ? FIELDS_OF_LINE : FIELDS_OF_PLANE);
  if (with_f == 0)
    *set &= ~(ONE_FIELD(FIELD_F) | ONE_FIELD(FIELD_ENERGY_DISTRIBUTION));
  if (physics_momentum(input) != ARKBOLT_MOMENTUM_ORDINATES)
    *set &= ~(FIELDS(FIELD_UPPER_SHARE, FIELD_ENERGY_DISTRIBUTION) |
              FIELDS(FIELD_KINETIC_ENERGY, FIELD_KINETIC_ENERGY_WEIGHT));
  if (physics_is_uniform(input))
    *set &= ~ONE_FIELD(FIELD_VOLTAGE);
  if (!input_value(input, key_find("device.area")))
    *set &= ~ONE_FIELD(FIELD_TERMINAL_CURRENT);
  if (!is_device)
    *set &= ~(FIELDS_ENERGY | ONE_FIELD(FIELD_ENERGY_CHECKSUM));
  if (!input_has_poisson(input) && !is_device)
    *set &= ~(ONE_FIELD(FIELD_DOPING) | ONE_FIELD(FIELD_CURRENT));
  return status;
}

grid_size grid_size_of(const arkbolt_api *api, const arkbolt_model *model) {
  grid_size grid = {api->count(model, ARKBOLT_X), api->count(model, ARKBOLT_V),
                    api->count(model, ARKBOLT_KINETIC_ENERGY), .rows = api->count(model, ARKBOLT_Y),
                    .contacts = api->count(model, ARKBOLT_ELECTRODE_CURRENT)};
  const size_t count = api->count(model, ARKBOLT_DENSITY);
  grid.unknowns = grid.energies && count ? api->count(model, ARKBOLT_CHECKPOINT) / count : 0;
  arkbolt_problem problem = arkbolt_default_problem();
  api->model_problem(model, &problem);
  for (size_t k = 0; k < grid.contacts; k++)
    text_append(grid.names[k], sizeof grid.names[k], "%s", problem.electrodes[k].name);
  return grid;
}

void grid_size_add_plane(grid_size *grid, const arkbolt_input *input) {
  grid->rows = (size_t)physics_is_plane(input);
  for (int k = 0; k < ARKBOLT_MOST_ELECTRODES; k++)
    if (physics_has_contact(input, k))
      text_append(grid->names[grid->contacts++], sizeof *grid->names, "%s",
                  input_contact_name(input, k).text);
}

const arkbolt_team *source_team(const source *from) {
  arkbolt_settings settings = arkbolt_default_settings();
  from->api->model_settings(from->model, &settings);
  return settings.team;
}

static size_t larger(size_t first, size_t second) {
  return first > second ? first : second;
}

grid_size grid_size_larger(grid_size first, grid_size second) {
  first.cells = larger(first.cells, second.cells);
  first.velocities = larger(first.velocities, second.velocities);
  first.energies = larger(first.energies, second.energies);
  first.unknowns = larger(first.unknowns, second.unknowns);
  first.rows = larger(first.rows, second.rows);
  return first;
}

size_t axis_length(grid_size grid, axis which) {
  const size_t lengths[AXIS_COUNT] = {1,
                                      grid.cells,
                                      grid.cells + 1,
                                      grid.velocities,
                                      2,
                                      grid.energies,
                                      grid.unknowns ? grid.unknowns : grid.velocities,
                                      grid.rows,
                                      grid.contacts,
                                      grid.contacts ? 3 : 0};
  return lengths[which];
}

int field_has_rows(field which, const grid_size *grid) {
  return grid->rows && fields[which].axes[0] == AXIS_CELL &&
         !field_in(FIELDS(FIELD_X, FIELD_X_BOUNDS), which);
}

int field_variables(field which, const grid_size *grid) {
  return field_in(FIELDS(FIELD_CURRENTS, FIELD_VOLTAGES), which) ? (int)grid->contacts : 1;
}

snippet field_variable_name(field which, const grid_size *grid, int index) {
  snippet name = text_excerpt(fields[which].name);
  if (field_in(FIELDS(FIELD_CURRENTS, FIELD_VOLTAGES), which))
    text_append(name.text, sizeof name.text, "%s", grid->names[index]);
  return name;
}

size_t record_length(const record *data, field which) {
  return (field_has_rows(which, &data->grid) ? data->grid.rows
                                             : (size_t)field_variables(which, &data->grid)) *
         axis_length(data->grid, fields[which].axes[0]) *
         axis_length(data->grid, fields[which].axes[1]);
}

arkbolt_status record_create(record *data, grid_size grid, field_set set, arkbolt_error *error) {
  *data = (record){grid, {NULL}};
  for (field i = 0; i < FIELD_COUNT; i++) {
    if (!field_in(set & ~fields_foreign_to(&grid), i) || (i == FIELD_CHECKPOINT && grid.rows))
      continue;
    const size_t length = record_length(data, i);
    data->values[i] = calloc(length, sizeof(double));
    if (!data->values[i])
      return NO_MEMORY(error);
    for (size_t k = 0; k < length; k++)
      data->values[i][k] = NAN;
  }
  return ARKBOLT_OK;
}

void record_free(record *data) {
  for (field i = 0; i < FIELD_COUNT; i++)
    free(data->values[i]);
  *data = (record){{0}, {NULL}};
}

/* Scaling there and back must not turn the user's 0.3 ps into 0.30000000000000004. */
static double time_in_file(const source *from, double t) {
  if (from->units.time.scale == 1)
    return t;
  char digits[32];
  snprintf(digits, sizeof digits, "%.15g", t * from->units.time.scale);
  return strtod(digits, NULL);
}

static arkbolt_status not_finite(field which, double t, arkbolt_error *error) {
  report_error(error, ARKBOLT_CODE_NOT_FINITE, "", "the solution's %s is not finite at t = %s",
               fields[which].name, text_number(t).text);
  if (error)
    error->t = t;
  return ARKBOLT_FAILED;
}

static arkbolt_status capture_field(record *data, field which, const source *from, double t,
                                    N_Vector state, arkbolt_error *error) {
  double *const values = data->values[which];
  const size_t length = record_length(data, which);
  TRY(from->api->get(from->model, (arkbolt_quantity)fields[which].quantity, t, state, values,
                     error));
  if (field_in(FIELDS_BOUNDS, which)) /* from the faces to a pair for each cell, in place */
    for (size_t k = length - 1; k > 0; k--)
      values[k] = values[(k + 1) / 2];
  const double scale = field_unit(which, &from->units).scale;
  for (size_t k = 0; k < length; k++) {
    values[k] *= scale;
    if (isfinite(values[k]))
      continue;
    if (!field_in(FIELDS_RATIOS, which))
      return not_finite(which, time_in_file(from, t), error);
    values[k] = NAN;
  }
  return ARKBOLT_OK;
}

static arkbolt_status capture_fields(record *data, field_set set, const source *from, double t,
                                     N_Vector state, arkbolt_error *error) {
  for (field i = 0; i < FIELD_COUNT; i++)
    if (field_in(set, i) && data->values[i] && fields[i].quantity != NO_QUANTITY)
      TRY(capture_field(data, i, from, t, state, error));
  return ARKBOLT_OK;
}

arkbolt_status record_capture_grid(record *data, const source *from, arkbolt_error *error) {
  arkbolt_problem problem = arkbolt_default_problem();
  from->api->model_problem(from->model, &problem);
  double *place = data->values[FIELD_CONTACT_PLACES];
  for (int k = 0; place && k < problem.electrode_count; k++) {
    *place++ = problem.electrodes[k].side;
    *place++ = problem.electrodes[k].from * from->units.x.scale;
    *place++ = problem.electrodes[k].to * from->units.x.scale;
  }
  return capture_fields(data, FIELDS_PER_RUN, from, 0, NULL, error);
}

void record_set_work(record *data, const arkbolt_statistics *totals) {
  *data->values[FIELD_RESIDUAL] = totals->residual;
  *data->values[FIELD_STEPS] = (double)totals->steps;
  *data->values[FIELD_REJECTED_STEPS] = (double)totals->rejected_steps;
  *data->values[FIELD_EXPLICIT_EVALS] = (double)totals->explicit_evals;
  *data->values[FIELD_IMPLICIT_EVALS] = (double)totals->implicit_evals;
  *data->values[FIELD_FACTORIZATIONS] = (double)totals->factorizations;
}

arkbolt_status record_capture(record *data, const source *from, double t, N_Vector state,
                              double wall_seconds, arkbolt_error *error) {
  arkbolt_statistics totals = {.size = sizeof totals};
  from->api->model_statistics(from->model, &totals);
  *data->values[FIELD_TIME] = time_in_file(from, t);
  record_set_work(data, &totals);
  *data->values[FIELD_WALL_SECONDS] = wall_seconds;
  return capture_fields(data, FIELDS_PER_RECORD, from, t, state, error);
}

static arkbolt_status find_field(const char *name, field_set held, field *found,
                                 arkbolt_error *error) {
  char known[sizeof error->message / 2] = "";
  for (*found = 0; *found < FIELD_COUNT; ++*found) {
    if (!field_in(held, *found) || fields[*found].quantity == NO_QUANTITY)
      continue;
    if (strcmp(name, fields[*found].name) == 0)
      return ARKBOLT_OK;
    text_append(known, sizeof known, "%s%s", *known ? ", " : "", fields[*found].name);
  }
  return REFUSE(error, "", "\"%s\" is none of this model's variables: %s", text_excerpt(name).text,
                known);
}

arkbolt_status arkbolt_variable_get(const arkbolt_input *input, const arkbolt_api *api,
                                    arkbolt_model *model, const char *name, double t,
                                    N_Vector state, arkbolt_variable *variable,
                                    arkbolt_error *error) {
  if (variable->size < sizeof *variable)
    return REFUSE(error, "", "the variable's size is not set");
  source from = {api, model, {.size = sizeof from.units}};
  field_set held = 0;
  field which = FIELD_TIME;
  TRY(arkbolt_input_units(input, &from.units, error));
  TRY(fields_of_input(input, from.units.is_device, &held, error));
  TRY(find_field(name, held, &which, error));
  record data;
  arkbolt_status status = record_create(&data, grid_size_of(api, model), ONE_FIELD(which), error);
  if (status == ARKBOLT_OK)
    status = capture_field(&data, which, &from, t, state, error);
  if (status != ARKBOLT_OK) {
    record_free(&data);
    return status;
  }
  variable->values = data.values[which];
  variable->rank = 0;
  if (field_has_rows(which, &data.grid) || field_in(FIELDS(FIELD_CURRENTS, FIELD_VOLTAGES), which))
    variable->shape[variable->rank++] =
        field_has_rows(which, &data.grid) ? data.grid.rows : data.grid.contacts;
  for (int i = 0; i < COUNT(fields[which].axes) && fields[which].axes[i] != AXIS_NONE; i++)
    variable->shape[variable->rank++] = axis_length(data.grid, fields[which].axes[i]);
  return ARKBOLT_OK;
}

double checksum_add(double checksum, const double *values, size_t count) {
  unsigned char bytes[CHECKSUM_CHUNK * sizeof(double)];
  for (size_t start = 0; start < count; start += CHECKSUM_CHUNK) {
    const size_t chunk = count - start < CHECKSUM_CHUNK ? count - start : CHECKSUM_CHUNK;
    for (size_t i = 0; i < chunk; i++) {
      uint64_t bits = 0;
      memcpy(&bits, &values[start + i], sizeof bits);
      for (size_t k = 0; k < sizeof bits; k++)
        bytes[i * sizeof bits + k] = (unsigned char)(bits >> 8 * k);
    }
    checksum = (double)crc32((uLong)checksum, bytes, (uInt)(chunk * sizeof(double)));
  }
  return checksum;
}

double record_checksum(const record *data, field_set set) {
  double checksum = 0;
  for (field i = 0; i < FIELD_COUNT; i++)
    if (field_in(set, i) && data->values[i])
      checksum = checksum_add(checksum, data->values[i], record_length(data, i));
  return checksum;
}
