/* From an input to the module's structs. */
#include "io/problem/electrodes.h"
#include "io/problem/method_file.h"
#include "io/problem/moving_layers.h"
#include "io/problem/physics.h"
#include "io/problem/plausibility.h"

#include <math.h>

typedef struct builder {
  const arkbolt_input *input;
  arkbolt_error *error;
  scope names;
  key_values values;
  coefficient_set functions;
  device physical; /* of a device file */
} builder;

/* Adds the key's words to the message about a value that may be one of them, misspelt. */
static void suggest_words(const key *entry, const char *text, arkbolt_error *error) {
  while (is_name_part(*text) || *text == '-')
    text++;
  for (int i = 0, listed = 0; error && !*text && entry->words && entry->words[i]; i++)
    if (*entry->words[i])
      text_append(error->message, sizeof error->message, "%s %s",
                  listed++ ? " or" : "; or did you mean", entry->words[i]);
}

static arkbolt_status build_function(builder *work, int index) {
  const key *const entry = key_at(index);
  const char *const text = input_value(work->input, index);
  char *const base = (char *)&work->values;
  if (entry->words) {
    int word = key_word(entry, text);
    const int is_word = word >= 0;
    if (!is_word)
      for (word = 0; *entry->words[word];)
        word++;
    memcpy(base + entry->word_offset, &word, sizeof word);
    if (is_word)
      return ARKBOLT_OK;
  }
  const arkbolt_status status = coefficient_create(&work->functions, index, work->error);
  if (status == ARKBOLT_OK) {
    const arkbolt_function function = coefficient_function(work->functions.of_key[index]);
    memcpy(base + entry->offset, &function, sizeof function);
  } else if (!work->names.located && is_name_start(*text)) {
    suggest_words(entry, text, work->error);
  }
  return scope_locate_key(&work->names, index, status, work->error);
}

static arkbolt_status check_steadiness(const builder *work) {
  for (int i = 0; i < KEY_COUNT && isinf(work->values.settings.end); i++)
    if (work->functions.of_key[i] && work->functions.of_key[i]->uses & USES_T)
      return REFUSE_VALUE(work->input, i, work->error,
                          "depends on t, so there is no steady state; remove t, or give time.end "
                          "a time instead of steady");
  return ARKBOLT_OK;
}

static arkbolt_status build_numbers(builder *work) {
  for (int i = 0; i < work->input->count; i++) {
    const key *const entry = i < KEY_COUNT ? key_at(i) : NULL;
    if (entry && (entry->kind == KEY_FUNCTION || entry->kind == KEY_METHOD))
      continue;
    double value = 0;
    TRY(scope_value(&work->names, i, &value, work->error));
    if (entry && (input_value(work->input, i) || !key_has(i, KEY_NEGATED)))
      key_put(entry, &work->values, value);
  }
  work->values.problem.scattering = physics_scattering(work->input);
  work->values.problem.momentum = physics_momentum(work->input);
  if (physics_is_uniform(work->input))
    work->values.device.length = UNIFORM_LENGTH;
  return ARKBOLT_OK;
}

/* Reads the numbers and the [device] section. What it allocates goes to `memory`. */
static arkbolt_status start_building(builder *work, const arkbolt_input *input, arena **memory,
                                     arkbolt_error *error) {
  work->input = input;
  work->error = error;
  work->functions.input = input;
  work->functions.names = &work->names;
  work->functions.memory = memory;
  work->physical.units = scaled_units();
  scope_init(&work->names, input);
  TRY(input_check_presence(input, error));
  TRY(build_numbers(work));
  work->functions.x_min = work->values.problem.x_min;
  work->functions.x_max =
      input_is_device(input) ? work->values.device.length : work->values.problem.x_max;
  work->functions.depth = work->values.device.depth;
  work->functions.end = work->values.settings.end;
  if (!input_is_device(input))
    return ARKBOLT_OK;
  work->functions.host = (crystal)(CRYSTAL_SILICON + work->values.device.material);
  TRY(check_celsius(&work->functions, work->values.device.temperature, error));
  TRY(device_create(&work->functions, &work->values.device, &work->physical, error));
  TRY(electrodes_create(&work->functions, &work->physical, error));
  return device_find_scales(&work->functions, &work->physical, error);
}

