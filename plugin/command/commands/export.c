/* arkbolt export: a result as a CSV table. */
#include "command/support/output.h"
#include "command/support/paths.h"
#include "command/support/report_table.h"
#include "command/support/variables.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct selection {
  dataset *file;
  size_t records, cells, columns; /* of the cells, in two dimensions */
  table rows;
  variable sources[MOST_COLUMNS];
  int ranks[MOST_COLUMNS]; /* within a record: 0, 1 along x or y, or 2 */
  list words;              /* the names and units of the columns */
} selection;

/* Adds a variable, if the file has it. */
static void add_column(selection *self, const char *name, int rank) {
  const variable found = dataset_variable(self->file, name);
  if (found.id < 0 || self->rows.width == MOST_COLUMNS)
    return;
  self->sources[self->rows.width] = found;
  self->ranks[self->rows.width] = rank;
  dataset_column(self->file, found, name, &self->rows, &self->words);
}

static void add_columns(selection *self, const char *const *names, int rank) {
  for (; *names; names++)
    add_column(self, *names, rank);
}

#define NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})

static void select_profiles(selection *self) {
  add_columns(self, NAMES("parameter", "parameter2"), 0);
  add_columns(self, NAMES("x", "y"), 1);
  add_columns(self,
              NAMES("density", "doping", "flux", "flux_y", "potential", "field", "field_y",
                    "velocity", "velocity_y", "temperature", "energy", "upper_share"),
              self->columns ? 2 : 1);
}

static void select_history(selection *self, bool is_sweep) {
  add_columns(self, is_sweep ? NAMES("parameter", "parameter2") : NAMES("time"), 0);
  if (self->cells == 1 && !self->columns) /* a uniform material */
    add_columns(self, NAMES("velocity", "energy", "upper_share"), 0);
  char name[NC_MAX_NAME + 1] = "";
  for (int id = 0; nc_inq_varname(self->file->id, id, name) == NC_NOERR; id++)
    if (self->columns && (strstr(name, "current_") == name || strstr(name, "voltage_") == name))
      add_column(self, name, 0);
  add_columns(
      self, NAMES("current", "terminal_current", "voltage", "flux_left", "flux_right", "mass"), 0);
  if (is_sweep)
    add_columns(self, NAMES("time", "error_density", "error_flux"), 0);
  add_columns(self,
              NAMES("residual", "steps", "rejected_steps", "explicit_evals", "implicit_evals",
                    "factorizations", "wall_seconds", "case_status", "warning_names"),
              0);
}

/* Where a column has its value for a cell; with the count of cells, how many it has. */
static size_t place_in(const selection *self, int k, size_t index) {
  if (self->ranks[k] != 1 || !self->columns)
    return self->ranks[k] ? index : index == self->cells;
  if (strcmp(self->rows.columns[k].name, "y") == 0)
    return index / self->columns;
  return index == self->cells ? self->columns : index % self->columns;
}

/* One row, or one for each cell. A failed case, and the padding of a smaller grid, have no density
 * and give none. */
static void add_rows(selection *self, size_t record) {
  const int width = self->rows.width;
  double *values[MOST_COLUMNS] = {NULL};
  const double *density = NULL;
  for (int k = 0; k < width; k++) {
    if (!self->sources[k].is_text)
      values[k] = dataset_values(self->file, self->sources[k], self->ranks[k], record,
                                 place_in(self, k, self->cells));
    if (values[k] && self->ranks[k] && !strcmp(self->rows.columns[k].name, "density"))
      density = values[k];
  }
  for (size_t i = 0; i < (density ? self->cells : 1); i++)
    for (int k = 0; k < width && !(density && isnan(density[i])); k++) {
      char *text = values[k] ? NULL : dataset_text(self->file, self->sources[k], record);
      if (values[k])
        table_number(&self->rows, values[k][place_in(self, k, i)]);
      else
        table_text(&self->rows, text);
      free(text);
    }
  for (int k = 0; k < width; k++)
    free(values[k]);
}

/* A stored problem names each of its tables as "inline:NAME". */
static arkbolt_status check_not_a_table_of(const dataset *file, const char *path,
                                           arkbolt_error *error) {
  char *problem = dataset_attribute(file, NC_GLOBAL, "problem");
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

/* A table has no place for them. */
static void pass_on_warnings(const dataset *file) {
  char *status = dataset_attribute(file, NC_GLOBAL, "status");
  char *lines = dataset_attribute(file, NC_GLOBAL, "warnings"), *rest = NULL;
  if (*status && strcmp(status, "complete") != 0)
    tell("warning", "%s is marked '%s'", file->path, status);
  for (char *line = strtok_r(lines, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest))
    tell("warning", "%s has the warning %s", file->path, line);
  free(lines);
  free(status);
}

static arkbolt_status export_file(const job *task, selection *chosen, const char *output,
                                  arkbolt_error *error) {
  dataset *file = chosen->file;
  const variable density = dataset_variable(file, "density");
  const bool is_result = density.id >= 0, is_sweep = dataset_variable(file, "parameter").id >= 0;
  const bool profiles = is_result && !task->arguments->value[OPTION_HISTORY];
  chosen->records = density.lengths[0];
  chosen->columns = density.rank == 3 ? density.lengths[2] : 0;
  chosen->cells = density.lengths[1] * density.lengths[2];
  if (profiles)
    select_profiles(chosen);
  else if (is_result)
    select_history(chosen, is_sweep);
  else
    dataset_table(file, &chosen->rows, &chosen->words);
  const size_t first = profiles && !is_sweep ? chosen->records - 1 : 0;
  for (size_t record = first; record < chosen->records && !file->code; record++)
    add_rows(chosen, record);
  TRY(dataset_status(file, error));
  const table *rows = &chosen->rows;
  if (rows->filled == 0)
    return REFUSE(error, "", "%s holds no %s to export", file->path,
                  is_sweep ? "complete case" : "record");
  /* What tells an earlier export, of either kind, from a table of the user's. */
  const char *mark = is_result ? "flux" : rows->columns[rows->width - 1].name;
  TRY(check_not_a_table_of(file, output, error));
  TRY(path_check_table(task, output, task->arguments->value[OPTION_OUTPUT] ? NULL : mark, error));
  TRY(table_write_csv(rows, output, error));
  pass_on_warnings(file);
  return ARKBOLT_OK;
}

static arkbolt_status perform_export(const job *task, arkbolt_error *error) {
  dataset file;
  TRY(dataset_open(task->path, &file, error));
  char *output = path_of_output(task, ".csv");
  selection chosen = {.file = &file};
  const arkbolt_status status = export_file(task, &chosen, output, error);
  table_clear(&chosen.rows);
  list_clear(&chosen.words);
  (void)dataset_close(&file, NULL);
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
                   "units in the header. A study, a step log or an admittance gives its rows.",
    .options = options,
    .example = "arkbolt export diode.nc\n"
               "arkbolt export diode.nc --history -o current.csv",
    .perform = perform_export,
};
