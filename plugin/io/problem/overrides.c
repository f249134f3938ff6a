/* The layers that change an input. */
#include "io/problem/input.h"

#include <stdlib.h>

/* `touched` marks the keys that this layer has assigned. */
static arkbolt_status apply(arkbolt_input *input, const char *origin, char *text, char *touched,
                            arkbolt_error *error) {
  char *const equals = strchr(text, '=');
  if (!equals)
    return REFUSE(error, "", "expected section.key=value");
  *equals = '\0';
  const int known = input->count;
  const char *const name = text_trim(text);
  char *const value = text_unquote(equals + 1);
  if (!*value && input_find(input, name) < 0)
    return input_refuse_unknown(input, name, error);
  int index = 0;
  TRY(input_find_or_add(input, name, &index, error));
  TRY(input_assign(input, index, value, origin, 0, error));
  input->assignments[index].is_new |= index >= known;
  touched[index] = 1;
  for (int i = KEY_COUNT; index >= KEY_COUNT && i < input->count; i++)
    input->assignments[i].is_settled = 0; /* any of them may depend on it */
  return ARKBOLT_OK;
}

static arkbolt_status settle_stepping(arkbolt_input *input, const char *touched,
                                      arkbolt_error *error) {
  int chosen = -1;
  for (int i = 0; i < KEY_COUNT; i++) {
    if (!key_has(i, KEY_STEPPING) || !touched[i] || !input->assignments[i].value)
      continue;
    if (chosen >= 0)
      return REFUSE_VALUE(input, i, error, "%s is set too; give only one of step, cfl and rtol",
                          key_at(chosen)->name);
    chosen = i;
  }
  for (int i = 0; chosen >= 0 && i < KEY_COUNT; i++)
    if (i != chosen && key_has(i, KEY_STEPPING))
      input_unset(&input->assignments[i]);
  return ARKBOLT_OK;
}

arkbolt_status arkbolt_input_set(arkbolt_input *input, const char *origin, int count,
                                 const char *const *assignments, arkbolt_error *error) {
  arkbolt_input *draft = NULL;
  arkbolt_status status = arkbolt_input_copy(input, &draft, error);
  char touched[MAX_ASSIGNMENTS] = {0};
  origin = origin ? origin : "override";
  for (int i = 0; status == ARKBOLT_OK && i < count; i++) {
    char *const text = strdup(assignments[i]);
    status = text ? apply(draft, origin, text, touched, error) : NO_MEMORY(error);
    if (status != ARKBOLT_OK)
      error_prefix(error, "%s (%s): %s: ", input->name, origin, text_excerpt(assignments[i]).text);
    free(text);
  }
  if (status == ARKBOLT_OK)
    status = settle_stepping(draft, touched, error);
  if (status == ARKBOLT_OK) {
    for (int i = 0; i < draft->count; i++) {
      const assignment old = input->assignments[i];
      input->assignments[i] = draft->assignments[i];
      draft->assignments[i] = old;
    }
    input->count = draft->count;
    touched[key_find("device.voltage")] = 0; /* no unit depends on it */
    if (!input->units.is_device || memchr(touched, 1, sizeof touched))
      input->units.size = 0;
    input_settle(input);
  }
  arkbolt_input_destroy(draft);
  return status;
}

static arkbolt_status print_table(size_t count, const double *x, double x_unit,
                                  const double *values, char **text, arkbolt_error *error) {
  size_t size = 0;
  FILE *const out = open_memstream(text, &size);
  if (!out)
    return NO_MEMORY(error);
  for (size_t i = 0; i < count; i++)
    fprintf(out, "%s %s\n", text_number(x[i] * x_unit).text, text_number(values[i]).text);
  const int failed = ferror(out);
  return fclose(out) != 0 || failed ? NO_MEMORY(error) : ARKBOLT_OK;
}

arkbolt_status arkbolt_input_attach(arkbolt_input *input, const char *origin, const char *key_name,
                                    const char *text, arkbolt_error *error) {
  int index = 0;
  TRY(input_require(input, key_name, &index, error));
  char label[] = "inline:table", *contents = NULL;
  TRY(text_decode((const unsigned char *)text, strlen(text), &contents, error));
  const arkbolt_status status =
      input_assign(input, index, label, origin ? origin : "override", 0, error);
  if (status == ARKBOLT_OK)
    attachment_fill(input->assignments[index].attached, contents);
  else
    free(contents);
  input->units.size = 0;
  input_settle(input);
  return status;
}

arkbolt_status arkbolt_input_set_table(arkbolt_input *input, const char *origin,
                                       const char *key_name, size_t count, const double *x,
                                       const double *values, arkbolt_error *error) {
  int index = 0;
  TRY(input_require(input, key_name, &index, error));
  if (index >= KEY_COUNT || !(key_at(index)->variables & USES_X))
    return REFUSE_VALUE(input, index, error, "only a function of x can be a table");
  char *text = NULL;
  double length = 1;
  if (input_is_device(input))
    TRY(arkbolt_input_number(input, "device.length", &length, error));
  arkbolt_status status = print_table(count, x, length, values, &text, error);
  if (status == ARKBOLT_OK)
    status = arkbolt_input_attach(input, origin, key_name, text, error);
  free(text);
  return status;
}
