/* arkbolt export: a result as a CSV table. */
#include "command/support/output.h"
#include "command/support/paths.h"
#include "command/support/report_table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_COLUMNS = 64 };

/* A variable of the file as a column. */
typedef struct source {
  char *variable, *name, *unit;
  int rank;     /* that it has within a record: 0, or 1 along x */
  bool is_text; /* then its rank is 0 */
} source;

typedef struct selection {
  dataset *file;
  size_t records;
  int width;
  source sources[MOST_COLUMNS];
} selection;

/* Adds a variable, if the file has it. A sweep's parameter is called by its key. */
static void add_column(selection *self, const char *variable, int rank) {
  if (!dataset_has(self->file, variable) || self->width == MOST_COLUMNS)
    return;
  char *attribute = text_format("%s_key", variable);
  char *name = dataset_attribute(self->file, attribute);
  free(attribute);
  if (!*name) {
    free(name);
    name = text_format("%s", variable);
  }
  self->sources[self->width++] =
      (source){text_format("%s", variable), name, dataset_unit(self->file, variable), rank,
               dataset_is_text(self->file, variable)};
}

static void add_columns(selection *self, const char *const *variables, int rank) {
  for (; *variables; variables++)
    add_column(self, *variables, rank);
}

#define NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})

static void select_profiles(selection *self) {
  add_columns(self, NAMES("parameter", "parameter2"), 0);
  add_columns(
      self,
      NAMES("x", "density", "doping", "flux", "potential", "field", "velocity", "temperature"), 1);
}

static void select_history(selection *self, bool is_sweep) {
  add_columns(self, is_sweep ? NAMES("parameter", "parameter2") : NAMES("time"), 0);
  add_columns(self, NAMES("current", "flux_left", "flux_right", "mass"), 0);
  if (is_sweep)
    add_columns(self, NAMES("time", "error_density", "error_flux"), 0);
  add_columns(self,
              NAMES("residual", "steps", "rejected_steps", "explicit_evals", "implicit_evals",
                    "factorizations", "wall_seconds", "case_status", "warning_names"),
              0);
}

/* A study or a step log is a table already. */
static void select_all(selection *self) {
  int count = 0;
  (void)dataset_ok(self->file, nc_inq_nvars(self->file->id, &count));
  for (int i = 0; i < count; i++) {
    char name[NC_MAX_NAME + 1] = "";
    if (!dataset_ok(self->file, nc_inq_varname(self->file->id, i, name)))
      break;
    if (i == 0)
      self->records = dataset_extent(self->file, name, 0);
    if (dataset_rank(self->file, name) == 1 + dataset_is_text(self->file, name) &&
        dataset_extent(self->file, name, 0) == self->records)
      add_column(self, name, 0);
  }
}

static void add_history_rows(const selection *self, table *rows) {
  double *values[MOST_COLUMNS] = {NULL};
  for (int k = 0; k < self->width; k++)
    if (!self->sources[k].is_text)
      values[k] = dataset_numbers(self->file, self->sources[k].variable, self->records);
  for (size_t row = 0; row < self->records; row++)
    for (int k = 0; k < self->width; k++) {
      if (values[k]) {
        table_number(rows, values[k][row]);
        continue;
      }
      char *text = dataset_text(self->file, self->sources[k].variable, row);
      table_text(rows, text);
      free(text);
    }
  for (int k = 0; k < self->width; k++)
    free(values[k]);
}

/* A failed case, and the padding of a smaller grid, have no density and give no rows. */
static void add_profile_rows(const selection *self, size_t record, table *rows) {
  const size_t cells = dataset_extent(self->file, "density", 1);
  double *density = dataset_row(self->file, "density", record, cells);
  double *values[MOST_COLUMNS] = {NULL};
  for (int k = 0; k < self->width; k++) {
    const source *from = &self->sources[k];
    values[k] =
        dataset_of_record(self->file, from->variable, from->rank, record, from->rank ? cells : 1);
  }
  for (size_t i = 0; i < cells && !isnan(density[i]); i++)
    for (int k = 0; k < self->width; k++)
      table_number(rows, values[k][self->sources[k].rank ? i : 0]);
  for (int k = 0; k < self->width; k++)
    free(values[k]);
  free(density);
}

/* A stored problem names each of its tables as "inline:NAME". */
static arkbolt_status check_not_a_table_of(const dataset *file, const char *path,
                                           arkbolt_error *error) {
  char *problem = dataset_attribute(file, "problem");
  char *mention = text_format("inline:%s", path_name(path));
  const bool named = path_exists(path) && strstr(problem, mention);
  free(mention);
  free(problem);
  if (named)
    return REFUSE(error, "",
                  "%s is an input table of %s and would be overwritten; name another output", path,
                  file->path);
  return ARKBOLT_OK;
}

