/* The file of a sweep: the last record of each case. */
#include "base/team.h"
#include "io/result/stored.h"
#include "io/result/sweep_store.h"

#include <math.h>
#include <stdlib.h>

enum { MAX_CASES = 1000000 };

static int varies(const arkbolt_sweep *sweep, const char *prefix) {
  int found = 0;
  for (int k = 0; k < sweep->cases.key_count; k++)
    found |= text_after(sweep->cases.keys[k], prefix) != NULL;
  return found;
}

/* The first case that has units: a device's value may be one that its problem refuses. */
static arkbolt_status choose_described(arkbolt_sweep *sweep, arkbolt_error *error) {
  arkbolt_units units = {.size = sizeof units};
  arkbolt_status status = ARKBOLT_BAD_INPUT;
  for (size_t i = 0; status == ARKBOLT_BAD_INPUT && i < sweep->cases.count; i++) {
    sweep->described = i;
    status = sweep_select(sweep, i, error);
    if (status == ARKBOLT_OK)
      status = arkbolt_input_units(sweep->input, &units, error);
  }
  return status == ARKBOLT_OK
             ? fields_of_input(sweep->input, units.is_device, &sweep->fields, error)
             : status;
}

static arkbolt_status check_plan(const arkbolt_input *input, const arkbolt_sweep_plan *plan,
                                 arkbolt_error *error) {
  if (plan->size < offsetof(arkbolt_sweep_plan, team))
    return REFUSE(error, "", "the plan's size is not set");
  if (plan->count < 1 || plan->count > MAX_CASES)
    return REFUSE(error, "", "a sweep has 1 to %d cases, not %d", MAX_CASES, plan->count);
  if (plan->key_count < 1 || plan->key_count > ARKBOLT_SWEEP_KEYS)
    return REFUSE(error, "", "a sweep varies one or two keys, not %d", plan->key_count);
  for (int k = 0; k < plan->key_count; k++)
    TRY(arkbolt_input_can_vary(input, plan->keys[k], NULL, error));
  if (plan->key_count > 1 && input_find(input, plan->keys[0]) == input_find(input, plan->keys[1]))
    return REFUSE(error, "", "a sweep cannot vary %s twice", plan->keys[0]);
  return ARKBOLT_OK;
}

/* The keys are spelt as an input spells them, and the sweep owns them. */
static arkbolt_status take_plan(arkbolt_sweep *sweep, const arkbolt_input *input,
                                const arkbolt_sweep_plan *plan, arkbolt_error *error) {
  const size_t size = (size_t)plan->count * (size_t)plan->key_count * sizeof *plan->values;
  case_list *const cases = &sweep->cases;
  *cases = (case_list){plan->key_count, {NULL}, (size_t)plan->count, malloc(size)};
  if (!cases->values)
    return NO_MEMORY(error);
  memcpy(cases->values, plan->values, size);
  for (int k = 0; k < plan->key_count; k++) {
    cases->keys[k] = strdup(input->assignments[input_find(input, plan->keys[k])].key);
    if (!cases->keys[k])
      return NO_MEMORY(error);
  }
  return arkbolt_input_copy(input, &sweep->input, error);
}

static arkbolt_status open_sweep(arkbolt_sweep *sweep, const char *path, const char *restart,
                                 arkbolt_error *error) {
  TRY(choose_described(sweep, error));
  if (sweep->is_mute)
    return ARKBOLT_OK;
  sweep_shape shape = {{1, (size_t)field_in(sweep->fields, FIELD_V),
                        .energies = (size_t)field_in(sweep->fields, FIELD_KINETIC_ENERGY)},
                       0};
  grid_size_add_plane(&shape.room, sweep->input);
  TRY(sweep_begin_file(sweep, path, shape, &sweep->file, &sweep->layout, error));
  return restart ? sweep_resume(sweep, restart, error) : dataset_sync(&sweep->file, false, error);
}

