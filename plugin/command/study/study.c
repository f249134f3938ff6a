#include "command/study/study.h"

#include "command/support/paths.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* A study only needs its grids roughly, and is waited for. */
static const double STUDY_BUDGET = 1e10;

const char *method_path(const char *method) {
  static const char prefix[] = "file:";
  return method && !strncmp(method, prefix, strlen(prefix)) ? method + strlen(prefix) : NULL;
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
  static const char *const names[] = {"auto", "none", "relaxation", "diffusion", "transport"};
  TRY(list_split(&self->splittings, "--implicit", text, error));
  for (int i = 0; i < self->splittings.count; i++) {
    bool known = false;
    for (int k = 0; k < LENGTH(names); k++)
      known = known || !strcasecmp(self->splittings.items[i], names[k]);
    if (!known)
      return REFUSE(error, "",
                    "--implicit '%s': must be auto, none, relaxation, diffusion or transport",
                    self->splittings.items[i]);
  }
  return ARKBOLT_OK;
}

arkbolt_status study_begin(study *self, arkbolt_error *error) {
  const job *task = self->task;
  const char *const *given = task->arguments->value;
  self->units.size = sizeof self->units;
  TRY(arkbolt_input_units(task->input, &self->units, error));
  for (int i = 0; i < self->rows.width && self->units.is_device; i++)
    self->column_units[i] =
        strcmp(self->rows.columns[i].name, "step") ? NULL : self->units.time.text;
  self->rows.units = self->column_units;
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
  if (given[OPTION_IMPLICIT])
    TRY(read_splittings(self, given[OPTION_IMPLICIT], error));
  else
    list_add(&self->splittings, text_format("%s", setting_text(task->input, "time.implicit")));
  TRY(path_check_output(task, self->output, error));
  TRY(path_check_table(task, self->csv, is_csv ? NULL : "status", error));
  self->bar = progress_start(task->quiet);
  return ARKBOLT_OK;
}

static arkbolt_status check_epsilon(const job *task, double epsilon, arkbolt_error *error) {
  list overrides = {0};
  list_add(&overrides, text_format("model.epsilon=%s", numeral_of(epsilon).text));
  list_add(&overrides, text_format("time.method=bpr353"));
  list_add(&overrides, text_format("time.implicit=transport"));
  simulation sim;
  const arkbolt_status status = simulation_create(task, "--eps", &overrides, &sim, error);
  simulation_destroy(&sim);
  list_clear(&overrides);
  return status;
}

arkbolt_status study_epsilons(const study *self, const char *fallback, numbers *found,
                              arkbolt_error *error) {
  const job *task = self->task;
  if (self->units.is_device && task->arguments->value[OPTION_EPS])
    return REFUSE(error, "",
                  "--eps: a device's mean free path follows from its mobility and length. "
                  "Change those with --set");
  TRY(numbers_read(task, OPTION_EPS, fallback, found, error));
  for (int i = 0; i < found->count; i++)
    TRY(check_epsilon(task, found->values[i], error));
  return ARKBOLT_OK;
}

/* A search that fails leaves the first choice. */
static arkbolt_status search_grids(const job *task, simulation *sim, arkbolt_error *error) {
  TRY(simulation_create_quick(task, STUDY_BUDGET, sim, error));
  if (!sim->solution->has_open_grids)
    return ARKBOLT_OK;
  if (setting_number(task->input, "grid.tolerance") > 0)
    (void)simulation_solve(sim, NULL);
  if (stop_requested())
    return FAIL(error, ARKBOLT_CODE_STOPPED, "interrupted");
  return arkbolt_simulation_name_grids(sim->run, task->input, error);
}

arkbolt_status study_name_grids(study *self, arkbolt_error *error) {
  static const char *const equal_cells[] = {"grid.spacing=1"}; /* as `diffusion` needs */
  arkbolt_input *input = self->task->input;
  for (int i = 0; i < self->splittings.count; i++)
    if (!strcasecmp(self->splittings.items[i], "diffusion") &&
        arkbolt_input_is_open(input, "grid.spacing"))
      TRY(arkbolt_input_set(input, "chosen", 1, equal_cells, error));
  progress_note(&self->bar, "choosing the grids...");
  simulation sim;
  const arkbolt_status status = search_grids(self->task, &sim, error);
  simulation_destroy(&sim);
  return status;
}

