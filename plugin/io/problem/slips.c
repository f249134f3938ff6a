/* Slips of a unit within a device's expressions, whose numbers carry none. */
#include "io/problem/plausibility.h"

#include <math.h>

/* An angstrom in um, and a tenth of a femtosecond in ps: nothing in a device is finer. */
#define FINEST_PLACE 1e-4

/* A function that varies by less is uniform to the default tolerance. */
#define UNIFORM 1e-3

/* In K. Nobody adds as much to a temperature in degC, and few add the lesser amount. */
#define ABSURD_RISE 200.0
#define SUSPECT_RISE 70.0

/* NaN if there is none. */
typedef struct outer_places {
  double first, last;
} outer_places;

/* The breakpoints report a failure of this search. */
static outer_places find_outer(const expression *formula, unsigned variable, place_kind kind,
                               double to) {
  point_list points = {0};
  (void)switches_find(formula, &(transect){variable, .to = to}, kind, &points, NULL);
  const outer_places outer = {points.count ? points.at[0] : NAN,
                              points.count ? points.at[points.count - 1] : NAN};
  free(points.at);
  return outer;
}

/* "t > 1e-9" or "sin(2*pi*1e9*t)" */
static void warn_of_fine_places(const coefficient_set *set, int index, unsigned variable) {
  const expression *const formula = set->of_key[index]->formula;
  const int is_x = variable == USES_X;
  const double to = is_x ? set->x_max : set->end;
  double last = find_outer(formula, variable, PLACE_FLANK, to).last;
  if (!(last < FINEST_PLACE) &&
      find_outer(formula, variable, PLACE_SWITCH, fmin(to, FINEST_PLACE)).first > 0)
    last = find_outer(formula, variable, PLACE_SWITCH, to).last;
  if (last < FINEST_PLACE)
    add_warning(set, "suspect-unit", index,
                "it changes within %s = %.3g %s; were its numbers meant in %s?", is_x ? "x" : "t",
                last, is_x ? LENGTH_UNIT : TIME_UNIT, is_x ? "m or cm" : "s");
}

/* Relative, and at a glance. */
static double variation(const coefficient *function, unsigned variable, double length) {
  const double x = variable == USES_X ? length : 0, y = length - x;
  const double middle = coefficient_at(function, &(arkbolt_point){.x = x / 3, .y = y / 3});
  const double left = coefficient_at(function, &(arkbolt_point){.x = x / 100, .y = y / 100});
  const double right = coefficient_at(function, &(arkbolt_point){.x = x * 0.99, .y = y * 0.99});
  return left == middle && middle == right
             ? 0
             : fmax(fabs(left - middle), fabs(right - middle)) / fabs(middle);
}

/* "x < 100" or "exp(-((x - 300)/50)^2)", in a device of 0.6 um */
static arkbolt_status check_far_places(const coefficient_set *set, int index, unsigned variable,
                                       arkbolt_error *error) {
  const expression *const formula = set->of_key[index]->formula;
  const char name = variable == USES_X ? 'x' : 'y';
  const double length = variable == USES_X ? set->x_max : set->depth, reach = length / FINEST_PLACE;
  const double change = variation(set->of_key[index], variable, length);
  if (!(change <= UNIFORM) || find_outer(formula, variable, PLACE_SWITCH, length).first > 0)
    return ARKBOLT_OK;
  const double edge = find_outer(formula, variable, PLACE_SWITCH, reach).first;
  const double flank = find_outer(formula, variable, PLACE_FLANK, reach).first;
  const int is_condition = change == 0 && expression_compares(formula) && !isnan(edge);
  const double first = is_condition ? fmin(edge, flank) : flank;
  if (!(first > (is_condition ? (1 + 1e-9) * length : length / SUSPECT_SHARE)))
    return ARKBOLT_OK;
  char message[sizeof error->message];
  snprintf(
      message, sizeof message,
      "%s within the device, which ends at %c = %g um, but only at %c = %g um. If that is in nm, "
      "write it in um, or as a constant with its unit",
      is_condition ? "no condition changes" : "it hardly changes", name, length, name, first);
  if (is_condition && first >= length / SUSPECT_SHARE)
    return REFUSE_VALUE(set->input, index, error, "%s", message);
  add_warning(set, "suspect-unit", index, "%s", message);
  return ARKBOLT_OK;
}

arkbolt_status check_places(const coefficient_set *set, arkbolt_error *error) {
  for (int i = 0; i < KEY_COUNT; i++) {
    if (!key_has(i, KEY_DEVICE) || !set->of_key[i] || !set->of_key[i]->formula)
      continue;
    warn_of_fine_places(set, i, USES_X);
    warn_of_fine_places(set, i, USES_T);
    TRY(check_far_places(set, i, USES_X, error));
    TRY(check_far_places(set, i, USES_Y, error));
  }
  return ARKBOLT_OK;
}

/* A constant in degC stands for a temperature, so "300 + rise" adds two of them. */
arkbolt_status check_celsius(const coefficient_set *set, double temperature, arkbolt_error *error) {
  const int index = key_find("device.temperature");
  char is_used[MAX_ASSIGNMENTS] = {0}, message[sizeof error->message];
  input_mark_constants(set->input, index, is_used);
  for (int i = KEY_COUNT; i < set->input->count; i++) {
    const assignment *const slot = &set->input->assignments[i];
    const double rise = fabs(temperature - slot->number);
    if (!is_used[i] || !slot->has_offset || rise < SUSPECT_RISE)
      continue;
    snprintf(message, sizeof message,
             "%s = %s stands for the temperature %g K, which makes this %g K; give a "
             "difference of temperatures in K",
             slot->key, text_excerpt(slot->value).text, slot->number, temperature);
    if (rise >= ABSURD_RISE)
      return REFUSE_VALUE(set->input, index, error, "%s", message);
    add_warning(set, "suspect-unit", index, "%s", message);
  }
  return ARKBOLT_OK;
}
