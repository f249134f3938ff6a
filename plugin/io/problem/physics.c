#include "io/problem/physics.h"

int input_is_device(const arkbolt_input *input) {
  for (int i = 0; text_after(key_at(i)->name, "device."); i++)
    if (input->assignments[i].value)
      return 1;
  return 0;
}

int physics_word(const arkbolt_input *input, const char *name) {
  const int index = key_find(name);
  const char *const value = input->assignments[index].value;
  return value && !text_spells(value, "auto") ? key_word(key_at(index), value) : -1;
}

int physics_first_named(const arkbolt_input *input, unsigned flags) {
  for (int i = 0; i < KEY_COUNT; i++) {
    const char *const value = input->assignments[i].value;
    if (value && key_has(i, flags) && !text_spells(value, "auto"))
      return i;
  }
  return -1;
}

material_word physics_material(const arkbolt_input *input) {
  const int word = physics_word(input, "device.material");
  if (word >= 0)
    return (material_word)word;
  return physics_first_named(input, KEY_MATERIAL) >= 0 ? CUSTOM : SILICON;
}

typedef struct decision {
  arkbolt_scattering scattering;
  const char *reason;
} decision;

static decision decide(const arkbolt_input *input) {
  const int word = physics_word(input, "device.scattering");
  if (word >= 0)
    return (decision){(arkbolt_scattering)word, "device.scattering names it"};
  if (!input_is_device(input))
    return (decision){ARKBOLT_SCATTERING_RELAXATION, "the problem is in scaled units"};
  if (physics_first_named(input, KEY_RELAXATION) >= 0)
    return (decision){ARKBOLT_SCATTERING_RELAXATION,
                      "a mobility or a mass is given, which only this model has"};
  if (physics_first_named(input, KEY_VELOCITIES) >= 0 ||
      physics_word(input, "grid.momentum") == ARKBOLT_MOMENTUM_VELOCITY)
    return (decision){ARKBOLT_SCATTERING_RELAXATION,
                      "a grid of velocities is named, which only this model has"};
  return (decision){ARKBOLT_SCATTERING_PHONONS,
                    "the default, with no mobility, mass or velocities given"};
}

arkbolt_scattering physics_scattering(const arkbolt_input *input) {
  return decide(input).scattering;
}

const char *physics_reason(const arkbolt_input *input) {
  return decide(input).reason;
}

int physics_is_uniform(const arkbolt_input *input) {
  return input->assignments[key_find("device.field")].value != NULL;
}

int physics_is_plane(const arkbolt_input *input) {
  return input->assignments[key_find("device.depth")].value != NULL;
}

int physics_has_contact(const arkbolt_input *input, int contact) {
  for (contact_key which = 0; which < CONTACT_KEYS; which++)
    if (input->assignments[contact_key_index(contact, which)].value)
      return 1;
  return 0;
}

unsigned physics_variables(const arkbolt_input *input, int index) {
  return key_at(index)->variables & (physics_is_plane(input) ? ~0U : ~(unsigned)USES_Y);
}

static int excludes_from_contact(const arkbolt_input *input, int index) {
  const int contact = (index - NAMED_KEYS) / CONTACT_KEYS;
  if (index == contact_key_index(contact, CONTACT_VOLTAGE) &&
      input->assignments[contact_key_index(contact, CONTACT_CURRENT)].value)
    return 1;
  if (index == contact_key_index(contact, CONTACT_PERMITTIVITY))
    return !input->assignments[contact_key_index(contact, CONTACT_OXIDE)].value;
  return !physics_has_contact(input, contact);
}

arkbolt_momentum physics_momentum(const arkbolt_input *input) {
  const int word = physics_word(input, "grid.momentum");
  if (word >= 0)
    return (arkbolt_momentum)word;
  return physics_scattering(input) == ARKBOLT_SCATTERING_PHONONS || physics_is_uniform(input) ||
                 physics_is_plane(input) || physics_first_named(input, KEY_ORDINATES) >= 0
             ? ARKBOLT_MOMENTUM_ORDINATES
             : ARKBOLT_MOMENTUM_VELOCITY;
}

int physics_excludes(const arkbolt_input *input, int index) {
  if (index >= NAMED_KEYS)
    return index < KEY_COUNT && excludes_from_contact(input, index);
  if (key_has(index, KEY_LINE | KEY_PLANE) && key_has(index, KEY_PLANE) != physics_is_plane(input))
    return 1;
  if (key_has(index, KEY_MATERIAL) && !input->assignments[index].value)
    return 1;
  if (key_has(index, KEY_RELAXATION | KEY_PHONONS))
    return key_has(index, KEY_PHONONS) != (physics_scattering(input) == ARKBOLT_SCATTERING_PHONONS);
  if (key_has(index, KEY_VELOCITIES | KEY_ORDINATES))
    return key_has(index, KEY_ORDINATES) != (physics_momentum(input) == ARKBOLT_MOMENTUM_ORDINATES);
  return key_has(index, KEY_EXTENT) && physics_is_uniform(input);
}
