/* The values of constants, numbers and choices. */
#include "io/problem/physics.h"

#include <math.h>

/* Lets a count be a product such as 0.07*100. */
#define WHOLE_TOLERANCE 1e-14

arkbolt_status scope_locate_key(const scope *names, int index, arkbolt_status status,
                                arkbolt_error *error) {
  return names->located ? status : input_locate_key(names->input, index, status, error);
}

static int find_constant_index(const arkbolt_input *input, const char *name) {
  for (int i = KEY_COUNT; i < input->count; i++) {
    const assignment *const slot = &input->assignments[i];
    if (slot->value && strcmp(name, slot->key + strlen(CONSTANT_PREFIX)) == 0)
      return i;
  }
  return -1;
}

/* Takes every constant for 1. */
static arkbolt_status find_any_constant(void *data, const char *name, int *found, double *value,
                                        arkbolt_error *error) {
  (void)error;
  const scope *const names = data;
  *found = find_constant_index(names->input, name) >= 0;
  *value = 1;
  return ARKBOLT_OK;
}

/* What can be read as an expression is one: "1/cm" divides by a constant of that name. */
int input_has_unit(const arkbolt_input *input, int index) {
  const char *const text = input->assignments[index].value;
  double number = 0;
  const char *const unit = text ? quantity_read(text, &number) : NULL;
  if (!unit || !*unit || !input_is_device(input) || (index < KEY_COUNT && !key_at(index)->unit))
    return 0;
  scope names = {.input = input};
  const constant_source constants = {find_any_constant, &names};
  return !expression_is_valid(text, index < KEY_COUNT ? physics_variables(input, index) : 0,
                              &constants);
}

static int has_current(const arkbolt_input *input) {
  for (int i = 0; i < KEY_COUNT; i++)
    if (input->assignments[i].value && key_at(i)->unit && strcmp(key_at(i)->unit, "A") == 0)
      return 1;
  return 0;
}

/* A constant takes whichever unit of a device file has the dimension of its own. A is an
 * angstrom unless a current drives. */
static arkbolt_status convert_constant(const scope *names, unit_reader *reader, const char *typed,
                                       conversion *change, const char **unit,
                                       arkbolt_error *error) {
  static const char *const units[] = {"A",           LENGTH_UNIT, "um2",    "ohm", TIME_UNIT,
                                      DENSITY_UNIT,  "V",         "eV",     "K",   "V cm-1",
                                      "cm2 V-1 s-1", "cm-3 s-1",  "cm s-1", "m_e"};
  for (int i = !has_current(names->input); i < COUNT(units); i++) {
    *unit = units[i];
    const arkbolt_status status = unit_convert(reader, typed, *unit, change, error);
    if (status != ARKBOLT_BAD_INPUT)
      return status;
  }
  return REFUSE(error, "", "\"%s\" is no unit of a quantity that a device file has",
                text_excerpt(typed).text);
}

/* Sets the number, the unit and the offset of `result`. */
static arkbolt_status convert(const scope *names, int index, assignment *result,
                              arkbolt_error *error) {
  double *const value = &result->number;
  const char *const typed = quantity_read(names->input->assignments[index].value, value);
  unit_reader own = {0}, *const reader = names->units ? names->units : &own;
  conversion change = {1, 0};
  const arkbolt_status status =
      index < KEY_COUNT ? unit_convert(reader, typed, key_at(index)->unit, &change, error)
                        : convert_constant(names, reader, typed, &change, &result->unit, error);
  result->has_offset = change.offset != 0;
  unit_reader_clear(&own);
  *value = conversion_apply(change, *value);
  if (status == ARKBOLT_OK && !isfinite(*value))
    return REFUSE(error, "", "the value is not finite");
  return status;
}

arkbolt_status scope_quantity(const scope *names, int index, double *value, arkbolt_error *error) {
  assignment slot = names->input->assignments[index];
  const arkbolt_status status = slot.is_settled ? ARKBOLT_OK : convert(names, index, &slot, error);
  *value = slot.number;
  return status;
}

