#include "io/problem/plausibility.h"

#include "base/function.h"

#include <math.h>

/* Densities that differ by less change a result by less than the default tolerance. */
#define DENSITY_MISMATCH 0.01

/* A table against the field that ends below this many V/cm is more likely in kV/cm or V/um. */
#define WEAK_FIELD 500.0

enum { VOLTAGE_SAMPLES = 100 };

void add_warning(const coefficient_set *set, const char *name, int index, const char *format, ...) {
  warning_list *const warnings = set->warnings;
  if (!warnings || warnings->count == MAX_WARNINGS)
    return;
  arkbolt_error located;
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(located.message, sizeof located.message, format, arguments);
  va_end(arguments);
  input_locate_key(set->input, index, ARKBOLT_BAD_INPUT, &located);
  char *const message = warnings->messages[warnings->count];
  memcpy(message, located.message, sizeof located.message);
  warnings->items[warnings->count++] = (arkbolt_warning){name, message};
}

static void warn_of_unused_rows(const coefficient_set *set, int index) {
  const table *const rows = set->of_key[index]->rows;
  const double first = rows->columns[X_COLUMN][0], last = rows->columns[X_COLUMN][rows->count - 1];
  if (set->x_max - set->x_min <= SUSPECT_SHARE * (last - first))
    add_warning(
        set, "table-range", index,
        "the table runs from x = %g to %g, and the domain uses only %g to %g of it; is its x "
        "in another unit? %s",
        first, last, set->x_min, set->x_max,
        set->host ? "State the unit in its header, as in x (nm) or x (um)"
                  : "A scaled file reads no units, so scale x, or cut the table to the domain");
}

/* Holding the value of an end is no guess if the table has settled there. */
static void warn_of_held_ends(const coefficient_set *set, int index) {
  const table_span *const span = &set->of_key[index]->span;
  const size_t n = span->count - 1;
  const double first = span->x[0] * span->unit, last = span->x[n] * span->unit;
  const double slack = 1e-6 * set->end;
  if ((first > slack && span->values[0] != span->values[1]) || first >= set->end || last < 0 ||
      (last < set->end - slack && span->values[n] != span->values[n - 1]))
    add_warning(set, "table-range", index,
                "the table runs from t = %g to %g, and its end values are held for the rest of the "
                "run, 0 to %g; add a row if that is meant",
                first, last, set->end);
}

void warn_of_table_ranges(const coefficient_set *set) {
  for (int i = 0; i < KEY_COUNT; i++) {
    const coefficient *const function = set->of_key[i];
    if (!function || !function->rows)
      continue;
    const column_label *const x = &function->rows->labels[X_COLUMN];
    const int has_unit = set->host && x->unit_is_stated && !x->unit_is_remote;
    if (function->uses == USES_X && !has_unit)
      warn_of_unused_rows(set, i);
    if (function->uses == USES_T)
      warn_of_held_ends(set, i);
  }
}

static int differ(double first, double second) {
  return fabs(first - second) > DENSITY_MISMATCH * fmax(fabs(first), fabs(second));
}

void warn_of_contacts(const coefficient_set *set, const arkbolt_problem *problem) {
  if (!(problem->gamma > 0))
    return;
  const assignment *const slots = set->input->assignments;
  const arkbolt_function *const inflows[2] = {&problem->left_inflow, &problem->right_inflow};
  int fixed = 0, ohmic = 0;
  for (int side = 0; side < 2; side++) {
    if ((side ? problem->right : problem->left) != ARKBOLT_BOUNDARY_INFLOW ||
        inflows[side]->evaluate)
      continue;
    const int index = key_find(side ? "boundary.right" : "boundary.left");
    /* Just inside, so that a jump at the wall itself does not count. */
    const double x = side ? nextafter(problem->x_max, problem->x_min)
                          : nextafter(problem->x_min, problem->x_max);
    const double doping = function_at(&problem->doping, &(arkbolt_point){.x = x});
    const int matches = !differ(doping, inflows[side]->constant);
    fixed += inflows[side]->constant > 0;
    ohmic += matches;
    if (!matches && !slots[index].value)
      add_warning(
          set, "contact-density", index,
          "this contact emits the default density, but the doping beside it is %.6g; for an "
          "ohmic contact set %s = %.6g, or set it to 1 if that is meant",
          doping, slots[index].key, doping);
  }
  const int bias = key_find("poisson.bias");
  const double left = inflows[0]->constant, right = inflows[1]->constant;
  if (fixed == 2 && differ(left, right) && function_is_zero(&problem->bias) &&
      (ohmic == 2 || !slots[bias].value))
    add_warning(
        set, "built-in-potential", bias,
        "poisson.bias includes the built-in potential, so with contacts of density %.6g and %.6g "
        "a bias of 0 drives a current; no applied voltage is poisson.bias = log(right/left)/2 = "
        "%.6g. A [device] section adds it for you",
        left, right, log(right / left) / 2);
}

