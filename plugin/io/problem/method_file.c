#include "io/problem/method_file.h"

#include "io/problem/method_cells.h"
#include "io/text/expression.h"

#include <math.h>
#include <stdlib.h>

#define MISTAKE(in, ...) REFUSE((in)->error, "", __VA_ARGS__)
#define NODE_TOLERANCE 1e-8

enum { MAX_STAGES = 32, MAX_CONSTANTS = 256 };
enum { WEIGHTS, EMBEDDING, NODES, VECTOR_KINDS };

static const char *const half_names[2] = {"explicit", "implicit"};
static const char *const vector_names[VECTOR_KINDS] = {"b", "embedding", "c"};

typedef struct row {
  int line, count; /* line 0: not given */
  double entries[MAX_STAGES];
} row;

typedef struct half {
  int line, stages;
  row matrix[MAX_STAGES], vectors[VECTOR_KINDS];
} half;

typedef struct reader {
  arkbolt_error *error;
  int line;
  half halves[2], *current;
  int constant_count;
  struct {
    char name[NAME_MAX_BYTES + 1];
    double value;
  } constants[MAX_CONSTANTS];
} reader;

static arkbolt_status find_constant(void *data, const char *name, int *found, double *value,
                                    arkbolt_error *error) {
  (void)error;
  const reader *const in = data;
  for (int i = 0; i < in->constant_count; i++) {
    if (strcmp(name, in->constants[i].name) == 0) {
      *found = 1;
      *value = in->constants[i].value;
    }
  }
  return ARKBOLT_OK;
}

static arkbolt_status evaluate(reader *in, char *text, double *value) {
  const constant_source constants = {find_constant, in};
  text = text_unquote(text);
  const arkbolt_status status = expression_value(text, &constants, value, in->error);
  if (status != ARKBOLT_OK)
    error_prefix(in->error, "\"%s\": ", text_excerpt(text).text);
  return status;
}

static arkbolt_status define_constant(reader *in, const char *name, char *text) {
  int found = 0;
  double value = 0;
  find_constant(in, name, &found, &value, NULL);
  if (found)
    return MISTAKE(in, "the constant %s is repeated", name);
  if (in->constant_count == MAX_CONSTANTS)
    return MISTAKE(in, "there are more constants than the limit of %d", MAX_CONSTANTS);
  TRY(expression_check_name(name, in->error));
  TRY(evaluate(in, text, &value));
  snprintf(in->constants[in->constant_count].name, NAME_MAX_BYTES + 1, "%s", name);
  in->constants[in->constant_count++].value = value;
  return ARKBOLT_OK;
}

/* Whether a space parts two entries: "1 -g" is two, but "1 - g" and "1 / 2" are one. */
static int space_separates(const char *start, const char *space) {
  const char *next = space;
  while (text_space(next))
    next += text_space(next);
  if (space == start || strchr("+-*/^", space[-1]) || strchr("*/^", *next) ||
      (space - start >= 3 && text_minus(space - 3) == 3))
    return 0;
  const size_t sign = *next == '+' ? 1 : text_minus(next);
  return !sign || !text_space(next + sign);
}

/* The first comma, or separating space, outside parentheses; else the end of the text. */
static char *find_separator(char *text, int commas) {
  int depth = 0;
  char *at = text;
  while (*at) {
    depth += (*at == '(') - (*at == ')');
    if (!depth && (commas ? *at == ',' : text_space(at) && space_separates(text, at)))
      break;
    if (!text_space(at))
      at++;
    else
      while (text_space(at))
        at += text_space(at);
  }
  return at;
}

static arkbolt_status read_row(reader *in, char *text, row *out) {
  out->line = in->line;
  const int commas = *find_separator(text, 1) != '\0';
  for (char *at = text; *at;) {
    char *const entry = at, *const end = find_separator(at, commas);
    for (at = end + (*end == ','); text_space(at);)
      at += text_space(at);
    *end = '\0';
    if (out->count == MAX_STAGES)
      return MISTAKE(in, "the row has more entries than the limit of %d stages", MAX_STAGES);
    TRY(evaluate(in, entry, &out->entries[out->count++]));
  }
  return ARKBOLT_OK;
}

