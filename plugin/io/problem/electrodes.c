#include "io/problem/electrodes.h"

#include "io/problem/physics.h"

#include <math.h>

static const char *given(const arkbolt_input *input, int contact, contact_key which) {
  return input->assignments[contact_key_index(contact, which)].value;
}

static arkbolt_status check_contact(const arkbolt_input *input, int contact, arkbolt_error *error) {
  char others[256] = "";
  for (int k = 0; k < ARKBOLT_MOST_ELECTRODES; k++)
    if (given(input, k, CONTACT_SIDE))
      text_append(others, sizeof others, "%s%s", *others ? ", " : ". The contacts with a side are ",
                  input_contact_name(input, k).text);
  if (!given(input, contact, CONTACT_SIDE))
    return REFUSE_VALUE(input, contact_key_index(contact, CONTACT_SIDE), error,
                        "this key is missing; it is left, right, top or bottom%s", others);
  if (given(input, contact, CONTACT_PERMITTIVITY) && !given(input, contact, CONTACT_OXIDE))
    return REFUSE_VALUE(input, contact_key_index(contact, CONTACT_PERMITTIVITY), error,
                        "the contact has no oxide; give its thickness, or remove this key");
  if (given(input, contact, CONTACT_CURRENT) && given(input, contact, CONTACT_VOLTAGE))
    return REFUSE_VALUE(input, contact_key_index(contact, CONTACT_CURRENT), error,
                        "takes the place of the contact's voltage, so remove one");
  const contact_key load =
      given(input, contact, CONTACT_CURRENT) ? CONTACT_CURRENT : CONTACT_RESISTANCE;
  if (given(input, contact, load) && !input->assignments[key_find("device.width")].value)
    return REFUSE_VALUE(input, contact_key_index(contact, load), error,
                        "needs device.width, which turns a current into one for each metre");
  return ARKBOLT_OK;
}

arkbolt_status electrodes_check_presence(const arkbolt_input *input, arkbolt_error *error) {
  const int is_plane = physics_is_plane(input);
  const int stray = physics_first_named(input, is_plane ? KEY_LINE : KEY_PLANE);
  if (stray >= 0)
    return REFUSE_VALUE(input, stray, error, "%s",
                        is_plane ? "only one dimension has this key; with device.depth, each "
                                   "[contact.NAME] has its own voltage and barrier"
                                 : "only two dimensions have this key; give device.depth");
  for (int k = 0; k < ARKBOLT_MOST_ELECTRODES; k++)
    if (physics_has_contact(input, k))
      TRY(check_contact(input, k, error));
  return ARKBOLT_OK;
}

arkbolt_status electrodes_create(coefficient_set *set, device *made, arkbolt_error *error) {
  for (int k = 0; k < ARKBOLT_MOST_ELECTRODES; k++) {
    if (!physics_has_contact(set->input, k))
      continue;
    const int drive = contact_key_index(k, given(set->input, k, CONTACT_CURRENT) ? CONTACT_CURRENT
                                                                                 : CONTACT_VOLTAGE);
    TRY(scope_locate_key(set->names, drive, coefficient_create(set, drive, error), error));
    TRY(device_emission(set, made, contact_key_index(k, CONTACT_BARRIER),
                        made->keys.electrodes[k].barrier, &made->emitted[k], error));
    made->contacts[0] = fmax(made->contacts[0], made->emitted[k]);
  }
  return ARKBOLT_OK;
}

static arkbolt_electrode scale_electrode(const coefficient_set *set, const device *made, int k) {
  const arkbolt_input *const input = set->input;
  const contact_keys *const keys = &made->keys.electrodes[k];
  const double length = made->keys.length;
  const double whole = keys->side <= ARKBOLT_SIDE_RIGHT ? made->keys.depth : length;
  arkbolt_electrode electrode = {
      .side = (arkbolt_side)keys->side,
      .kind = given(input, k, CONTACT_OXIDE)                   ? ARKBOLT_ELECTRODE_GATE
              : given(input, k, CONTACT_BARRIER)               ? ARKBOLT_ELECTRODE_SCHOTTKY
              : made->keys.contacts == ARKBOLT_CONTACT_NEUTRAL ? ARKBOLT_ELECTRODE_NEUTRAL
                                                               : ARKBOLT_ELECTRODE_RESERVOIR,
      .from = keys->from / length,
      .to = (given(input, k, CONTACT_TO) ? keys->to : whole) / length,
      .resistance =
          keys->resistance * made->units.terminal_current.scale / made->units.potential.scale,
      .is_driven = given(input, k, CONTACT_CURRENT) != NULL,
      .density = made->emitted[k] / made->units.density.scale};
  if (electrode.is_driven)
    electrode.current = device_scaled(set->of_key[contact_key_index(k, CONTACT_CURRENT)],
                                      &made->units, 1 / made->units.terminal_current.scale);
  else
    electrode.voltage = device_scaled(set->of_key[contact_key_index(k, CONTACT_VOLTAGE)],
                                      &made->units, 1 / made->units.potential.scale);
  if (electrode.kind == ARKBOLT_ELECTRODE_GATE)
    electrode.oxide = keys->oxide / length * made->keys.permittivity / keys->permittivity;
  text_append(electrode.name, sizeof electrode.name, "%s", input_contact_name(input, k).text);
  return electrode;
}

void electrodes_scale(const coefficient_set *set, const device *made, arkbolt_problem *problem) {
  problem->depth = made->keys.depth / made->keys.length;
  problem->gamma = made->gamma;
  problem->initial = problem->doping;
  problem->electrode_count = 0;
  for (int k = 0; k < ARKBOLT_MOST_ELECTRODES; k++)
    if (physics_has_contact(set->input, k))
      problem->electrodes[problem->electrode_count++] = scale_electrode(set, made, k);
  coefficient *const spacing = set->of_key[key_find("grid.spacing_y")];
  if (spacing)
    problem->spacing_y = device_scaled(spacing, &made->units, 1);
}