static arkbolt_status build_problem(builder *work) {
  for (int i = 0; i < KEY_COUNT; i++)
    if (key_at(i)->kind == KEY_FUNCTION && !key_has(i, KEY_DEVICE) && input_value(work->input, i))
      TRY(build_function(work, i));
  TRY(check_steadiness(work));
  warn_of_table_ranges(&work->functions);
  if (work->physical.units.is_device) {
    TRY(check_places(&work->functions, work->error));
    warn_of_units(&work->functions, &work->physical);
    device_scale(&work->functions, &work->physical, &work->values);
    if (physics_is_plane(work->input))
      electrodes_scale(&work->functions, &work->physical, &work->values.problem);
  } else {
    warn_of_contacts(&work->functions, &work->values.problem);
  }
  input_choose_velocities(work->input, &work->values.problem);
  TRY(moving_layers_follow(&work->functions, &work->values.problem, work->error));
  return coefficients_breakpoints(&work->functions, &work->physical.units, &work->values.problem,
                                  work->error);
}

static arkbolt_status build_method(const arkbolt_input *input, const arkbolt_api *api,
                                   arkbolt_method **method, arkbolt_error *error) {
  const int index = key_find("time.method");
  const char *const value = input_value(input, index), *const name = value_file_name(value);
  if (text_spells(value, "auto"))
    return ARKBOLT_OK;
  arkbolt_status status =
      name ? input_load(input, index, error) : api->method_load(value, method, error);
  if (name && status == ARKBOLT_OK)
    status = method_parse(api, input_contents(input, index), name, method, error);
  else if (!name && status != ARKBOLT_OK && value_looks_like_path(value))
    status = REFUSE(error, "", "to read a table, write file:%s", text_excerpt(value).text);
  return input_locate_key(input, index, status, error);
}

arkbolt_status arkbolt_input_problem(arkbolt_input *input, const arkbolt_api *api,
                                     arkbolt_problem *problem, arkbolt_settings *settings,
                                     arkbolt_method **method, arkbolt_error *error) {
  *method = NULL;
  input->warnings.count = 0;
  builder work = {
      .values = {.problem = arkbolt_default_problem(), .settings = arkbolt_default_settings()},
      .functions.warnings = &input->warnings};
  sized_copy(&work.values.problem, problem);
  sized_copy(&work.values.settings, settings);
  TRY(start_building(&work, input, &input->memory, error));
  TRY(build_problem(&work));
  TRY(build_method(input, api, method, error));
  input->units = work.physical.units;
  input->doping = work.physical.range;
  if (input->units.is_device)
    device_remarks(&work.physical, input->remarks);
  work.values.settings.method = *method;
  work.values.settings.cheapest_method = !*method;
  sized_copy(problem, &work.values.problem);
  sized_copy(settings, &work.values.settings);
  return ARKBOLT_OK;
}

arkbolt_status arkbolt_input_units(const arkbolt_input *input, arkbolt_units *units,
                                   arkbolt_error *error) {
  arkbolt_units found = input->units.size ? input->units : scaled_units();
  arkbolt_status status = ARKBOLT_OK;
  if (!input->units.size && input_is_device(input)) {
    builder work = {0};
    arena *scratch = NULL;
    status = start_building(&work, input, &scratch, error);
    found = work.physical.units;
    arena_free(&scratch);
  }
  if (status == ARKBOLT_OK)
    sized_copy(units, &found);
  return status;
}

const arkbolt_warning *arkbolt_input_warning(const arkbolt_input *input, int index) {
  return index >= 0 && index < input->warnings.count ? &input->warnings.items[index] : NULL;
}