static arkbolt_status write_table(const job *task, const selection *chosen, bool profiles,
                                  const char *output, arkbolt_error *error) {
  dataset *file = chosen->file;
  column columns[MOST_COLUMNS];
  const char *units[MOST_COLUMNS];
  for (int k = 0; k < chosen->width; k++) {
    columns[k] = (column){chosen->sources[k].name, COLUMN_PRECISE, NULL};
    units[k] = chosen->sources[k].unit;
  }
  table rows = {.columns = columns, .width = chosen->width, .units = units};
  const size_t first = dataset_has(file, "parameter") ? 0 : chosen->records - 1;
  for (size_t record = first; profiles && record < chosen->records; record++)
    add_profile_rows(chosen, record, &rows);
  if (!profiles)
    add_history_rows(chosen, &rows);
  /* What tells an earlier export, of either kind, from a table of the user's. */
  const char *mark = dataset_has(file, "density") ? "flux" : columns[chosen->width - 1].name;
  arkbolt_status status = dataset_status(file, error);
  if (status == ARKBOLT_OK && rows.filled == 0)
    status = REFUSE(error, "", "%s holds no complete case to export", file->path);
  if (status == ARKBOLT_OK)
    status = check_not_a_table_of(file, output, error);
  if (status == ARKBOLT_OK)
    status =
        path_check_table(task, output, task->arguments->value[OPTION_OUTPUT] ? NULL : mark, error);
  if (status == ARKBOLT_OK)
    status = table_write_csv(&rows, output, error);
  table_clear(&rows);
  return status;
}

/* A table has no place for them. */
static void pass_on_doubts(const dataset *file) {
  char *status = dataset_attribute(file, "status");
  char *names = dataset_warning_names(file);
  if (*status && strcmp(status, "complete") != 0)
    tell("warning", "%s is marked '%s'", file->path, status);
  if (*names)
    tell("warning", "%s has warnings: %s; its attribute `warnings` gives them in full", file->path,
         names);
  free(names);
  free(status);
}

static arkbolt_status export_file(const job *task, dataset *file, const char *output,
                                  arkbolt_error *error) {
  const bool is_result = dataset_has(file, "density");
  const bool profiles = is_result && !task->arguments->value[OPTION_HISTORY];
  selection chosen = {.file = file, .records = is_result ? dataset_extent(file, "density", 0) : 0};
  if (profiles)
    select_profiles(&chosen);
  else if (is_result)
    select_history(&chosen, dataset_has(file, "parameter"));
  else
    select_all(&chosen);
  arkbolt_status status = dataset_status(file, error);
  if (status == ARKBOLT_OK && (!chosen.records || !chosen.width))
    status = REFUSE(error, "", "%s holds no record to export", file->path);
  if (status == ARKBOLT_OK)
    status = write_table(task, &chosen, profiles, output, error);
  if (status == ARKBOLT_OK)
    pass_on_doubts(file);
  for (int k = 0; k < chosen.width; k++) {
    free(chosen.sources[k].variable);
    free(chosen.sources[k].name);
    free(chosen.sources[k].unit);
  }
  return status;
}

static arkbolt_status perform_export(const job *task, arkbolt_error *error) {
  dataset file;
  TRY(dataset_open(task->path, &file, error));
  char *output = path_of_output(task, ".csv");
  const arkbolt_status status = export_file(task, &file, output, error);
  arkbolt_error ignored;
  (void)dataset_close(&file, &ignored);
  if (status == ARKBOLT_OK && !task->quiet && !output_is_stream(output))
    emit(stdout, "output: %s\n", output);
  free(output);
  return status;
}

static const option_use options[] = {
    {OPTION_OUTPUT, "OUT.csv", "the table, or - for standard output (default: OUT.csv, here)",
     false},
    {OPTION_HISTORY, NULL, "the current, the end fluxes, the mass and the costs of every record",
     false},
    QUIET_OPTION,
    {0},
};

const command command_export = {
    .name = "export",
    .operands = RESULT_FILE,
    .usage = "OUT.nc [OPTIONS]",
    .summary = "write a result as a CSV table",
    .description = "Writes the last profiles of a run, or those of every case of a sweep, with "
                   "units in the header. A study or a step log gives its rows.",
    .options = options,
    .example = "arkbolt export diode.nc\n"
               "arkbolt export diode.nc --history -o current.csv",
    .perform = perform_export,
};
