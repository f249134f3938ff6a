/* Says where in an input a fault lies. */
#include "base/wording.h"
#include "io/problem/input.h"

arkbolt_status input_locate_key(const arkbolt_input *input, int index, arkbolt_status status,
                                arkbolt_error *error) {
  if (!error || status == ARKBOLT_OK)
    return status;
  const assignment *const slot = &input->assignments[index];
  const char *const value = input_value(input, index);
  char origin[sizeof error->message] = "";
  if (slot->line)
    snprintf(origin, sizeof origin, ":%d", slot->line);
  else if (value)
    snprintf(origin, sizeof origin, " (%s)", slot->origin ? slot->origin : "default");
  error_prefix(error, "%.400s%s: %s%s%s: ", input->name, origin, slot->key, value ? " = " : "",
               text_excerpt(value ? value : "").text);
  snprintf(error->key, sizeof error->key, "%s", slot->key);
  error->line = slot->line ? slot->line : -1;
  return status;
}

void arkbolt_input_locate(const arkbolt_input *input, arkbolt_error *error) {
  if (!input || !error || error->line)
    return;
  const int is_device = input_is_device(input);
  const int index = input_find(input, is_device ? device_key(error->key) : error->key);
  if (index >= 0 && !(is_device && key_has(index, KEY_SCALED)))
    input_locate_key(input, index, ARKBOLT_BAD_INPUT, error);
}
