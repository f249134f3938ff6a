/* What a restart leaves open comes from the old result. */
#include "io/result/stored.h"

#include <stdlib.h>

static const char *const resolutions[] = {"grid.cells", "grid.spacing", "grid.velocities",
                                          "grid.rule",  "grid.v_max",   "time.rtol",
                                          "time.atol",  "time.method"};

/* They choose the model, and are open unless the input names them. */
static const char *const model_keys[] = {"device.contacts"};

/* A number is taken by its value, since the two problems may have other constants. */
static arkbolt_status take(arkbolt_input *input, const arkbolt_input *old, const char *name,
                           arkbolt_error *error) {
  const int index = key_find(name);
  const char *const text = input_value(old, index);
  if (!text || text_spells(text, "auto"))
    return ARKBOLT_OK;
  double number = 0;
  const int is_number = (key_at(index)->kind == KEY_REAL || key_at(index)->kind == KEY_INT) &&
                        arkbolt_input_number(old, name, &number, NULL) == ARKBOLT_OK;
  char *const value = strdup(is_number ? text_number(number).text : text);
  const arkbolt_status status =
      value ? input_assign(input, index, value, "restart", 0, error) : NO_MEMORY(error);
  free(value);
  if (status != ARKBOLT_OK || !input_contents(old, index))
    return status;
  char *const contents = strdup(input_contents(old, index));
  attachment_fill(input->assignments[index].attached, contents);
  return contents ? ARKBOLT_OK : NO_MEMORY(error);
}

static arkbolt_status take_open_keys(arkbolt_input *input, const dataset *file,
                                     arkbolt_error *error) {
  /* A steady state took no steps. One key settles another, so all are asked before any is set. */
  const int is_run =
      dataset_label_is(file, "content", "run"); /* a sweep's cases have their own grids */
  const int took_steps = !dataset_is_steady(file);
  int is_open[COUNT(resolutions)];
  for (int i = 0; i < COUNT(resolutions); i++)
    is_open[i] = is_run && arkbolt_input_is_open(input, resolutions[i]) &&
                 (took_steps || !text_after(resolutions[i], "time."));
  arkbolt_input *old = NULL;
  arkbolt_status status = stored_problem(file, &old, error);
  for (int i = 0; status == ARKBOLT_OK && i < COUNT(resolutions); i++)
    if (is_open[i])
      status = take(input, old, resolutions[i], error);
  for (int i = 0; status == ARKBOLT_OK && i < COUNT(model_keys); i++)
    if (input_is_device(input) && !input->assignments[key_find(model_keys[i])].value)
      status = take(input, old, model_keys[i], error);
  arkbolt_input_destroy(old);
  return status;
}

arkbolt_status arkbolt_restart_adopt(const char *path, arkbolt_input *input, arkbolt_error *error) {
  dataset file;
  arkbolt_status status = stored_open(path, NULL, &file, error);
  if (status == ARKBOLT_OK) {
    status = take_open_keys(input, &file, error);
    (void)dataset_close(&file, NULL);
  }
  if (status != ARKBOLT_OK)
    error_prefix(error, CANNOT_RESTART, path);
  return status;
}
