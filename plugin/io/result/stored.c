#include "io/result/stored.h"

#include "io/problem/materials.h"
#include "io/result/header.h"

#include <stdlib.h>

arkbolt_status stored_open(const char *path, const char *content, dataset *file,
                           arkbolt_error *error) {
  TRY(header_check(path, NULL, error));
  TRY(dataset_open_checked(path, file, error));
  if (dataset_label_is(file, "content", content))
    return ARKBOLT_OK;
  (void)dataset_close(file, NULL);
  return REFUSE(error, "", "this is not the result of a %s",
                strcmp(content, "run") ? content : "single run, so it holds no checkpoint");
}

arkbolt_status stored_problem(const dataset *file, arkbolt_input **problem, arkbolt_error *error) {
  char *const text = dataset_read_label(file, NC_GLOBAL, "problem");
  const int readable = text && arkbolt_input_parse(text, "", problem, NULL) == ARKBOLT_OK;
  free(text);
  if (!readable)
    return DAMAGED(error, "its stored problem cannot be read");
  /* A device that was stored without these keys had these values, and another built-in mobility. */
  static const char *const first_law = "device.mobility=" FIRST_LAW;
  const char *const mobility = (*problem)->assignments[key_find("device.mobility")].value;
  if (mobility && text_spells(mobility, "auto") &&
      !(*problem)->assignments[key_find("device.scattering")].value)
    TRY(arkbolt_input_set(*problem, "", 1, &first_law, error));
  static const char *const first[][2] = {{"device.contacts", "device.contacts=reservoir"},
                                         {"device.scattering", "device.scattering=relaxation"},
                                         {"grid.momentum", "grid.momentum=velocity"}};
  for (int i = 0; i < COUNT(first) && input_is_device(*problem); i++)
    if (!(*problem)->assignments[key_find(first[i][0])].value)
      TRY(arkbolt_input_set(*problem, "", 1, &first[i][1], error));
  return ARKBOLT_OK;
}

static int same_text(const char *first, const char *second) {
  return first && second ? strcmp(first, second) == 0 : first == second;
}

/* A key that did not exist when the file was written has its default there. */
static int is_changed(const arkbolt_input *old, const arkbolt_input *current, int index) {
  const assignment *const slot = &current->assignments[index];
  const int before = input_find(old, slot->key);
  if (before < 0)
    return 0;
  if (input_contents(current, index))
    return !same_text(input_contents(current, index), input_contents(old, before));
  if (same_text(input_value(current, index), input_value(old, before)))
    return 0;
  double now = 0, then = 0;
  return arkbolt_input_number(current, slot->key, &now, NULL) != ARKBOLT_OK ||
         arkbolt_input_number(old, slot->key, &then, NULL) != ARKBOLT_OK || now != then;
}

arkbolt_status stored_differences(const dataset *file, arkbolt_input *input, const arkbolt_api *api,
                                  const arkbolt_model *model,
                                  int (*matters)(const char *name, const void *data),
                                  const void *data, char *keys, size_t size, arkbolt_error *error) {
  char *text = NULL;
  arkbolt_input *old = NULL, *current = NULL;
  *keys = '\0';
  arkbolt_status status = arkbolt_input_text(input, api, model, &text, error);
  if (status == ARKBOLT_OK)
    status = arkbolt_input_parse(text, input->name, &current, error);
  if (status == ARKBOLT_OK)
    status = stored_problem(file, &old, error);
  for (int i = 0; status == ARKBOLT_OK && i < current->count; i++)
    if (matters(current->assignments[i].key, data) && is_changed(old, current, i))
      text_append(keys, size, "%s%s", *keys ? ", " : "", current->assignments[i].key);
  arkbolt_input_destroy(old);
  arkbolt_input_destroy(current);
  free(text);
  return status;
}
