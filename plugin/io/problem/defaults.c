/* Which keys are in use, which are left open, and what stands for those that are not set. */
#include "io/problem/materials.h"
#include "io/problem/physics.h"

/* No Gauss rule has more. */
enum { MOST_GAUSS_VELOCITIES = 128 };

int input_rival(const arkbolt_input *input, int index) {
  for (int i = 0; key_has(index, KEY_STEPPING) && i < KEY_COUNT; i++)
    if (i != index && key_has(i, KEY_STEPPING) && input->assignments[i].value)
      return i;
  return -1;
}

static int sets_any(const arkbolt_input *input, unsigned flags) {
  for (int i = 0; i < KEY_COUNT; i++)
    if (input->assignments[i].value && key_has(i, flags))
      return 1;
  return 0;
}

int input_has_poisson(const arkbolt_input *input) {
  return sets_any(input, KEY_POISSON);
}

/* A key of [grid] for devices does not make one. */
static const char *given(const arkbolt_input *input, const char *name) {
  return input->assignments[key_find(name)].value;
}

static int is_auto(const arkbolt_input *input, const char *name) {
  return given(input, name) && text_spells(given(input, name), "auto");
}

static int is_named(const arkbolt_input *input, const char *name) {
  return given(input, name) && !is_auto(input, name);
}

/* A file that fixes the step or names one of the paper's splittings studies the scheme itself. */
static int is_experiment(const arkbolt_input *input) {
  return given(input, "time.step") || given(input, "time.cfl") ||
         (is_named(input, "time.implicit") &&
          !text_spells(given(input, "time.implicit"), "transport"));
}

static int starts_piecewise(const arkbolt_input *input) {
  if (is_named(input, "grid.rule"))
    return text_spells(given(input, "grid.rule"), "piecewise");
  return is_named(input, "grid.v_max") || input_is_device(input);
}

void input_choose_velocities(const arkbolt_input *input, arkbolt_problem *problem) {
  if (problem->momentum == ARKBOLT_MOMENTUM_ORDINATES)
    return;
  if (text_spells(input_value(input, key_find("grid.rule")), "auto"))
    problem->rule = starts_piecewise(input) || problem->velocities > MOST_GAUSS_VELOCITIES
                        ? ARKBOLT_RULE_PIECEWISE
                        : ARKBOLT_RULE_HALF_RANGE;
  if (problem->rule != ARKBOLT_RULE_PIECEWISE && !problem->velocities)
    problem->velocities = arkbolt_default_problem().velocities;
}

static const char *device_default(const arkbolt_input *input, const key *entry) {
  const material_word word = physics_material(input);
  if (strcmp(entry->name, "device.voltage") == 0 && given(input, "device.current"))
    return NULL;
  if (strcmp(entry->name, "device.material") == 0)
    return entry->words[word];
  if (strcmp(entry->name, "device.permittivity") == 0 && given(input, "material.permittivity"))
    return given(input, "material.permittivity");
  if (strcmp(entry->name, "device.mass") == 0 && word != CUSTOM)
    return material_at(word)->mass;
  if (strcmp(entry->name, "device.permittivity") == 0 && word != CUSTOM)
    return material_at(word)->permittivity;
  if (strcmp(entry->name, "device.doping") == 0 && physics_is_uniform(input))
    return "0";
  if (strcmp(entry->name, "grid.tolerance") == 0 && physics_is_plane(input))
    return "1e-2";
  if (strcmp(entry->name, "time.rtol") == 0 && physics_is_plane(input))
    return is_named(input, "time.method") ? "1e-3" : "1e-2"; /* ars222 errs far less than that */
  return entry->in_device ? entry->in_device : entry->fallback;
}

static const char *scaled_default(const arkbolt_input *input, const key *entry) {
  if (strcmp(entry->name, "grid.rule") == 0 && starts_piecewise(input))
    return "piecewise";
  if (strcmp(entry->name, "grid.velocities") == 0 && starts_piecewise(input))
    return "auto";
  if (strcmp(entry->name, "grid.spacing") == 0 && is_auto(input, "grid.cells") &&
      !is_experiment(input))
    return "auto";
  return entry->fallback;
}

const char *input_value(const arkbolt_input *input, int index) {
  const assignment *const slot = &input->assignments[index];
  if (slot->value || index >= KEY_COUNT)
    return slot->value;
  if (index >= NAMED_KEYS)
    return physics_excludes(input, index) ? NULL : key_at(index)->fallback;
  const int is_device = input_is_device(input), poisson = input_has_poisson(input);
  if (key_has(index, is_device ? KEY_SCALED : KEY_DEVICE) || input_rival(input, index) >= 0 ||
      physics_excludes(input, index) || (key_has(index, KEY_POISSON) && !poisson) ||
      (poisson && strcmp(slot->key, "field.potential") == 0))
    return NULL;
  return (is_device ? device_default : scaled_default)(input, key_at(index));
}

/* In a scaled file, a key that is named settles those that go with it. */
static int is_implied(const arkbolt_input *input, const char *name) {
  const int piecewise = starts_piecewise(input);
  if (input_is_device(input))
    return strcmp(name, "grid.v_max") == 0 && !piecewise;
  if (strcmp(name, "grid.velocities") == 0)
    return !piecewise && (is_named(input, "grid.rule") || is_experiment(input));
  if (strcmp(name, "grid.v_max") == 0 && piecewise)
    return 0;
  if (strcmp(name, "grid.rule") == 0 || strcmp(name, "grid.v_max") == 0)
    return piecewise || is_named(input, "grid.rule") ||
           (!is_auto(input, "grid.rule") &&
            (is_named(input, "grid.velocities") || is_experiment(input)));
  if (strcmp(name, "grid.spacing") == 0 && is_named(input, "grid.cells"))
    return 1;
  return is_experiment(input);
}

int arkbolt_input_is_open(const arkbolt_input *input, const char *key_name) {
  static const char *const resolutions[] = {"grid.cells", "grid.spacing", "grid.velocities",
                                            "grid.rule",  "grid.v_max",   "time.rtol",
                                            "time.atol"};
  const int index = key_find(key_name);
  const char *const value = index < 0 ? NULL : input_value(input, index);
  if (!value || physics_excludes(input, index))
    return 0;
  for (int i = 0; i < COUNT(resolutions) && !given(input, key_name); i++)
    if (strcmp(key_name, resolutions[i]) == 0)
      return !is_implied(input, key_name);
  return text_spells(value, "auto");
}