static arkbolt_status read_heading(reader *in, char *line) {
  const size_t length = strlen(line);
  if (line[length - 1] != ']')
    return MISTAKE(in, "a heading ends with ]");
  line[length - 1] = '\0';
  const char *const name = text_trim(line + 1);
  if (text_spells(name, "constants") && !in->current)
    return ARKBOLT_OK;
  for (int i = 0; i < 2; i++) {
    if (!text_spells(name, half_names[i]))
      continue;
    in->current = &in->halves[i];
    if (in->current->line)
      return MISTAKE(in, "[%s] is repeated from line %d", half_names[i], in->current->line);
    in->current->line = in->line;
    return ARKBOLT_OK;
  }
  return MISTAKE(in,
                 "unexpected heading [%s]; constants come first, then [explicit] and [implicit]",
                 text_excerpt(name).text);
}

static arkbolt_status read_vector(reader *in, const char *name, char *text) {
  for (int i = 0; i < VECTOR_KINDS; i++) {
    row *const vector = &in->current->vectors[i];
    if (strcmp(name, vector_names[i]) != 0)
      continue;
    if (vector->line)
      return MISTAKE(in, "%s is repeated from line %d", name, vector->line);
    return read_row(in, text, vector);
  }
  return MISTAKE(in, "unknown row \"%s\"; a table has b, embedding and c, and constants come first",
                 text_excerpt(name).text);
}

static arkbolt_status read_line(reader *in, char *line) {
  line[strcspn(line, "#;")] = '\0';
  line = text_trim(line);
  if (!*line)
    return ARKBOLT_OK;
  if (*line == '[')
    return read_heading(in, line);
  char *const equals = strchr(line, '=');
  if (equals) {
    *equals = '\0';
    text_lower(line);
    return (in->current ? read_vector : define_constant)(in, text_trim(line),
                                                         text_unquote(equals + 1));
  }
  if (!in->current)
    return MISTAKE(in, "\"%s\": expected [explicit], [implicit] or a constant, name = value",
                   text_excerpt(line).text);
  if (in->current->stages == MAX_STAGES)
    return MISTAKE(in, "the matrix has more rows than the limit of %d stages", MAX_STAGES);
  return read_row(in, line, &in->current->matrix[in->current->stages++]);
}

/* Every row is full, or every row stops at the diagonal: a lost entry never becomes a zero. */
static arkbolt_status check_matrix(reader *in, const half *table, const char *name) {
  const int triangular = table->matrix[0].count == 1;
  const row *const nodes = &table->vectors[NODES];
  for (int i = 0; i < table->stages; i++) {
    const row *const stage = &table->matrix[i];
    const int wanted = triangular ? i + 1 : table->stages;
    in->line = stage->line;
    if (stage->count != wanted)
      return MISTAKE(in, "row %d of the %s matrix has %d entries, but %s %d", i + 1, name,
                     stage->count,
                     triangular ? "up to its diagonal it needs" : "the number of rows is", wanted);
    double sum = 0;
    for (int j = 0; j < stage->count; j++)
      sum += stage->entries[j];
    if (nodes->count == table->stages && fabs(sum - nodes->entries[i]) > NODE_TOLERANCE)
      return MISTAKE(in, "row %d of the %s matrix sums to %s, but its c is %s", i + 1, name,
                     text_number(sum).text, text_number(nodes->entries[i]).text);
  }
  return ARKBOLT_OK;
}

static arkbolt_status check_half(reader *in, const half *table, const char *name) {
  in->line = table->line;
  if (!table->line)
    return MISTAKE(in, "the [%s] table is missing", name);
  if (!table->stages)
    return MISTAKE(in, "the %s table has no matrix", name);
  if (!table->vectors[WEIGHTS].line)
    return MISTAKE(in, "the %s table lacks its weights, a row \"b = ...\"", name);
  TRY(check_matrix(in, table, name));
  for (int i = 0; i < VECTOR_KINDS; i++) {
    const row *const vector = &table->vectors[i];
    in->line = vector->line;
    if (vector->line && vector->count != table->stages)
      return MISTAKE(in, "%s has %d entries, but the %s matrix has %d stages", vector_names[i],
                     vector->count, name, table->stages);
  }
  return ARKBOLT_OK;
}