arkbolt_status arkbolt_sweep_begin(const char *path, arkbolt_input *input, const arkbolt_api *api,
                                   const arkbolt_sweep_plan *plan, arkbolt_sweep **sweep,
                                   arkbolt_error *error) {
  *sweep = NULL;
  TRY(check_plan(input, plan, error));
  if (plan->restart)
    TRY(stored_adopt_sweep(plan->restart, input, error));
  arkbolt_sweep *const created = calloc(1, sizeof *created);
  if (!created)
    return NO_MEMORY(error);
  created->api = api;
  created->is_mute = plan->size >= sizeof *plan && team_rank(plan->team) > 0;
  arkbolt_status status = take_plan(created, input, plan, error);
  if (status == ARKBOLT_OK)
    status = open_sweep(created, path, plan->restart, error);
  if (status == ARKBOLT_OK)
    *sweep = created;
  else
    arkbolt_sweep_close(created, ARKBOLT_OUTCOME_FAILED, NULL);
  return status;
}

arkbolt_status arkbolt_sweep_create(const char *path, arkbolt_input *input, const arkbolt_api *api,
                                    const char *key_name, int count, const double *values,
                                    arkbolt_sweep **sweep, arkbolt_error *error) {
  const arkbolt_sweep_plan plan = {sizeof plan, 1, {key_name}, count, values, NULL, NULL};
  return arkbolt_sweep_begin(path, input, api, &plan, sweep, error);
}

/* `auto` may choose anew for each case, so the attributes are lists. Returns whether it is new. */
static int add_to_list(char list[NAME_LIST_BYTES], const char *name) {
  if (strstr(list, name))
    return 0;
  text_append(list, NAME_LIST_BYTES, "%s%s", *list ? ", " : "", name);
  return 1;
}

static const arkbolt_warning *warning_at(const source *from, const arkbolt_verdict *verdict,
                                         int index) {
  if (!verdict)
    return from->api->model_warning(from->model, index);
  return index < verdict->warning_count ? &verdict->warnings[index] : NULL;
}

static warning_names describe_case(arkbolt_sweep *sweep, size_t position, const source *from,
                                   const arkbolt_verdict *verdict) {
  if (add_to_list(sweep->methods, method_name(from->api, from->model)) +
      add_to_list(sweep->splittings, splitting_name(from->api, from->model)))
    sweep_name_solvers(sweep, &sweep->file);
  char prefix[ARKBOLT_SWEEP_KEYS * ASSIGNMENT_BYTES] = "";
  for (int k = 0; k < sweep->cases.key_count; k++)
    text_append(prefix, sizeof prefix, "%s%s = %s, ", k ? "" : "at ", sweep->cases.keys[k],
                text_number(sweep_values(sweep, position)[k]).text);
  warning_names names = {""};
  for (int i = 0; warning_at(from, verdict, i); i++) {
    warnings_add(&sweep->file, warning_at(from, verdict, i), prefix);
    text_append(names.text, sizeof names.text, "%s%s", i ? " " : "",
                warning_at(from, verdict, i)->name);
  }
  return names;
}

static arkbolt_status capture_case(arkbolt_sweep *sweep, size_t position, source *from,
                                   record *data, arkbolt_error *error) {
  TRY(sweep_select(sweep, position, error));
  TRY(arkbolt_input_units(sweep->input, &from->units, error));
  grid_size grid = grid_size_of(from->api, from->model);
  grid.unknowns = 0; /* a sweep keeps no checkpoint */
  TRY(record_create(data, grid, sweep->fields & ~FIELDS_RESTART, error));
  return record_capture_grid(data, from, error);
}

static arkbolt_status mark_failed(arkbolt_sweep *sweep, size_t position, arkbolt_error *error) {
  if (sweep->is_mute)
    return ARKBOLT_OK;
  dataset_ok(&sweep->file, case_write_status(&sweep->layout, position, CASE_FAILED));
  dataset_ok(&sweep->file, nc_sync(sweep->file.id));
  return dataset_status(&sweep->file, error);
}

