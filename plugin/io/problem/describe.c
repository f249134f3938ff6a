/* An input as a list of resolved entries, and as a problem file that stands alone. */
#include "io/problem/physics.h"

#include "base/function.h"
#include <math.h>
#include <stdlib.h>

const char *method_name(const arkbolt_api *api, const arkbolt_model *model) {
  arkbolt_settings settings = arkbolt_default_settings();
  api->model_settings(model, &settings);
  arkbolt_method_info info = {.size = sizeof info};
  api->method_describe(settings.method, &info);
  return info.name;
}

const char *splitting_name(const arkbolt_api *api, const arkbolt_model *model) {
  arkbolt_settings settings = arkbolt_default_settings();
  api->model_settings(model, &settings);
  return key_at(key_find("time.implicit"))->words[settings.splitting];
}

static int lies_in(const key *entry, size_t start, size_t size) {
  return entry->offset >= start && entry->offset < start + size;
}

/* What the model made of a key; empty if it has no say in it, or left it open. */
static snippet model_choice(const arkbolt_input *input, int index, const arkbolt_api *api,
                            const arkbolt_model *model) {
  const key *const entry = key_at(index);
  snippet choice = {""};
  key_values values = {.problem = arkbolt_default_problem(),
                       .settings = arkbolt_default_settings()};
  if (index == key_find("device.scattering"))
    return text_excerpt(entry->words[physics_scattering(input)]);
  if (index == key_find("grid.momentum"))
    return text_excerpt(entry->words[physics_momentum(input)]);
  if (!api || !model || entry->kind == KEY_FUNCTION || text_after(entry->name, "device."))
    return choice;
  if (lies_in(entry, offsetof(key_values, settings), sizeof values.settings))
    api->model_settings(model, &values.settings);
  else if (entry->flags & KEY_PINNED)
    api->model_problem(model, &values.problem);
  else
    return choice;
  if (entry->kind == KEY_METHOD)
    return text_excerpt(method_name(api, model));
  double value = key_get(entry, &values);
  if (entry->kind == KEY_CHOICE)
    return text_spells(entry->words[(int)value], "auto") ? choice
                                                         : text_excerpt(entry->words[(int)value]);
  arkbolt_units units = {.size = sizeof units};
  if (key_is_time(index) && arkbolt_input_units(input, &units, NULL) == ARKBOLT_OK)
    value *= units.time.scale;
  return value > 0 && isfinite(value) ? text_number(value) : choice;
}

static snippet resolve(const arkbolt_input *input, int index, const arkbolt_api *api,
                       const arkbolt_model *model) {
  const char *const text = input_value(input, index);
  const key *const entry = index < KEY_COUNT ? key_at(index) : NULL;
  const int is_named = entry && (entry->kind == KEY_CHOICE || entry->kind == KEY_METHOD);
  const int is_step = entry && strcmp(entry->name, "time.step") == 0;
  if (entry && (text ? text_spells(text, "auto") || is_named : is_step))
    return model_choice(input, index, api, model);
  double value = 0;
  if (!text || (entry && entry->kind == KEY_SWITCH) || !text[text_scan_number(text, &value)])
    return (snippet){""};
  scope names;
  scope_init(&names, input);
  const int known = scope_value(&names, index, &value, NULL) == ARKBOLT_OK && isfinite(value);
  return known ? text_number(value) : (snippet){""};
}

/* Constants are listed first and the contacts after the device, but both are stored last. */
static int listed_index(const arkbolt_input *input, int position) {
  const int constants = input->count - KEY_COUNT;
  const int device_end = key_find("model.epsilon"), contacts = KEY_COUNT - NAMED_KEYS;
  if (position < constants)
    return KEY_COUNT + position;
  position -= constants;
  if (position < device_end)
    return position;
  return position < device_end + contacts ? NAMED_KEYS + position - device_end
                                          : position - contacts;
}

/* The same among the keys of the input's own kind; -1 past the last. */
static int entry_index(const arkbolt_input *input, int wanted) {
  const unsigned foreign = input_is_device(input) ? KEY_SCALED : KEY_DEVICE;
  for (int position = 0; position < input->count; position++) {
    const int index = listed_index(input, position);
    const int is_own = !key_has(index, foreign) && !physics_excludes(input, index);
    if ((is_own || input->assignments[index].value) && wanted-- == 0)
      return index;
  }
  return -1;
}

static const char *reason_for(const arkbolt_input *input, int index, const arkbolt_api *api,
                              const arkbolt_model *model) {
  const char *const name = input->assignments[index].key;
  if (strcmp(name, "device.scattering") == 0)
    return arkbolt_input_is_open(input, name) ? physics_reason(input) : NULL;
  if (physics_excludes(input, index))
    return "this model has no use for it";
  if (!api || !model)
    return NULL;
  for (int i = 0; input->units.size && i < REMARK_COUNT; i++)
    if (input->remarks[i].key && strcmp(name, input->remarks[i].key) == 0)
      return input->remarks[i].text;
  return api->model_reason(model, name);
}

