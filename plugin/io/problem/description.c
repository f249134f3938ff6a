#include "io/problem/description.h"

#include "io/problem/physics.h"

#define ROOM_TEMPERATURE 300.0

/* At room temperature: kT in eV, and the states of free electrons in cm^-3. */
#define ROOM_ENERGY 0.025852
#define FREE_STATES 2.50941e19

static double measured_mobility(double doping, double temperature, void *data) {
  const coefficient *const law = data;
  (void)temperature;
  return expression_at(law->formula, &(arkbolt_point){0}, doping);
}

static arkbolt_status read_mobility(coefficient_set *set, arkbolt_material *made,
                                    arkbolt_error *error) {
  const int index = key_find("material.mobility");
  if (!input_value(set->input, index))
    return ARKBOLT_OK;
  TRY(scope_locate_key(set->names, index, coefficient_create(set, index, error), error));
  coefficient *const law = set->of_key[index];
  if (!(law->uses & USES_DOPING) || !law->formula)
    return REFUSE_VALUE(set->input, index, error,
                        "must be an expression of doping, since it calibrates the impurities");
  set->of_key[index] = NULL; /* it is no function on the device */
  made->mobility = measured_mobility;
  made->data = law;
  if (!input_value(set->input, key_find("material.measured_at")))
    made->coldest = ROOM_TEMPERATURE;
  made->hottest = made->coldest;
  return ARKBOLT_OK;
}

static arkbolt_status require(const coefficient_set *set, const char *name, double value,
                              arkbolt_error *error) {
  return value > 0 ? ARKBOLT_OK
                   : REFUSE_VALUE(set->input, key_find(name), error,
                                  "this key is missing; a custom material needs it. To change a "
                                  "built-in one, name it in device.material");
}

arkbolt_status description_create(coefficient_set *set, const arkbolt_material **described,
                                  arkbolt_error *error) {
  const material_word word = physics_material(set->input);
  key_values values = {.material = {.size = sizeof values.material, .valleys = {{.copies = 1}}}};
  if (word != CUSTOM)
    values.material = *material_at(word)->valleys();
  for (int i = 0; i < KEY_COUNT; i++) {
    if (!key_has(i, KEY_MATERIAL) || key_at(i)->kind == KEY_FUNCTION || !input_value(set->input, i))
      continue;
    double value = 0;
    TRY(scope_value(set->names, i, &value, error));
    key_put(key_at(i), &values, value);
  }
  TRY(require(set, "valley1.mass", values.material.valleys[0].mass, error));
  TRY(require(set, "material.permittivity", values.material.permittivity, error));
  TRY(read_mobility(set, &values.material, error));
  arkbolt_material *const kept = arena_allocate(set->memory, sizeof *kept, NULL);
  if (!kept)
    return NO_MEMORY(error);
  *kept = values.material;
  *described = kept;
  return ARKBOLT_OK;
}

double description_states(const arkbolt_material *described, double temperature) {
  const double ratio = temperature / ROOM_TEMPERATURE;
  double states = 0;
  for (int v = 0; v < ARKBOLT_VALLEYS; v++) {
    const arkbolt_valley *const valley = &described->valleys[v];
    states += FREE_STATES * valley->copies * pow(valley->mass * ratio, 1.5) *
              exp(-fabs(valley->bottom) / (ROOM_ENERGY * ratio));
  }
  return states;
}
