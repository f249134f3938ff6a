/* What a restart leaves open comes from the old result. */
#include "io/problem/materials.h"
#include "io/result/stored.h"

#include <stdlib.h>

static const char *const resolutions[] = {
    "grid.cells",      "grid.spacing", "grid.velocities", "grid.rule",       "grid.v_max",
    "time.rtol",       "time.atol",    "time.method",     "grid.directions", "grid.energy_level",
    "grid.energy_max", "grid.cells_y", "grid.spacing_y"};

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

/* Which grids a problem has follows from these. */
static arkbolt_status take_model(arkbolt_input *input, const arkbolt_input *old,
                                 arkbolt_error *error) {
  static const char *const names[] = {"device.scattering", "device.contacts", "grid.momentum"};
  for (int i = 0; i < COUNT(names); i++) {
    const int index = key_find(names[i]);
    const int is_open = arkbolt_input_is_open(input, names[i]) ||
                        (input_value(input, index) && !input->assignments[index].value);
    if (is_open)
      TRY(take(input, old, names[i], error));
  }
  const char *const law = input_value(old, key_find("device.mobility"));
  if (law && text_spells(law, FIRST_LAW) && arkbolt_input_is_open(input, "device.mobility"))
    TRY(take(input, old, "device.mobility", error));
  return ARKBOLT_OK;
}

static arkbolt_status take_resolutions(arkbolt_input *input, const arkbolt_input *old,
                                       int took_steps, arkbolt_error *error) {
  /* One key settles another, so all are asked before any is set. */
  int is_open[COUNT(resolutions)];
  for (int i = 0; i < COUNT(resolutions); i++)
    is_open[i] = arkbolt_input_is_open(input, resolutions[i]) &&
                 (took_steps || !text_after(resolutions[i], "time."));
  for (int i = 0; i < COUNT(resolutions); i++)
    if (is_open[i])
      TRY(take(input, old, resolutions[i], error));
  return ARKBOLT_OK;
}

/* Each case of a sweep chose its own grids. */
static arkbolt_status take_open_keys(arkbolt_input *input, const dataset *file, int is_sweep,
                                     arkbolt_error *error) {
  arkbolt_input *old = NULL;
  arkbolt_status status = stored_problem(file, &old, error);
  if (status == ARKBOLT_OK)
    status = take_model(input, old, error);
  if (status == ARKBOLT_OK && !is_sweep)
    status = take_resolutions(input, old, !dataset_is_steady(file), error);
  arkbolt_input_destroy(old);
  return status;
}

static arkbolt_status adopt(const char *path, int is_sweep, arkbolt_input *input,
                            arkbolt_error *error) {
  dataset file;
  arkbolt_status status = stored_open(path, is_sweep ? "sweep" : "run", &file, error);
  if (status == ARKBOLT_OK) {
    status = take_open_keys(input, &file, is_sweep, error);
    (void)dataset_close(&file, NULL);
  }
  if (status != ARKBOLT_OK)
    error_prefix(error, CANNOT_RESTART, path);
  return status;
}

arkbolt_status arkbolt_restart_adopt(const char *path, arkbolt_input *input, arkbolt_error *error) {
  return adopt(path, 0, input, error);
}

arkbolt_status stored_adopt_sweep(const char *path, arkbolt_input *input, arkbolt_error *error) {
  return adopt(path, 1, input, error);
}
