#include "command/study/study.h"

#include "command/support/paths.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* A study only needs its grids roughly, and is waited for. */
static const double STUDY_BUDGET = 1e10;

static void assign_text(list *assignments, const char *key, const char *value) {
  if (value)
    list_add(assignments, text_format("%s=%s", key, value));
}

static void assign(list *assignments, const char *key, double value) {
  if (value > 0)
    assign_text(assignments, key, isinf(value) ? "steady" : numeral_of(value).text);
}

arkbolt_status study_create(const study *self, variation changes, simulation **sim,
                            arkbolt_error *error) {
  arkbolt_input *input = NULL;
  *sim = NULL;
  TRY(arkbolt_input_copy(self->task->input, &input, error));
  list set = {0};
  for (const char *const *key = changes.unset; key && *key; key++)
    assign_text(&set, *key, "");
  assign_text(&set, "time.method", changes.method);
  assign_text(&set, "time.implicit", changes.splitting);
  assign_text(&set, "time.controller", changes.controller);
  assign(&set, "model.epsilon", self->units.is_device ? 0 : changes.epsilon);
  assign(&set, "time.step", changes.step);
  assign(&set, "time.max_step", changes.max_step);
  assign(&set, "time.cfl", changes.cfl);
  assign(&set, "time.rtol", changes.rtol);
  assign(&set, "time.atol", changes.atol);
  assign(&set, "time.end", changes.end);
  assign(&set, "time.max_steps", changes.max_steps);
  assign(&set, "grid.cells", changes.cells);
  assign(&set, "grid.cells_y", changes.cells_y);
  assign(&set, "grid.velocities", changes.velocities);
  assign(&set, "grid.directions", changes.directions);
  assign(&set, "grid.energy_level", changes.energy_level);
  assign(&set, "grid.order", changes.order);
  assign(&set, "output.snapshots", changes.records);
  arkbolt_status status =
      arkbolt_input_set(input, self->kind, set.count, (const char *const *)set.items, error);
  if (status == ARKBOLT_OK)
    status = simulation_create(self->task->api, input, 0, sim, error);
  list_clear(&set);
  arkbolt_input_destroy(input);
  return status;
}

arkbolt_status study_accept(const study *self, variation changes, arkbolt_error *error) {
  simulation *sim = NULL;
  const arkbolt_status status = study_create(self, changes, &sim, error);
  arkbolt_simulation_destroy(sim);
  return status;
}

/* The path in a value "file:PATH" of time.method; NULL for a name. */
static const char *method_path(const char *method) {
  static const char prefix[] = "file:";
  return !strncmp(method, prefix, strlen(prefix)) ? method + strlen(prefix) : NULL;
}

char *study_method_name(const study *self, const char *method, const simulation *sim) {
  const char *asked = method ? method : setting_text(self->task->input, "time.method");
  const char *pair = sim && sim->solution ? simulation_method(sim).name : asked;
  return text_format("%s", method_path(asked) ? method_path(asked) : pair);
}

static arkbolt_status read_methods(study *self, const char *text, arkbolt_error *error) {
  const arkbolt_api *api = self->task->api;
  TRY(list_split(&self->methods, "--methods", text, error));
  for (int i = 0; i < self->methods.count; i++) {
    char *value = method_value(api, self->methods.items[i]);
    free(self->methods.items[i]);
    self->methods.items[i] = value;
    arkbolt_method *method = NULL;
    TRY(arkbolt_method_read(api, value, &method, error));
    api->method_destroy(method);
    const char *path = method_path(value);
    TRY(path_check_apart(self->output, path, "a table file", error));
    TRY(path_check_apart(self->csv, path, "a table file", error));
  }
  return ARKBOLT_OK;
}

static arkbolt_status read_splittings(study *self, const char *text, arkbolt_error *error) {
  static const char *const names[] = {"auto",       "imex",      "none",
                                      "relaxation", "diffusion", "transport"};
  TRY(list_split(&self->splittings, "--implicit", text, error));
  for (int i = 0; i < self->splittings.count; i++) {
    bool known = false;
    for (int k = 0; k < LENGTH(names); k++)
      known = known || !strcasecmp(self->splittings.items[i], names[k]);
    if (!known)
      return REFUSE(error, "",
                    "--implicit '%s': must be auto, imex, none, relaxation, diffusion or transport",
                    self->splittings.items[i]);
  }
  return ARKBOLT_OK;
}