arkbolt_status arkbolt_sweep_write_judged(arkbolt_sweep *sweep, int index, arkbolt_model *model,
                                          double t, N_Vector state, double wall_seconds,
                                          const arkbolt_verdict *verdict, arkbolt_error *error) {
  const size_t position = (size_t)index;
  if (index < 0 || position >= sweep->cases.count)
    return REFUSE(error, "", "%s: the sweep has no case %d", sweep->file.path, index);
  if (verdict && verdict->size < sizeof *verdict)
    return REFUSE(error, "", "the verdict's size is not set");
  if (!model)
    return mark_failed(sweep, position, error);
  source from = {sweep->api, model, {.size = sizeof from.units}};
  record data = {0};
  arkbolt_status status = capture_case(sweep, position, &from, &data, error);
  if (status == ARKBOLT_OK)
    status = record_capture(&data, &from, t, state, wall_seconds, error);
  if (status == ARKBOLT_OK && !sweep->is_mute) {
    if (varies(sweep, "poisson.bias"))
      *data.values[FIELD_CURRENT] = *data.values[FIELD_FLUX_RIGHT];
    if (verdict && verdict->work)
      record_set_work(&data, verdict->work);
    *data.values[FIELD_ERROR_DENSITY] = verdict ? verdict->error_density : NAN;
    *data.values[FIELD_ERROR_FLUX] = verdict ? verdict->error_flux : NAN;
    const warning_names names = describe_case(sweep, position, &from, verdict);
    status = sweep_store(sweep, position, &data, &names, error);
  }
  record_free(&data);
  if (status == ARKBOLT_OK && !sweep->is_mute)
    return dataset_sync(&sweep->file, true, error);
  (void)mark_failed(sweep, position, NULL);
  return status;
}

arkbolt_status arkbolt_sweep_write(arkbolt_sweep *sweep, int index, arkbolt_model *model, double t,
                                   N_Vector state, double wall_seconds, arkbolt_error *error) {
  return arkbolt_sweep_write_judged(sweep, index, model, t, state, wall_seconds, NULL, error);
}

int arkbolt_sweep_case(const arkbolt_sweep *sweep, int index, arkbolt_case *summary) {
  int ending = CASE_NOT_RUN;
  if (index < 0 || sweep->is_mute || case_read_status(&sweep->layout, (size_t)index, &ending) ||
      ending != CASE_COMPLETE)
    return 0;
  arkbolt_case found = {.size = sizeof found,
                        .current = NAN,
                        .voltage = NAN,
                        .terminal_current = NAN,
                        .velocity = NAN,
                        .energy = NAN};
  const int is_uniform = sweep->layout.shape.room.cells == 1 && !sweep->layout.shape.room.rows;
  found.electrode_count = (int)sweep->layout.shape.room.contacts;
  memcpy(found.electrodes, sweep->layout.shape.room.names, sizeof found.electrodes);
  const record numbers = {sweep->layout.shape.room,
                          {[FIELD_CURRENT] = &found.current,
                           [FIELD_CURRENTS] = found.currents,
                           [FIELD_FLUX_LEFT] = &found.flux_left,
                           [FIELD_FLUX_RIGHT] = &found.flux_right,
                           [FIELD_VELOCITY] = is_uniform ? &found.velocity : NULL,
                           [FIELD_ENERGY] = is_uniform ? &found.energy : NULL,
                           [FIELD_MASS] = &found.mass,
                           [FIELD_VOLTAGE] = &found.voltage,
                           [FIELD_TERMINAL_CURRENT] = &found.terminal_current,
                           [FIELD_ERROR_DENSITY] = &found.error_density,
                           [FIELD_ERROR_FLUX] = &found.error_flux,
                           [FIELD_STEPS] = &found.steps,
                           [FIELD_RESIDUAL] = &found.residual,
                           [FIELD_WALL_SECONDS] = &found.wall_seconds}};
  warning_names names;
  if (layout_read(&sweep->layout.places, (size_t)index, &numbers, sweep->fields) ||
      case_read_warnings(&sweep->layout, (size_t)index, &names))
    return 0;
  memcpy(found.warnings, names.text, sizeof found.warnings);
  sized_copy(summary, &found);
  return 1;
}

arkbolt_status arkbolt_sweep_close(arkbolt_sweep *sweep, arkbolt_outcome outcome,
                                   arkbolt_error *error) {
  if (!sweep)
    return ARKBOLT_OK;
  if (outcome == ARKBOLT_OUTCOME_COMPLETE && !sweep->is_mute)
    (void)dataset_sync(&sweep->file, true, NULL); /* the close reports a failure */
  dataset_set_outcome(&sweep->file, outcome);
  const arkbolt_status status = dataset_discard(&sweep->file, error);
  arkbolt_input_destroy(sweep->input);
  record_free(&sweep->grid);
  for (int k = 0; k < sweep->cases.key_count; k++)
    free(sweep->cases.keys[k]);
  free(sweep->cases.values);
  free(sweep);
  return status;
}
