/* Which keys an input must have, and which cannot stand together. */
#include "io/problem/input.h"

/* Of the two kinds of key, a layer's is the intruder in a file. */
static arkbolt_status check_kind(const arkbolt_input *input, arkbolt_error *error) {
  int scaled = -1, physical = -1;
  for (int i = KEY_COUNT - 1; i >= 0; i--) {
    if (input->assignments[i].value && key_has(i, KEY_SCALED))
      scaled = scaled >= 0 && input->assignments[scaled].line ? scaled : i;
    if (input->assignments[i].value && key_has(i, KEY_DEVICE))
      physical = physical >= 0 && input->assignments[physical].line ? physical : i;
  }
  if (scaled < 0 || physical < 0)
    return ARKBOLT_OK;
  if (input->assignments[scaled].line && !input->assignments[physical].line)
    return REFUSE_VALUE(input, physical, error,
                        "this file is in scaled units, and a key of [device] cannot stand beside "
                        "%s",
                        key_at(scaled)->name);
  return REFUSE_VALUE(input, scaled, error,
                      "cannot be given with [device], which takes the place of [model], [poisson], "
                      "[field], [boundary], [initial], [collision], grid.x_min and grid.x_max");
}

arkbolt_status input_check_presence(const arkbolt_input *input, arkbolt_error *error) {
  TRY(check_kind(input, error));
  const int poisson = input_has_poisson(input);
  const int potential = key_find("field.potential");
  if (poisson && input->assignments[potential].value)
    return REFUSE_VALUE(input, potential, error,
                        "cannot be given with [poisson], which computes the potential; remove one");
  const unsigned unused =
      (input_is_device(input) ? KEY_SCALED : KEY_DEVICE) | (poisson ? 0U : KEY_POISSON);
  for (int i = 0; i < KEY_COUNT; i++)
    if (key_has(i, KEY_REQUIRED) && !key_has(i, unused) && !input->assignments[i].value)
      return REFUSE_VALUE(input, i, error, "this key is missing; it is required%s",
                          key_has(i, KEY_POISSON)          ? " once any key of [poisson] is set"
                          : i == key_find("model.epsilon") ? ", unless there is a [device] section"
                          : key_is_time(i)                 ? ": a time, or steady"
                                                           : "");
  for (int i = KEY_COUNT; i < input->count; i++)
    if (input->assignments[i].is_new && input->assignments[i].value &&
        !input_uses_constant(input, i))
      return REFUSE_VALUE(input, i, error, "the file has no such constant, and no value uses it");
  return ARKBOLT_OK;
}