arkbolt_status study_begin(study *self, const column *columns, int count, arkbolt_error *error) {
  const job *task = self->task;
  const char *const *given = task->arguments->value;
  self->units.size = sizeof self->units;
  TRY(arkbolt_input_units(task->input, &self->units, error));
  for (int i = 0; i < count; i++)
    table_column(&self->rows, columns[i],
                 strcmp(columns[i].name, "step") ? NULL : self->units.time.text);
  char *ending = text_format("-%s.nc", self->kind);
  char *named = path_of_output(task, ending);
  const char *extension = path_extension(named);
  const bool is_csv = !strcasecmp(extension, ".csv");
  const int stem = is_csv || !strcasecmp(extension, ".nc") ? (int)(extension - named) : -1;
  self->output = is_csv ? text_format("%.*s.nc", stem, named) : text_format("%s", named);
  self->csv = is_csv ? text_format("%s", named) : text_format("%.*s.csv", stem, named);
  free(named);
  free(ending);
  if (given[OPTION_METHODS])
    TRY(read_methods(self, given[OPTION_METHODS], error));
  else
    list_add(&self->methods, NULL);
  if (given[OPTION_IMPLICIT])
    TRY(read_splittings(self, given[OPTION_IMPLICIT], error));
  else
    list_add(&self->splittings, text_format("%s", setting_text(task->input, "time.implicit")));
  TRY(path_check_output(task, self->output, error));
  TRY(path_check_table(task, self->csv, is_csv ? NULL : "status", error));
  self->bar = progress_start(task->quiet);
  return ARKBOLT_OK;
}

arkbolt_status study_epsilons(const study *self, const char *fallback, range *found,
                              arkbolt_error *error) {
  const job *task = self->task;
  if (self->units.is_device && task->arguments->value[OPTION_EPS])
    return REFUSE(error, "",
                  "--eps: a device's mean free path follows from its mobility and length. "
                  "Change those with --set");
  TRY(range_read_option(task, OPTION_EPS, "model.epsilon", fallback, found, error));
  for (int i = 0; i < found->count; i++)
    TRY(study_accept(
        self,
        (variation){.method = "bpr353", .splitting = "transport", .epsilon = found->values[i]},
        error));
  return ARKBOLT_OK;
}

/* A search that fails leaves the first choice. */
static arkbolt_status search_grids(const job *task, simulation **sim, arkbolt_error *error) {
  TRY(simulation_create(task->api, task->input, STUDY_BUDGET, sim, error));
  if (!(*sim)->solution->has_open_grids)
    return ARKBOLT_OK;
  if (setting_number(task->input, "grid.tolerance") > 0)
    (void)arkbolt_simulation_solve(*sim, NULL);
  if (stop_requested())
    return FAIL(error, ARKBOLT_CODE_STOPPED, "interrupted");
  return arkbolt_simulation_name_grids(*sim, task->input, error);
}

arkbolt_status study_name_grids(study *self, arkbolt_error *error) {
  static const char *const equal_cells[] = {"grid.spacing=1"}; /* as `diffusion` needs */
  arkbolt_input *input = self->task->input;
  for (int i = 0; i < self->splittings.count; i++)
    if ((!strcasecmp(self->splittings.items[i], "diffusion") ||
         (!strcasecmp(self->splittings.items[i], "imex") && !self->units.is_device)) &&
        arkbolt_input_is_open(input, "grid.spacing"))
      TRY(arkbolt_input_set(input, "chosen", 1, equal_cells, error));
  progress_note(&self->bar, "choosing the grids...");
  simulation *sim = NULL;
  const arkbolt_status status = search_grids(self->task, &sim, error);
  arkbolt_simulation_destroy(sim);
  return status;
}

void study_replace_splitting(study *self, const char *word, const char *splitting) {
  for (int i = 0; i < self->splittings.count; i++)
    if (!strcasecmp(self->splittings.items[i], word)) {
      free(self->splittings.items[i]);
      self->splittings.items[i] = text_format("%s", splitting);
    }
}

bool study_has_step(const study *self) {
  const arkbolt_input *input = self->task->input;
  return setting_is_given(input, "time.step") || setting_is_given(input, "time.cfl");
}

