/* arkbolt methods: what the coefficients of each pair imply. */
#include "command/support/commands.h"
#include "command/support/report_table.h"

#include <math.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

/* An amplification this small is that of an L-stable table, from rounded coefficients. */
static const double ROUND_OFF = 1e-10;

static const column columns[] = {
    {"method", COLUMN_TEXT, NULL},
    {"stages", COLUMN_COUNT, NULL},
    {"order", COLUMN_COUNT, NULL},
    {"embedded", COLUMN_TEXT, NULL},
    {"type", COLUMN_TEXT, NULL},
    {"explicit-SA", COLUMN_TEXT, NULL},
    {"implicit-SA", COLUMN_TEXT, NULL},
    {"R(inf)", COLUMN_BRIEF, NULL},
    {"diffusion-limit", COLUMN_TEXT, NULL},
};

static const char legend[] =
    "\n"
    "embedded: the order of the embedding, which adaptive steps need\n"
    "SA: that half is stiffly accurate\n"
    "R(inf): the implicit half's amplification at infinity\n"
    "diffusion-limit: type A, or CK or ARS with both halves stiffly accurate\n";

char *method_value(const arkbolt_api *api, const char *word) {
  if (!strncasecmp(word, "file:", 5))
    return text_format("file:%s", word + 5);
  arkbolt_method *method = NULL;
  const bool path_like = strpbrk(word, "/.") != NULL;
  if (!(path_like && access(word, F_OK) == 0) &&
      api->method_load(word, &method, NULL) == ARKBOLT_OK) {
    arkbolt_method_info info = {.size = sizeof info};
    api->method_describe(method, &info);
    char *name = text_format("%s", info.name);
    api->method_destroy(method);
    return name;
  }
  return text_format("%s%s", path_like || access(word, F_OK) == 0 ? "file:" : "", word);
}

static const char *yes_or_no(int holds) {
  return holds ? "yes" : "no";
}

static arkbolt_status add_method(const arkbolt_api *api, const char *word, table *rows,
                                 arkbolt_error *error) {
  arkbolt_method *method = NULL;
  char *value = method_value(api, word);
  const arkbolt_status status = arkbolt_method_read(api, value, &method, error);
  free(value);
  TRY(status);
  arkbolt_method_info info = {.size = sizeof info};
  api->method_describe(method, &info);
  table_text(rows, info.name);
  table_number(rows, info.stages);
  table_number(rows, info.order);
  table_text(rows, info.embedded_order ? numeral_of(info.embedded_order).text : "none");
  table_text(rows, info.type);
  table_text(rows, yes_or_no(info.explicit_stiffly_accurate));
  table_text(rows, yes_or_no(info.implicit_stiffly_accurate));
  table_number(rows, fabs(info.amplification) < ROUND_OFF ? 0 : info.amplification);
  table_text(rows, yes_or_no(info.diffusion_limit));
  api->method_destroy(method);
  return ARKBOLT_OK;
}

static arkbolt_status add_methods(const job *task, table *rows, arkbolt_error *error) {
  const list *named = &task->arguments->operands;
  for (int i = 0; i < named->count; i++)
    TRY(add_method(task->api, named->items[i], rows, error));
  for (int i = 0; named->count == 0 && task->api->method_name(i); i++)
    TRY(add_method(task->api, task->api->method_name(i), rows, error));
  return ARKBOLT_OK;
}

static arkbolt_status perform_methods(const job *task, arkbolt_error *error) {
  table rows = {0};
  for (int i = 0; i < LENGTH(columns); i++)
    table_column(&rows, columns[i], NULL);
  const arkbolt_status status = add_methods(task, &rows, error);
  if (status == ARKBOLT_OK) {
    table_print(&rows);
    emit(stdout, "%s", legend);
  }
  table_clear(&rows);
  return status;
}

const command command_methods = {
    .name = "methods",
    .operands = METHOD_NAMES,
    .usage = "[NAME | file:PATH | PATH]...",
    .summary = "every table: order, embedding, type, stiff accuracy",
    .description = "Prints the properties of IMEX pairs, computed from their coefficients: of "
                   "every built-in pair, or of those named, table files included.",
    .example = "arkbolt methods bpr353 ark436l2sa",
    .perform = perform_methods,
};
