#include "command/study/numbers.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The key's own reader knows the units. */
static arkbolt_status read_as_step(const job *task, const char *text, double *value,
                                   arkbolt_error *error) {
  arkbolt_input *copy = NULL;
  TRY(arkbolt_input_copy(task->input, &copy, error));
  char *assignment = text_format("time.step=%s", text);
  arkbolt_status status =
      arkbolt_input_set(copy, "--step", 1, (const char *const *)&assignment, error);
  if (status == ARKBOLT_OK)
    status = arkbolt_input_number(copy, "time.step", value, error);
  free(assignment);
  arkbolt_input_destroy(copy);
  return status;
}

static arkbolt_status read_positive(const job *task, option which, const char *text, double *value,
                                    arkbolt_error *error) {
  const bool has_unit =
      which == OPTION_STEP && strcmp(arkbolt_input_key_unit(task->input, "time.step"), "1") != 0;
  if (has_unit)
    TRY(read_as_step(task, text, value, error));
  else if (arkbolt_input_evaluate(task->input, text, value, error) != ARKBOLT_OK)
    return REFUSE(error, "", "%s: %s", option_name(which), error->message);
  return *value > 0 ? ARKBOLT_OK
                    : REFUSE(error, "", "%s '%s': must be positive", option_name(which), text);
}

/* So that a range of decades has 0.001, and not its neighbour. */
static double without_round_off(double value) {
  char text[32];
  (void)snprintf(text, sizeof text, "%.13g", value);
  return strtod(text, NULL);
}

/* Overwrites the item. */
static arkbolt_status read_item(const job *task, option which, char *item, numbers *found,
                                arkbolt_error *error) {
  const char *flag = option_name(which);
  char *second = strchr(item, '?') ? NULL : strchr(item, ':');
  char *third = second ? strchr(second + 1, ':') : NULL;
  if (second && !third)
    return REFUSE(error, "", "%s '%s': a range is FROM:TO:COUNT", flag, item);
  double from = 0, to = 0;
  int count = 1;
  if (third) {
    *second = *third = '\0';
    TRY(read_positive(task, which, second + 1, &to, error));
    TRY(parse_count(flag, third + 1, 2, MOST_NUMBERS, &count, error));
  }
  TRY(read_positive(task, which, item, &from, error));
  if (found->count + count > MOST_NUMBERS)
    return REFUSE(error, "", "%s has more than %d values", flag, MOST_NUMBERS);
  found->values[found->count++] = from;
  for (int i = 1; i < count; i++)
    found->values[found->count++] = without_round_off(from * pow(to / from, i / (count - 1.)));
  return ARKBOLT_OK;
}

arkbolt_status numbers_read(const job *task, option which, const char *fallback, numbers *found,
                            arkbolt_error *error) {
  const char *given = task->arguments->value[which];
  list items = {0};
  found->count = 0;
  arkbolt_status status = list_split(&items, option_name(which), given ? given : fallback, error);
  for (int i = 0; i < items.count && status == ARKBOLT_OK; i++)
    status = read_item(task, which, items.items[i], found, error);
  list_clear(&items);
  return status;
}

static int ascending(const void *first, const void *second) {
  const double a = *(const double *)first, b = *(const double *)second;
  return (a > b) - (a < b);
}

void numbers_sort(numbers *found) {
  qsort(found->values, (size_t)found->count, sizeof *found->values, ascending);
  int kept = 0;
  for (int i = 0; i < found->count; i++)
    if (kept == 0 || found->values[i] > found->values[kept - 1])
      found->values[kept++] = found->values[i];
  found->count = kept;
}
