#include "command/support/range.h"

#include "base/sort.h"
#include <ctype.h>
#include <math.h>
#include <stdlib.h>

enum { MOST_STUDIED = 400 };

/* How the items of one option are read. */
typedef struct reader {
  const job *task;
  int is_whole;
  bool is_logarithmic;
  int least_count, most_count; /* of a range */
} reader;

void range_add(range *self, double value) {
  self->values = reallocate(self->values, (size_t)self->count + 1, sizeof value);
  self->values[self->count++] = value;
}

/* Value i, as the short decimal that a user would type where rounding alone separates them. The
 * values of a range from -a to a are exact opposites. */
static double value_at(double from, double to, int i, int last, bool logarithmic) {
  if (i == 0 || i == last)
    return i == 0 ? from : to;
  const double before = (double)(last - i) / last;
  const double after = (double)i / last;
  const double value = logarithmic ? copysign(pow(fabs(from), before) * pow(fabs(to), after), from)
                                   : from * before + to * after;
  const double noise = 1e-14 * (logarithmic ? fabs(value) : fabs(from) * before + fabs(to) * after);
  char text[32];
  (void)snprintf(text, sizeof text, "%.10g", value);
  const double brief = fabs(value) < noise ? 0 : strtod(text, NULL);
  return fabs(brief - value) <= noise ? brief : value;
}

static arkbolt_status fill(const reader *how, double from, double to, int count, range *found,
                           arkbolt_error *error) {
  if (how->is_logarithmic && !(from > 0 && to > 0) && !(from < 0 && to < 0))
    return REFUSE(error, "", "equal ratios (--log) need FROM and TO of one sign, and neither 0");
  if (count == 1 && from != to)
    return REFUSE(error, "", "one case cannot reach from %g to %g", from, to);
  for (int i = 0; i < count; i++) {
    const double value = value_at(from, to, i, count - 1, how->is_logarithmic);
    const bool rounds = how->is_whole && how->is_logarithmic && i > 0 && i + 1 < count;
    range_add(found, rounds ? round(value) : value);
  }
  return ARKBOLT_OK;
}

/* Cuts `text` at the first `mark` and returns the rest; NULL if there is none. */
static char *cut(char *text, char mark) {
  char *found = text ? strchr(text, mark) : NULL;
  if (found)
    *found++ = '\0';
  return found;
}

/* --frequency belongs to no key. */
static arkbolt_status read_hertz(const char *text, double *value, arkbolt_error *error) {
  static const char *const units[] = {"mHz", "Hz", "kHz", "MHz", "GHz", "THz"};
  char *end = NULL;
  const double number = strtod(text, &end);
  for (int i = 0; i < LENGTH(units) && end > text && isfinite(number); i++)
    if (!strcmp(end + strspn(end, " "), units[i])) {
      *value = number * pow(1e3, i - 1);
      return ARKBOLT_OK;
    }
  return REFUSE(error, "", "'%s' is no number, plain or in mHz, Hz, kHz, MHz, GHz or THz", text);
}

/* An expression in the constants or, for a key that has a unit, a number with any such unit. */
static arkbolt_status read_value(const job *task, const char *key, const char *text, double *value,
                                 arkbolt_error *error) {
  arkbolt_status status = arkbolt_input_evaluate(task->input, text, value, error);
  if (status != ARKBOLT_OK && !strcmp(key, FREQUENCY))
    return read_hertz(text, value, error);
  if (status == ARKBOLT_OK || !*text || !strcmp(arkbolt_input_key_unit(task->input, key), "1"))
    return status;
  arkbolt_input *copy = NULL;
  TRY(arkbolt_input_copy(task->input, &copy, error));
  char *assignment = text_format("%s=%s", key, text);
  status = arkbolt_input_set(copy, "--vary", 1, (const char *[]){assignment}, error);
  if (status == ARKBOLT_OK)
    status = arkbolt_input_number(copy, key, value, error);
  free(assignment);
  arkbolt_input_destroy(copy);
  if (status == ARKBOLT_OK && !isfinite(*value))
    return REFUSE(error, "", "'%s' is not a number", text);
  return status;
}

/* What follows the number in a value that is no expression; else "". */
static const char *unit_of(const job *task, const char *text) {
  double value = 0;
  char *end = NULL;
  (void)strtod(text, &end);
  return end == text || !arkbolt_input_evaluate(task->input, text, &value, NULL) ? "" : end;
}

/* A plain number is read in the unit of `other`. */
static arkbolt_status read_like(const job *task, const char *key, const char *text,
                                const char *other, double *value, arkbolt_error *error) {
  char *end = NULL;
  (void)strtod(text, &end);
  const bool is_plain = end > text && !end[strspn(end, " ")];
  char *whole = text_format("%s%s", text, is_plain ? unit_of(task, other) : "");
  const arkbolt_status status = read_value(task, key, whole, value, error);
  free(whole);
  return status;
}