double study_plain_step(const study *self, const char *splitting) {
  enum { PLAIN_STEPS = 16 };
  const job *task = self->task;
  const bool stepped = study_has_step(self);
  const double end = setting_number(task->input, "time.end");
  const double records = fmax(1, setting_number(task->input, "output.snapshots"));
  double step = end / (records * ceil(PLAIN_STEPS / records));
  if (!stepped && (!strcasecmp(splitting, "transport") || !strcasecmp(splitting, "auto")))
    return step;
  const variation fixed = {.method = "bpr353", .splitting = splitting, .cfl = stepped ? 0 : 0.5};
  simulation *sim = NULL;
  if (study_create(self, fixed, &sim, NULL) == ARKBOLT_OK)
    step = fmin(end, sim->settings->step * self->units.time.scale);
  arkbolt_simulation_destroy(sim);
  return step;
}

const char *study_imex_splitting(const study *self, double epsilon) {
  static const double THIN_PATH = 0.1; /* of a cell: below it, waves are not worth following */
  static const double MOST_STEPS = 2e4;
  variation probe = {.method = "bpr353",
                     .splitting = "relaxation",
                     .epsilon = epsilon,
                     .cfl = 1,
                     .max_steps = INT_MAX};
  simulation *sim = NULL;
  bool is_thin = true, is_affordable = false;
  if (study_create(self, probe, &sim, NULL) == ARKBOLT_OK) {
    const arkbolt_problem *problem = sim->problem;
    const double rate = problem->rate.evaluate ? 1 : problem->rate.constant;
    is_thin =
        problem->epsilon < THIN_PATH * rate * (problem->x_max - problem->x_min) / problem->cells;
    is_affordable = sim->settings->end < MOST_STEPS * sim->settings->step;
  }
  arkbolt_simulation_destroy(sim);
  probe.splitting = "diffusion";
  if (is_thin && study_accept(self, probe, NULL) == ARKBOLT_OK)
    return "diffusion";
  return is_affordable ? "relaxation" : "transport";
}

const char *study_time_unit(const study *self) {
  return self->units.is_device ? " ps" : "";
}

void study_print(study *self, const table *rows) {
  progress_hide(&self->bar);
  if (self->task->quiet || rows->filled == 0)
    return;
  table_print(rows);
  emit(stdout, "\n");
}

static arkbolt_status store(study *self, arkbolt_outcome outcome, arkbolt_error *error) {
  char *problem = NULL;
  TRY(arkbolt_input_text(self->task->input, self->task->api, NULL, &problem, error));
  dataset file = dataset_create(self->output, self->kind, problem);
  free(problem);
  dataset_set_outcome(&file, outcome);
  if (self->measured_against)
    dataset_label(&file, NC_GLOBAL, "reference", self->measured_against);
  table_write_netcdf(&self->rows, &file);
  const bool worth_keeping = self->succeeded > 0; /* failures alone do not replace an old study */
  TRY(worth_keeping ? dataset_close(&file, error) : dataset_abandon(&file, error));
  if (!worth_keeping && path_exists(self->csv))
    return ARKBOLT_OK;
  return table_write_csv(&self->rows, self->csv, error);
}

arkbolt_status study_end(study *self, arkbolt_status status, arkbolt_error *error) {
  progress_hide(&self->bar);
  if (self->rows.filled > 0) {
    for (int i = 0; i < self->notes.count && !self->task->quiet; i++) {
      char *printable = text_printable(self->notes.items[i]);
      emit_wrapped(stdout, 0, 2, printable);
      free(printable);
    }
    const arkbolt_outcome bad =
        stop_requested() ? ARKBOLT_OUTCOME_INTERRUPTED : ARKBOLT_OUTCOME_FAILED;
    if (store(self, status ? bad : ARKBOLT_OUTCOME_COMPLETE, error) != ARKBOLT_OK)
      status = ARKBOLT_FAILED;
    else if (!self->task->quiet && self->succeeded > 0)
      emit(stdout, "output: %s and %s\n", self->output, self->csv);
  }
  table_clear(&self->rows);
  list_clear(&self->methods);
  list_clear(&self->splittings);
  list_clear(&self->told);
  list_clear(&self->notes);
  free(self->measured_against);
  free(self->output);
  free(self->csv);
  return status;
}