/* The only constant in this unit that a value depends on, or -1; with `any`, one of several too. */
static int lone_constant(const arkbolt_input *input, int index, const char *unit, int any) {
  char is_used[MAX_ASSIGNMENTS] = {0};
  input_mark_constants(input, index, is_used);
  int found = -1, count = 0;
  for (int i = KEY_COUNT; i < input->count; i++)
    if (is_used[i] && input->assignments[i].unit && !strcmp(input->assignments[i].unit, unit))
      found = i, count++;
  return count == 1 || any ? found : -1;
}

/* The other units hold cm and s. A length in um that meets neither x nor another length stays in
 * the value, and so does such a time in ps. In a generation that uses the density, it may be a
 * lifetime. */
static void warn_of_arithmetic(const coefficient_set *set, int index) {
  const char *const units[] = {LENGTH_UNIT, TIME_UNIT}, *const own = key_at(index)->unit;
  const unsigned uses = set->of_key[index] ? set->of_key[index]->uses : 0;
  for (int is_time = 0; is_time < COUNT(units) && own && strcmp(own, LENGTH_UNIT) != 0; is_time++) {
    const int recombines = is_time && uses & USES_DENSITY;
    const int culprit = lone_constant(set->input, index, units[is_time], recombines);
    if (culprit >= 0 && (recombines || !(uses & (is_time ? USES_T : USES_X))))
      add_warning(
          set, "suspect-unit", index,
          "%s stands for a number in %s, and arithmetic converts no units; if %s, write it as "
          "a plain number in %s",
          set->input->assignments[culprit].key, units[is_time],
          is_time ? "it is a lifetime or divides a rate" : "it meets a field or a density",
          is_time ? "s" : "cm");
  }
}

/* The largest in size, at a glance. */
static double most_of(const coefficient_set *set, const coefficient *drive) {
  double most = 0;
  for (int i = 0; i < VOLTAGE_SAMPLES; i++) {
    const double t = isinf(set->end) ? 0 : set->end * i / (VOLTAGE_SAMPLES - 1);
    most = fmax(most, fabs(coefficient_at(drive, &(arkbolt_point){.t = t})));
  }
  return most;
}

/* Beyond its last row a table holds its value, which is a guess unless it has settled. */
static void warn_of_short_mobility(const coefficient_set *set, const device *made, double field) {
  const table *const rows = made->mobility ? made->mobility->rows : NULL;
  if (!rows || rows->argument->variable == USES_X)
    return;
  const int is_field = rows->argument->variable == USES_FIELD;
  const double needed = is_field ? field : made->range.most;
  const double *const last = rows->columns[X_COLUMN] + rows->count - 1;
  const double *const value = rows->columns[VALUE_COLUMN] + rows->count - 1;
  const int may_be_slip = is_field && !rows->labels[X_COLUMN].unit_is_stated && *last <= WEAK_FIELD;
  if (may_be_slip || (needed > (1 + DENSITY_MISMATCH) * *last && value[0] != value[-1]))
    add_warning(set, "table-range", key_find("device.mobility"),
                "the table ends at a %s of %g %s, and its last value is held from there; %s",
                rows->argument->name, *last, rows->argument->unit,
                may_be_slip ? "if it is in another unit, say so in its header, as in field (kV/cm)"
                            : "the device goes further, so add rows");
}

/* As for the device's own keys. Returns its largest voltage. */
static double warn_of_electrode(const coefficient_set *set, const device_keys *keys, int k) {
  const contact_keys *const own = &keys->electrodes[k];
  const coefficient *const source = set->of_key[contact_key_index(k, CONTACT_VOLTAGE)];
  const double voltage = source && own->resistance == 0 ? most_of(set, source) : 0;
  const struct {
    contact_key key;
    int is_unusual;
    const char *other;
  } values[] = {
      {CONTACT_VOLTAGE, voltage > fmax(100 * fmax(keys->length, own->oxide * 10), 10), "mV"},
      {CONTACT_BARRIER, own->barrier > 4 || own->barrier < -1, "meV"},
      {CONTACT_OXIDE, own->oxide > fmax(0.5, keys->depth), "nm"},
      {CONTACT_OXIDE, own->oxide > 0 && own->oxide < 1e-4, "m or cm"},
      {CONTACT_PERMITTIVITY, own->oxide > 0 && own->permittivity < 1, "F/m"}};
  for (int i = 0; i < COUNT(values); i++)
    if (values[i].is_unusual && !input_has_unit(set->input, contact_key_index(k, values[i].key)))
      add_warning(
          set, "suspect-unit", contact_key_index(k, values[i].key),
          "this is unusual for a real device; is it in %s? A plain number may carry its unit",
          values[i].other);
  return voltage;
}