void study_avoid_auto(study *self) {
  for (int i = 0; i < self->splittings.count; i++)
    if (!strcasecmp(self->splittings.items[i], "auto")) {
      free(self->splittings.items[i]);
      self->splittings.items[i] = text_format("transport");
    }
}

double study_plain_step(const study *self, const char *splitting) {
  enum { PLAIN_STEPS = 16 };
  const job *task = self->task;
  const bool stepped =
      setting_is_given(task->input, "time.step") || setting_is_given(task->input, "time.cfl");
  const double end = setting_number(task->input, "time.end");
  const double records = fmax(1, setting_number(task->input, "output.snapshots"));
  double step = end / (records * ceil(PLAIN_STEPS / records));
  if (!stepped && (!strcasecmp(splitting, "transport") || !strcasecmp(splitting, "auto")))
    return step;
  list overrides = {0};
  list_add(&overrides, text_format("time.method=bpr353"));
  list_add(&overrides, text_format("time.implicit=%s", splitting));
  if (!stepped)
    list_add(&overrides, text_format("time.cfl=0.5"));
  simulation sim;
  arkbolt_error ignored;
  if (simulation_create(task, self->kind, &overrides, &sim, &ignored) == ARKBOLT_OK)
    step = fmin(end, sim.settings.step * self->units.time.scale);
  simulation_destroy(&sim);
  list_clear(&overrides);
  return step;
}

const char *study_time_unit(const study *self) {
  return self->units.is_device ? " ps" : "";
}

void study_print_rows(study *self, const char *const *names) {
  progress_hide(&self->bar);
  const table *rows = &self->rows;
  if (self->task->quiet || rows->filled == 0)
    return;
  const int height = rows->filled / rows->width;
  column *columns = allocate((size_t)rows->width, sizeof *columns);
  int *source = allocate((size_t)rows->width, sizeof *source);
  const char *units[MOST_COLUMNS] = {NULL};
  table view = {
      .columns = columns, .units = units, .cells = allocate((size_t)rows->filled, sizeof(cell))};
  for (; *names; names++)
    for (int index = 0; index < rows->width; index++)
      if (!strcmp(rows->columns[index].name, *names)) {
        columns[view.width] = rows->columns[index];
        units[view.width] = self->column_units[index];
        source[view.width++] = index;
      }
  for (int row = 0; row < height; row++)
    for (int index = 0; index < view.width; index++)
      view.cells[view.filled++] = rows->cells[row * rows->width + source[index]];
  table_print(&view);
  free(view.cells);
  free(source);
  free(columns);
}

static arkbolt_status store(study *self, arkbolt_outcome outcome, arkbolt_error *error) {
  char *problem = NULL;
  TRY(arkbolt_input_text(self->task->input, self->task->api, NULL, &problem, error));
  dataset file = dataset_create(self->output, self->kind, problem);
  free(problem);
  dataset_label(&file, NC_GLOBAL, "status", outcome_name(outcome));
  if (self->measured_against)
    dataset_label(&file, NC_GLOBAL, "reference", self->measured_against);
  table_write_netcdf(&self->rows, &file);
  const bool worth_keeping = self->succeeded > 0; /* failures alone do not replace an old study */
  TRY(worth_keeping ? dataset_close(&file, error) : dataset_abandon(&file, error));
  if (!worth_keeping && path_exists(self->csv))
    return ARKBOLT_OK;
  return table_write_csv(&self->rows, self->csv, error);
}

static void print_wrapped(const char *text) {
  enum { WIDTH = 100 };
  for (const char *indent = ""; *text; indent = "  ") {
    size_t length = strlen(text);
    if (length > WIDTH) {
      for (length = WIDTH; length > 0 && text[length] != ' ';)
        length--;
      length = length > 0 ? length : strcspn(text, " ") + (text[0] == ' ');
    }
    emit(stdout, "%s%.*s\n", indent, (int)length, text);
    text += length + (text[length] == ' ');
  }
}

static void print_notes(const study *self) {
  emit(stdout, "\n");
  for (int i = 0; i < self->notes.count; i++) {
    char *printable = text_printable(self->notes.items[i]);
    print_wrapped(printable);
    free(printable);
  }
}

arkbolt_status study_end(study *self, arkbolt_status status, arkbolt_error *error) {
  progress_hide(&self->bar);
  if (self->rows.filled > 0) {
    if (!self->task->quiet)
      print_notes(self);
    if (store(self, outcome_of(status), error) != ARKBOLT_OK)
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