static arkbolt_status constant_value(scope *names, int index, double *value, arkbolt_error *error) {
  const assignment *const slot = &names->input->assignments[index];
  const char *const text = slot->value;
  if (slot->is_settled) {
    *value = slot->number;
    return ARKBOLT_OK;
  }
  arkbolt_status status = ARKBOLT_OK;
  if (names->states[index] == IN_PROGRESS) {
    status = REFUSE(error, "", "the constant is defined in terms of itself");
  } else if (names->states[index] == UNSEEN && text) {
    names->states[index] = IN_PROGRESS;
    status = input_has_unit(names->input, index)
                 ? scope_quantity(names, index, &names->values[index], error)
                 : expression_value(text, &names->constants, &names->values[index], error);
    names->states[index] = KNOWN;
  }
  *value = names->values[index];
  scope_locate_key(names, index, status, error);
  names->located |= status != ARKBOLT_OK;
  return status;
}

static arkbolt_status find_constant(void *data, const char *name, int *found, double *value,
                                    arkbolt_error *error) {
  scope *const names = data;
  const int index = find_constant_index(names->input, name);
  *found = index >= 0;
  return *found ? constant_value(names, index, value, error) : ARKBOLT_OK;
}

void scope_init(scope *names, const arkbolt_input *input) {
  *names = (scope){.input = input, .constants = {find_constant, names}};
}

void input_settle(arkbolt_input *input) {
  unit_reader reader = {0};
  scope names;
  scope_init(&names, input);
  names.units = &reader;
  for (int i = 0; i < input->count; i++) {
    assignment *const slot = &input->assignments[i];
    if (!slot->is_settled && input_has_unit(input, i))
      slot->is_settled = convert(&names, i, slot, NULL) == ARKBOLT_OK;
  }
  for (int i = KEY_COUNT; i < input->count && !names.located; i++) {
    assignment *const slot = &input->assignments[i];
    double value = 0;
    slot->is_settled = slot->value && constant_value(&names, i, &value, NULL) == ARKBOLT_OK;
    slot->number = value;
  }
  unit_reader_clear(&reader);
}

static arkbolt_status choice_value(const key *entry, const char *text, double *value,
                                   arkbolt_error *error) {
  const int word = key_word(entry, text);
  *value = entry->kind == KEY_SWITCH ? word % 2 : word;
  if (word >= 0)
    return ARKBOLT_OK;
  if (entry->kind == KEY_SWITCH)
    return REFUSE(error, "", "expected yes or no");
  char choices[256] = "";
  for (int i = 0; entry->words[i]; i++)
    text_append(choices, sizeof choices, "%s%s", i ? ", " : "", entry->words[i]);
  return REFUSE(error, "", "unknown choice; expected one of %s", choices);
}

static arkbolt_status check_number(const key *entry, double *value, arkbolt_error *error) {
  if (entry->flags & KEY_POSITIVE && *value <= 0)
    return REFUSE(error, "", "must be positive%s",
                  entry->flags & KEY_AUTO     ? ", or auto"
                  : entry->flags & KEY_STEADY ? ", or steady"
                  : entry->flags & KEY_OFF    ? ", or off"
                                              : "");
  if (entry->kind != KEY_INT && entry->kind != KEY_LONG)
    return ARKBOLT_OK;
  if (fabs(*value - round(*value)) > WHOLE_TOLERANCE * *value)
    return REFUSE(error, "", "must be a whole number, not %s", text_number(*value).text);
  *value = round(*value);
  if (*value > entry->limit)
    return REFUSE(error, "", "is above the limit of %.0f", entry->limit);
  return ARKBOLT_OK;
}

static arkbolt_status number_value(scope *names, int index, const char *text, double *value,
                                   arkbolt_error *error) {
  const key *const entry = key_at(index);
  if (entry->flags & KEY_AUTO && text_spells(text, "auto"))
    return ARKBOLT_OK;
  if (entry->flags & KEY_OFF && text_spells(text, "off"))
    return ARKBOLT_OK;
  if (entry->flags & KEY_STEADY && text_spells(text, "steady")) {
    *value = INFINITY;
    return ARKBOLT_OK;
  }
  if (entry->kind == KEY_METHOD || value_file_name(text) || key_word(entry, text) >= 0 ||
      text_spells(text, "auto"))
    return REFUSE(error, "", "expected a number");
  const arkbolt_status status = input_has_unit(names->input, index)
                                    ? scope_quantity(names, index, value, error)
                                    : expression_value(text, &names->constants, value, error);
  return status == ARKBOLT_OK ? check_number(entry, value, error) : status;
}