/* It holds all real devices, and leaves out the same number in the units that are named. */
typedef struct usual_range {
  const char *key;
  double value, least, most;
  const char *if_small, *if_large;
} usual_range;

static void warn_of_range(const coefficient_set *set, const usual_range *range) {
  const int index = key_find(range->key), small = range->value < range->least;
  const table *const rows = set->of_key[index] ? set->of_key[index]->rows : NULL;
  const int is_stated =
      input_has_unit(set->input, index) || (rows && rows->labels[VALUE_COLUMN].unit_is_stated);
  const char *const text = set->input->assignments[index].value;
  if (!text || text_spells(text, "auto") || !(small || range->value > range->most))
    return;
  const char *const unit = key_at(index)->unit;
  /* A cold lattice, or a polymer's mobility, is real enough once its unit is stated. */
  if (is_stated && index != key_find("device.temperature") &&
      !(small && index == key_find("device.mobility")))
    add_warning(set, "suspect-unit", index, "%g %s is too %s for a real device; is its unit right?",
                range->value, unit, small ? "small" : "large");
  else if (!is_stated)
    add_warning(set, "suspect-unit", index, "%g%s%s is unusually %s; is it in %s? %s", range->value,
                unit ? " " : "", unit ? unit : "", small ? "small" : "large",
                small ? range->if_small : range->if_large,
                unit ? "A plain number or a table's header may carry its unit"
                     : "This key is relative to the vacuum's");
}

void warn_of_units(const coefficient_set *set, const device *made) {
  const device_keys *const keys = &made->keys;
  const coefficient *const source = made->field ? made->field : made->voltage;
  double drive = source && keys->resistance == 0 ? most_of(set, source) : 0;
  for (int k = 0; k < ARKBOLT_MOST_ELECTRODES; k++)
    if (set->of_key[contact_key_index(k, CONTACT_VOLTAGE)] ||
        set->of_key[contact_key_index(k, CONTACT_CURRENT)])
      drive = fmax(drive, warn_of_electrode(set, keys, k));
  warn_of_short_mobility(set, made, made->field ? drive : 1e4 * drive / made->keys.length);
  const usual_range ranges[] = {
      {"device.length", keys->length, 1e-3, 1e5, "m or cm", "nm"},
      {"device.depth", keys->depth, 1e-3, fmax(10, 50 * keys->length), "m or cm", "nm"},
      {"device.doping", made->range.most > 0 ? made->range.most : NAN, 1e8, 2e21, "scaled units",
       "m-3"},
      {"device.mass", keys->mass, 1e-20, 100, "kg", "another unit"},
      {"device.permittivity", keys->permittivity, 1, 1e5, "F/m", "another unit"},
      {"device.states", keys->states, 1e14, 1e22, "scaled units", "m-3"},
      {"device.mobility", made->unit_mobility, 1, 1e8, "m2/(V s)", "another unit"},
      {"device.temperature", keys->temperature, 40, 2000, "degC or eV", "another unit"},
      {"device.left_barrier", keys->barriers[0], -0.5, 4, "meV", "meV"},
      {"device.right_barrier", keys->barriers[1], -0.5, 4, "meV", "meV"},
      /* 1,000 V/um is beyond the breakdown of any semiconductor. */
      {"device.voltage", drive, 0, fmax(1000 * keys->length, 10), "", "mV"},
      {"device.area", keys->area, 1e-6, 1e12, "cm2 or m2", "nm2"},
      {"device.field", drive, 0, 1e7, "", "V/m"},
      {"time.end", set->end, 1e-4, INFINITY, "s", ""}};
  for (int i = 0; i < KEY_COUNT; i++)
    if (key_has(i, KEY_DEVICE))
      warn_of_arithmetic(set, i);
  for (int i = 0; i < COUNT(ranges); i++)
    warn_of_range(set, &ranges[i]);
}
