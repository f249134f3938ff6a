/* Which keys an input must have, and which cannot stand together. */
#include "io/problem/electrodes.h"
#include "io/problem/physics.h"

/* Of the two kinds of key, a layer's is the intruder in a file. */
static arkbolt_status check_kind(const arkbolt_input *input, arkbolt_error *error) {
  int scaled = -1, physical = -1;
  for (int i = KEY_COUNT - 1; i >= 0; i--) {
    if (input->assignments[i].value && key_has(i, KEY_SCALED))
      scaled = scaled >= 0 && input->assignments[scaled].line ? scaled : i;
    if (input->assignments[i].value && key_has(i, KEY_DEVICE))
      physical = physical >= 0 && input->assignments[physical].line ? physical : i;
  }
  if (physical >= 0 && !input_is_device(input))
    return REFUSE_VALUE(input, physical, error, "only a file with a [device] section has this key");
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

static arkbolt_status check_scattering(const arkbolt_input *input, arkbolt_error *error) {
  if (physics_scattering(input) == ARKBOLT_SCATTERING_RELAXATION) {
    if (physics_material(input) == CUSTOM)
      return REFUSE_VALUE(input, key_find("device.material"), error,
                          "a material that is described by its valleys needs phonons, but the "
                          "model is relaxation: %s",
                          physics_reason(input));
    /* Where relaxation is named, they may stay, so that one file serves both models. */
    const int stray = physics_first_named(input, KEY_PHONONS);
    if (stray >= 0 && physics_word(input, "device.scattering") < 0)
      return REFUSE_VALUE(input, stray, error,
                          "only phonons have this key, but the model is relaxation: %s; name "
                          "device.scattering",
                          physics_reason(input));
    return ARKBOLT_OK;
  }
  const int stray = physics_first_named(input, KEY_RELAXATION | KEY_VELOCITIES);
  if (stray >= 0)
    return REFUSE_VALUE(input, stray, error,
                        "phonons have no use for this key; remove it, or set device.scattering = "
                        "relaxation");
  const int measured_at = key_find("material.measured_at");
  if (input->assignments[measured_at].value && !input_value(input, key_find("material.mobility")))
    return REFUSE_VALUE(input, measured_at, error, "it is that of material.mobility: give both");
  return ARKBOLT_OK;
}

/* Refuses a key that would be ignored though it changes the answer. */
static arkbolt_status check_physics(const arkbolt_input *input, arkbolt_error *error) {
  TRY(check_scattering(input, error));
  const int extent = physics_first_named(input, KEY_EXTENT);
  if (extent >= 0 && physics_is_uniform(input))
    return REFUSE_VALUE(input, extent, error,
                        "cannot be given with device.field, which makes a uniform material with "
                        "no length and no contacts; remove one");
  const int ordinates = physics_momentum(input) == ARKBOLT_MOMENTUM_ORDINATES;
  const int stray = physics_first_named(input, ordinates ? KEY_VELOCITIES : KEY_ORDINATES);
  if (stray >= 0)
    return REFUSE_VALUE(input, stray, error, "the momentum is resolved by %s, so this has no use",
                        ordinates ? "grid.directions and grid.energy_level" : "grid.velocities");
  if (!ordinates &&
      (physics_is_uniform(input) || physics_scattering(input) == ARKBOLT_SCATTERING_PHONONS))
    return REFUSE_VALUE(input, key_find("grid.momentum"), error,
                        "phonons and a uniform material need ordinates");
  return ARKBOLT_OK;
}

arkbolt_status input_check_presence(const arkbolt_input *input, arkbolt_error *error) {
  TRY(check_kind(input, error));
  TRY(electrodes_check_presence(input, error));
  TRY(check_physics(input, error));
  const int poisson = input_has_poisson(input);
  const int potential = key_find("field.potential");
  if (poisson && input->assignments[potential].value)
    return REFUSE_VALUE(input, potential, error,
                        "cannot be given with [poisson], which computes the potential; remove one");
  const unsigned unused =
      (input_is_device(input) ? KEY_SCALED : KEY_DEVICE) | (poisson ? 0U : KEY_POISSON);
  for (int i = 0; i < KEY_COUNT; i++)
    if (key_has(i, KEY_REQUIRED) && !key_has(i, unused) && !physics_excludes(input, i) &&
        !input_value(input, i))
      return REFUSE_VALUE(input, i, error, "this key is missing; it is required%s",
                          key_has(i, KEY_POISSON)          ? " once any key of [poisson] is set"
                          : i == key_find("model.epsilon") ? ", unless there is a [device] section"
                          : i == key_find("device.length") ? ", unless device.field is given"
                          : key_is_time(i)                 ? ": a time, or steady"
                                                           : "");
  for (int i = KEY_COUNT; i < input->count; i++)
    if (input->assignments[i].is_new && input->assignments[i].value &&
        !input_uses_constant(input, i))
      return REFUSE_VALUE(input, i, error, "the file has no such constant, and no value uses it");
  return ARKBOLT_OK;
}