static const double *given(const half *table, int kind) {
  return table->vectors[kind].line ? table->vectors[kind].entries : NULL;
}

static arkbolt_status create_pair(reader *in, const arkbolt_api *api, const char *name,
                                  arkbolt_method **method) {
  const half *const halves = in->halves;
  const int stages = halves[0].stages;
  in->line = 0;
  if (halves[1].stages != stages)
    return MISTAKE(in, "the explicit table has %d stages and the implicit one %d; they must agree",
                   stages, halves[1].stages);
  double matrices[2][MAX_STAGES * MAX_STAGES];
  for (int h = 0; h < 2; h++)
    for (int i = 0; i < stages; i++)
      memcpy(&matrices[h][i * stages], halves[h].matrix[i].entries,
             (size_t)stages * sizeof(double));
  const char *const slash = strrchr(name, '/');
  const snippet label = text_excerpt(slash ? slash + 1 : name);
  const arkbolt_coefficients pair = {.size = sizeof pair,
                                     .name = label.text,
                                     .stages = stages,
                                     .explicit_a = matrices[0],
                                     .explicit_b = given(&halves[0], WEIGHTS),
                                     .explicit_embedding = given(&halves[0], EMBEDDING),
                                     .implicit_a = matrices[1],
                                     .implicit_b = given(&halves[1], WEIGHTS),
                                     .implicit_embedding = given(&halves[1], EMBEDDING)};
  return api->method_create(&pair, method, in->error);
}

/* `separator` is that of a spreadsheet's cells, or 0. */
static arkbolt_status parse_as(const arkbolt_api *api, const char *text, char separator,
                               const char *name, arkbolt_method **method, arkbolt_error *error) {
  reader *const in = calloc(1, sizeof *in);
  char *const copy = strdup(text);
  if (!in || !copy) {
    free(in);
    free(copy);
    return NO_MEMORY(error);
  }
  in->error = error;
  arkbolt_status status = ARKBOLT_OK;
  char *cursor = copy;
  for (char *line; status == ARKBOLT_OK && (line = text_next_line(&cursor));) {
    in->line++;
    status =
        read_line(in, separator ? method_cells_plain_line(line, separator, !in->current) : line);
  }
  for (int i = 0; status == ARKBOLT_OK && i < 2; i++)
    status = check_half(in, &in->halves[i], half_names[i]);
  if (status == ARKBOLT_OK)
    status = create_pair(in, api, name, method);
  if (status != ARKBOLT_OK && in->line)
    error_at_line(error, name, in->line);
  else if (status != ARKBOLT_OK)
    error_prefix(error, "%s: ", name);
  free(copy);
  free(in);
  return status;
}

/* In a plain file a semicolon starts a comment, so that reading keeps its turn. */
arkbolt_status method_parse(const arkbolt_api *api, const char *text, const char *name,
                            arkbolt_method **method, arkbolt_error *error) {
  *method = NULL;
  const char separator = method_cells_separator(text);
  const arkbolt_status status = parse_as(api, text, separator, name, method, error);
  if (status == ARKBOLT_BAD_INPUT && separator &&
      parse_as(api, text, 0, name, method, NULL) == ARKBOLT_OK)
    return ARKBOLT_OK;
  return status;
}

arkbolt_status arkbolt_method_read(const arkbolt_api *api, const char *name,
                                   arkbolt_method **method, arkbolt_error *error) {
  *method = NULL;
  const char *const path = text_after(name, "file:");
  if (!path)
    return api->method_load(name, method, error);
  char *text = NULL;
  TRY(arkbolt_text_read(path, &text, error));
  const arkbolt_status status = method_parse(api, text, path, method, error);
  free(text);
  return status;
}