arkbolt_status scope_value(scope *names, int index, double *value, arkbolt_error *error) {
  *value = 0;
  if (index >= KEY_COUNT)
    return constant_value(names, index, value, error);
  const key *const entry = key_at(index);
  const char *const text = input_value(names->input, index);
  if (!text)
    return ARKBOLT_OK;
  const arkbolt_status status = entry->kind == KEY_CHOICE || entry->kind == KEY_SWITCH
                                    ? choice_value(entry, text, value, error)
                                    : number_value(names, index, text, value, error);
  return scope_locate_key(names, index, status, error);
}

arkbolt_status arkbolt_input_number(const arkbolt_input *input, const char *key_name, double *value,
                                    arkbolt_error *error) {
  int index = 0;
  TRY(input_require(input, key_name, &index, error));
  if (index < KEY_COUNT && key_at(index)->kind == KEY_CHOICE)
    return REFUSE_VALUE(input, index, error, "this key is not a number");
  scope names;
  scope_init(&names, input);
  return scope_value(&names, index, value, error);
}

arkbolt_status arkbolt_input_evaluate(const arkbolt_input *input, const char *text, double *value,
                                      arkbolt_error *error) {
  scope names;
  scope_init(&names, input);
  const arkbolt_status status =
      expression_value(text, input ? &names.constants : NULL, value, error);
  if (status != ARKBOLT_OK && !names.located)
    error_prefix(error, "\"%s\": ", text_excerpt(text).text);
  return status;
}

static int mentions(const char *text, const char *name) {
  while (*text) {
    double number = 0;
    if (!is_name_start(*text)) {
      const size_t length = text_scan_number(text, &number);
      text += length ? length : 1;
      continue;
    }
    const char *const rest = text_after(text, name);
    if (rest && !is_name_part(*rest))
      return 1;
    while (is_name_part(*text))
      text++;
  }
  return 0;
}

void input_mark_constants(const arkbolt_input *input, int index, char *is_used) {
  const char *const value = input->assignments[index].value;
  for (int i = KEY_COUNT; value && !value_file_name(value) && i < input->count; i++) {
    if (is_used[i] || !mentions(value, input->assignments[i].key + strlen(CONSTANT_PREFIX)))
      continue;
    is_used[i] = 1;
    if (!input->assignments[i].unit)
      input_mark_constants(input, i, is_used);
  }
}

int input_uses_constant(const arkbolt_input *input, int index) {
  char is_used[MAX_ASSIGNMENTS] = {0};
  for (int i = 0; i < KEY_COUNT; i++)
    input_mark_constants(input, i, is_used);
  return is_used[index];
}

arkbolt_status arkbolt_input_can_vary(const arkbolt_input *input, const char *key_name, int *whole,
                                      arkbolt_error *error) {
  int index = 0;
  TRY(input_require(input, key_name, &index, error));
  const key_kind kind = index < KEY_COUNT ? key_at(index)->kind : KEY_REAL;
  if (whole)
    *whole = kind == KEY_INT || kind == KEY_LONG;
  if (kind == KEY_SWITCH || kind == KEY_CHOICE || kind == KEY_METHOD)
    return REFUSE_VALUE(input, index, error, "this key is not a number, so a sweep cannot vary it");
  if (index >= KEY_COUNT && !input_uses_constant(input, index))
    return REFUSE_VALUE(input, index, error,
                        "no value uses this constant, so no case would differ");
  const int is_device = input_is_device(input);
  if (key_has(index, is_device ? KEY_SCALED : KEY_DEVICE))
    return REFUSE_VALUE(input, index, error, "the problem has %s [device] section%s",
                        is_device ? "a" : "no", is_device ? ", so vary one of its keys" : "");
  if (index == key_find("collision.sharpness") &&
      !text_spells(input_value(input, key_find("collision.kernel")), "epi"))
    return REFUSE_VALUE(input, index, error,
                        "only the epi kernel uses it, so no case would differ");
  if (index < KEY_COUNT && key_at(index)->flags & KEY_POISSON && !input_has_poisson(input))
    return REFUSE_VALUE(input, index, error, "the problem has no [poisson] section");
  return ARKBOLT_OK;
}

const char *arkbolt_input_key_unit(const arkbolt_input *input, const char *key_name) {
  const int index = input_find(input, key_name);
  if (index < 0 || !input_is_device(input))
    return "1";
  const char *const unit = index < KEY_COUNT ? key_at(index)->unit : input->assignments[index].unit;
  /* UDUNITS has no name for the electron's mass. */
  return unit && strcmp(unit, "m_e") != 0 ? unit : "1";
}