/* Refuses a plain number that would differ if it had the unit of `other`. */
static arkbolt_status check_unit(const job *task, const char *key, const char *text,
                                 const char *other, arkbolt_error *error) {
  double plain = 0, converted = 0;
  TRY(read_value(task, key, text, &plain, error));
  TRY(read_like(task, key, text, other, &converted, error));
  if (converted != plain)
    return REFUSE(
        error, "", "%s has a unit, so it is not clear whether %s is in that or in %s; give it one",
        other, text, strcmp(key, FREQUENCY) ? arkbolt_input_key_unit(task->input, key) : "Hz");
  return ARKBOLT_OK;
}

/* A value, or a range. In 100:300mV:3 the unit holds for both ends. It overwrites the item. */
static arkbolt_status read_item(reader how, char *item, range *found, arkbolt_error *error) {
  char *to_text = strchr(item, '?') ? NULL : cut(item, ':');
  char *count_text = cut(to_text, ':');
  const char *spacing = cut(count_text, ':');
  if (to_text && (!count_text || (spacing && strcmp(spacing, "log") != 0)))
    return REFUSE(error, "", "a range is %sFROM:TO:COUNT, or that and :log",
                  how.least_count == 1 ? "KEY=" : "");
  double from = 0, to = 0;
  int count = 1;
  if (to_text)
    TRY(read_value(how.task, found->key, to_text, &to, error));
  TRY(read_like(how.task, found->key, item, to_text ? to_text : "", &from, error));
  if (!to_text) {
    range_add(found, from);
    return ARKBOLT_OK;
  }
  TRY(check_unit(how.task, found->key, to_text, item, error));
  TRY(parse_count("COUNT", count_text, how.least_count, how.most_count, &count, error));
  how.is_logarithmic |= spacing != NULL;
  return fill(&how, from, to, count, found, error);
}

static arkbolt_status read_list(reader how, const char *text, range *found, arkbolt_error *error) {
  list items = {0};
  arkbolt_status status = list_split(&items, "the list", text, error);
  int plain = 0; /* in 100,200,300mV the unit may be meant for all */
  while (plain < items.count && !*unit_of(how.task, items.items[plain]))
    plain++;
  for (int i = 0; !status && plain < items.count && i < plain && !strchr(text, ':'); i++)
    status = check_unit(how.task, found->key, items.items[i], items.items[plain], error);
  for (int i = 0; status == ARKBOLT_OK && i < items.count; i++)
    status = read_item(how, items.items[i], found, error);
  list_clear(&items);
  return status;
}

/* A range stands alone here, so that a decimal comma in it is no list. */
static arkbolt_status read_varied(const job *task, char *text, range *varied,
                                  arkbolt_error *error) {
  char *values = cut(text, '=');
  if (!values)
    return REFUSE(error, "",
                  "write KEY=FROM:TO:COUNT, KEY=FROM:TO:COUNT:log or KEY=A,B,C, such as "
                  "device.voltage=0:2:41");
  varied->key = allocate(strlen(text) + 1, 1);
  for (char *key = varied->key; *text; text++)
    if (*text != ' ')
      *key++ = (char)tolower((unsigned char)*text);
  reader how = {task, 0, task->arguments->value[OPTION_LOG] != NULL, 1, ARKBOLT_SWEEP_CASES};
  TRY(arkbolt_input_can_vary(task->input, varied->key, &how.is_whole, error));
  varied->is_list = !strchr(values, ':');
  TRY(varied->is_list ? read_list(how, values, varied, error)
                      : read_item(how, values, varied, error));
  for (int i = 0; how.is_whole && i < varied->count; i++)
    if (varied->values[i] != round(varied->values[i]))
      return REFUSE(error, "", "%s takes whole numbers, not %g", varied->key, varied->values[i]);
  return ARKBOLT_OK;
}

arkbolt_status range_read(const job *task, const char *given, range *varied, arkbolt_error *error) {
  char *text = text_format("%s", given);
  const arkbolt_status status = read_varied(task, text, varied, error);
  free(text);
  return status ? REFUSE(error, "", "--vary %s: %s", given, error->message) : ARKBOLT_OK;
}

arkbolt_status range_read_option(const job *task, option which, const char *key,
                                 const char *fallback, range *found, arkbolt_error *error) {
  const char *given = task->arguments->value[which], *flag = option_name(which);
  found->key = text_format("%s", key);
  if (read_list((reader){task, 0, true, 2, MOST_STUDIED}, given ? given : fallback, found, error))
    return REFUSE(error, "", "%s '%s': %s", flag, given, error->message);
  if (found->count > MOST_STUDIED)
    return REFUSE(error, "", "%s has more than %d values", flag, MOST_STUDIED);
  for (int i = 0; i < found->count; i++)
    if (!(found->values[i] > 0))
      return REFUSE(error, "", "%s %g: must be positive", flag, found->values[i]);
  return ARKBOLT_OK;
}

void range_sort(range *self) {
  sort_ascending(self->values, (size_t)self->count);
  int kept = 0;
  for (int i = 0; i < self->count; i++)
    if (kept == 0 || self->values[i] > self->values[kept - 1])
      self->values[kept++] = self->values[i];
  self->count = kept;
}

void range_clear(range *self) {
  free(self->key);
  free(self->values);
  *self = (range){0};
}
