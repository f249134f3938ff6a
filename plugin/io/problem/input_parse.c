/* Reads a problem file: [sections], key = value, and the tables that it holds. */
#include "io/problem/input.h"

#include <stdlib.h>

enum { LONGEST_SECTION = 48, LONGEST_KEY = 100 };

typedef struct reader {
  arkbolt_input *input;
  arkbolt_error *error;
  const char *section;
  char *cursor;
  int line;
  char *value; /* the last one */
  int value_line;
} reader;

static void cut_comment(char *value) {
  while (text_space(value))
    value += text_space(value);
  const char *const name = value_file_name(value);
  char *at = name ? value + (name - value) : value;
  while (text_space(at) && !strchr(";#", at[text_space(at)]))
    at += text_space(at);
  char *const after = text_after_quotation(at);
  /* A bare path may hold ; and #, so its comment needs a space before it. */
  int may_start = !name || after;
  for (at = after ? after : at; *at && !(may_start && (*at == ';' || *at == '#'));) {
    const size_t space = text_space(at);
    may_start = !name || after || space;
    at += space ? space : 1;
  }
  *at = '\0';
}

/* Takes the lines that start with "|" as the contents of the file that a key names. */
static arkbolt_status read_inline(reader *in, const char *name) {
  const int index = input_find(in->input, name);
  assignment *const slot = index < 0 ? NULL : &in->input->assignments[index];
  if (!slot || !slot->value || !text_after(slot->value, "inline:") ||
      input_contents(in->input, index))
    return REFUSE(in->error, "", "[inline %s] must come once, after that key is set to inline:NAME",
                  text_excerpt(name).text);
  char *const start = in->cursor, *out = start;
  for (char *bar; *(bar = in->cursor + strspn(in->cursor, " \t")) == '|'; in->line++) {
    in->cursor = bar;
    const char *const line = text_next_line(&in->cursor);
    const char *const text = line + (line[1] == ' ' ? 2 : 1);
    const size_t length = strlen(text);
    memmove(out, text, length + 1);
    out += length;
    *out++ = '\n';
  }
  char *const contents = strndup(start, (size_t)(out - start));
  attachment_fill(slot->attached, contents);
  return contents ? ARKBOLT_OK : NO_MEMORY(in->error);
}

static arkbolt_status read_section(reader *in, char *line) {
  line[strcspn(line, ";#")] = '\0';
  line = text_trim(line);
  char *const end = strchr(line, ']');
  if (!end || end[1] || end - line > LONGEST_SECTION)
    return REFUSE(in->error, "", "\"%s\": expected a [section] alone on its line",
                  text_excerpt(line).text);
  *end = '\0';
  in->section = text_unquote(line + 1);
  const char *const inlined = text_after(in->section, "inline ");
  return inlined ? read_inline(in, inlined) : ARKBOLT_OK;
}

/* Whether the `length` bytes that stand where a key should are rather more of the last value. */
static int continues_value(const reader *in, const char *line, size_t length) {
  if (!in->value || in->value_line != in->line - 1)
    return 0;
  const int has_value = line[length] == '=' || line[length] == ':';
  const size_t last = strlen(in->value);
  if (!has_value && last && strchr("+-*/^(,?:&|<>\\", in->value[last - 1]))
    return 1;
  return strcspn(line, "+*/^()?&|<>!") < length || is_digit(*line) || text_minus(line) ||
         *line == ':';
}

static arkbolt_status store(reader *in, const char *name) {
  int index = 0;
  TRY(input_find_or_add(in->input, name, &index, in->error));
  const assignment *const slots = in->input->assignments;
  if (slots[index].value)
    return REFUSE(in->error, slots[index].key, "repeated key; line %d already sets it to %s",
                  slots[index].line, text_excerpt(slots[index].value).text);
  const int rival = input_rival(in->input, index);
  if (rival >= 0)
    return REFUSE(in->error, slots[index].key,
                  "%s is set too, on line %d; give only one of step, cfl and rtol",
                  slots[rival].key, slots[rival].line);
  const arkbolt_status stored =
      input_assign(in->input, index, in->value, NULL, in->line, in->error);
  if (stored == ARKBOLT_OK && !slots[index].value)
    return REFUSE(in->error, slots[index].key,
                  "the value is missing; give one, or remove the line");
  return stored;
}

static arkbolt_status read_pair(reader *in, char *line) {
  const size_t length = strcspn(line, "=:;#");
  if (continues_value(in, line, length))
    return REFUSE(in->error, "",
                  "\"%s\": expected key = value; a value cannot continue on the next line, so join "
                  "this to line %d, or name parts of it in [constants]",
                  text_excerpt(line).text, in->value_line);
  if ((line[length] != '=' && line[length] != ':') || !length || length > EXPRESSION_MAX_BYTES)
    return REFUSE(in->error, "", "\"%s\": expected key = value, a [section] or a comment",
                  text_excerpt(line).text);
  line[length] = '\0';
  cut_comment(line + length + 1);
  in->value = text_trim(line + length + 1);
  in->value_line = in->line;
  char name[LONGEST_SECTION + LONGEST_KEY + 2];
  snprintf(name, sizeof name, "%s%s%s", in->section, *in->section ? "." : "", text_unquote(line));
  const snippet shown = text_excerpt(in->value);
  const arkbolt_status status = store(in, name);
  if (status != ARKBOLT_OK)
    error_prefix(in->error, "%s = %s: ", text_excerpt(name).text, shown.text);
  return status;
}

static arkbolt_status read_lines(reader *in) {
  for (char *line; (line = text_next_line(&in->cursor));) {
    in->line++;
    line = text_trim(line);
    if (!*line || *line == ';' || *line == '#')
      continue;
    const arkbolt_status status = *line == '[' ? read_section(in, line) : read_pair(in, line);
    if (status != ARKBOLT_OK) {
      error_at_line(in->error, in->input->name, in->line);
      return status;
    }
  }
  input_settle(in->input);
  return ARKBOLT_OK;
}

/* Takes over `text`, which is decoded. */
static arkbolt_status parse(char *text, const char *name, arkbolt_input **input,
                            arkbolt_error *error) {
  reader in = {.input = input_create(name), .error = error, .section = "", .cursor = text};
  const arkbolt_status status = in.input ? read_lines(&in) : NO_MEMORY(error);
  free(text);
  if (status == ARKBOLT_OK)
    *input = in.input;
  else
    arkbolt_input_destroy(in.input);
  return status;
}

arkbolt_status arkbolt_input_read(const char *path, arkbolt_input **input, arkbolt_error *error) {
  *input = NULL;
  char *text = NULL;
  file_identity file = {0, 0};
  arkbolt_status status = text_read(path, &text, &file, error);
  if (status == ARKBOLT_OK)
    status = parse(text, path, input, error);
  else
    error_prefix(error, "%.400s: ", path);
  if (*input)
    (*input)->file = file;
  return status;
}

arkbolt_status arkbolt_input_parse(const char *text, const char *name, arkbolt_input **input,
                                   arkbolt_error *error) {
  *input = NULL;
  name = name ? name : "problem";
  char *decoded = NULL;
  const arkbolt_status status =
      text_decode((const unsigned char *)text, strlen(text), &decoded, error);
  if (status == ARKBOLT_OK)
    return parse(decoded, name, input, error);
  error_prefix(error, "%.400s: ", name);
  return status;
}
