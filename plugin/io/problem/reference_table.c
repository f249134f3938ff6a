/* Another solver's profile, as a table in the units of an input. */
#include "io/problem/input.h"
#include "io/text/data_table.h"

static arkbolt_status check_column(const table *rows, const char *name, const char *quantity,
                                   arkbolt_error *error) {
  if (rows->has_bad_start)
    return REFUSE(error, "", "%s has a damaged first row%s", name, rows->bad_row);
  if (label_names_other(&rows->labels[VALUE_COLUMN], quantity, 1))
    return REFUSE(error, "", "%s has a column \"%s\", but none called %s", name,
                  rows->labels[VALUE_COLUMN].name.text, quantity);
  return ARKBOLT_OK;
}

arkbolt_status arkbolt_input_table(const arkbolt_input *input, const char *text, const char *name,
                                   const char *quantity, size_t *count, double **x, double **values,
                                   arkbolt_error *error) {
  *count = 0;
  *x = *values = NULL;
  const int is_density = strcmp(quantity, "density") == 0;
  if (!is_density && strcmp(quantity, "flux") != 0)
    return REFUSE(error, "", "a table is read for its density or its flux");
  arkbolt_units units = {.size = sizeof units, .x.scale = 1, .density.scale = 1, .flux.scale = 1};
  if (input)
    TRY(arkbolt_input_units(input, &units, error));
  const arkbolt_unit unit = is_density ? units.density : units.flux;
  const table_request request = {name,
                                 quantity,
                                 USES_X,
                                 units.is_device ? CRYSTAL_SILICON : CRYSTAL_NONE,
                                 unit.text,
                                 .is_result = 1,
                                 .is_optional = !is_density};
  table *rows = NULL;
  arkbolt_status status = table_create(text, &request, &rows, error);
  if (!rows)
    return status;
  status = check_column(rows, name, quantity, error);
  for (size_t i = 0; i < rows->count; i++) {
    rows->columns[X_COLUMN][i] /= units.x.scale;
    rows->columns[VALUE_COLUMN][i] /= unit.scale;
  }
  if (status == ARKBOLT_OK) {
    *count = rows->count;
    *x = rows->columns[X_COLUMN];
    *values = rows->columns[VALUE_COLUMN];
    rows->columns[X_COLUMN] = rows->columns[VALUE_COLUMN] = NULL;
  }
  table_destroy(rows);
  return status;
}