int arkbolt_input_entry(const arkbolt_input *input, const arkbolt_api *api,
                        const arkbolt_model *model, int index, arkbolt_entry *entry) {
  index = entry_index(input, index);
  if (index < 0)
    return 0;
  const assignment *const slot = &input->assignments[index];
  const char *const value = input_value(input, index);
  arkbolt_entry found = {.size = sizeof found,
                         .key = slot->key,
                         .value = value ? value : "",
                         .origin = slot->line     ? input->name
                                   : slot->origin ? slot->origin
                                                  : "default",
                         .line = slot->line,
                         .reason = reason_for(input, index, api, model)};
  const snippet resolved = resolve(input, index, api, model);
  if (strcmp(resolved.text, found.value) != 0)
    text_append(found.resolved, sizeof found.resolved, "%s", resolved.text);
  sized_copy(entry, &found);
  return 1;
}

/* The last part of a path, without what would start a comment or a quotation. */
static void write_label(FILE *out, const char *path) {
  const char *const slash = strrchr(path, '/');
  snippet label = text_excerpt(slash ? slash + 1 : path);
  char *const start = text_trim(label.text);
  for (char *at = start; *at; at++)
    if (strchr(";#\"'", *at))
      *at = '_';
  fprintf(out, "%s%s", text_after_quotation(start) ? "_" : "", start);
}

/* A method's name may be typed with any punctuation, quotes and comment signs included. */
static void write_bare_name(FILE *out, const char *name) {
  for (; *name; name++)
    if (is_name_part(*name))
      fputc(*name, out);
}

/* The name of a pair repeats a run with Poisson. Without it `auto` may also choose the start, and
 * on a line whose data change it may leap. */
static int is_pinned(const key *entry, const char *value, const arkbolt_api *api,
                     const arkbolt_model *model) {
  const int is_open = text_spells(value, "auto");
  if (entry->kind != KEY_METHOD)
    return entry->flags & KEY_PINNED && is_open;
  arkbolt_problem problem = arkbolt_default_problem();
  if (api && model)
    api->model_problem(model, &problem);
  return !is_open ||
         (problem.gamma > 0 && (problem.depth > 0 || !problem_depends_on_time(&problem)));
}

static void write_value(FILE *out, const arkbolt_input *input, int index, const arkbolt_api *api,
                        const arkbolt_model *model) {
  const char *const value = input_value(input, index);
  if (input_contents(input, index)) {
    fputs("inline:", out);
    write_label(out, value_file_name(value));
    return;
  }
  const key *const entry = index < KEY_COUNT ? key_at(index) : NULL;
  snippet choice = {""};
  if (entry && is_pinned(entry, value, api, model))
    choice = model_choice(input, index, api, model);
  const char *const text = *choice.text ? choice.text : value;
  if (entry && entry->kind == KEY_METHOD)
    write_bare_name(out, text);
  else
    fprintf(out, strpbrk(text, ";#") ? "\"%s\"" : "%s", text);
}

static void write_contents(FILE *out, const char *name, const char *contents) {
  fprintf(out, "\n[inline %s]\n", name);
  for (const char *line = contents; *line;) {
    const size_t length = strcspn(line, "\n");
    fputs("| ", out);
    fwrite(line, 1, length, out);
    fputc('\n', out);
    line += length + (line[length] != '\0');
  }
}

static void write_problem(FILE *out, const arkbolt_input *input, const arkbolt_api *api,
                          const arkbolt_model *model) {
  const char *previous = "";
  for (int position = 0; position < input->count; position++) {
    const int index = listed_index(input, position);
    if (!input_value(input, index))
      continue;
    const char *const name = input->assignments[index].key;
    const size_t section = (size_t)(strrchr(name, '.') - name);
    if (strncmp(name, previous, section + 1) != 0)
      fprintf(out, "%s[%.*s]\n", *previous ? "\n" : "", (int)section, name);
    previous = name;
    fprintf(out, "%s = ", name + section + 1);
    write_value(out, input, index, api, model);
    fputc('\n', out);
  }
  for (int i = 0; i < KEY_COUNT; i++)
    if (input_contents(input, i))
      write_contents(out, input->assignments[i].key, input_contents(input, i));
}

static int count_lines(const char *text) {
  int lines = 0;
  for (; *text; text++)
    lines += *text == '\n';
  return lines;
}

arkbolt_status arkbolt_input_text(arkbolt_input *input, const arkbolt_api *api,
                                  const arkbolt_model *model, char **text, arkbolt_error *error) {
  *text = NULL;
  for (int i = 0; i < KEY_COUNT; i++)
    if (input->assignments[i].attached)
      TRY(input_locate_key(input, i, input_load(input, i, error), error));
  size_t size = 0;
  FILE *const out = open_memstream(text, &size);
  if (!out)
    return NO_MEMORY(error);
  write_problem(out, input, api, model);
  const int failed = ferror(out);
  arkbolt_status status = fclose(out) != 0 || failed ? NO_MEMORY(error) : ARKBOLT_OK;
  if (status == ARKBOLT_OK && (size > TEXT_MAX_BYTES || count_lines(*text) > TEXT_MAX_LINES))
    status =
        REFUSE(error, "",
               "%s: with its tables, the problem is larger than the limit of %d MiB or %d lines",
               input->name, TEXT_MAX_MEBIBYTES, TEXT_MAX_LINES);
  if (status != ARKBOLT_OK) {
    free(*text);
    *text = NULL;
  }
  return status;
}
