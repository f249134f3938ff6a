#include "command/support/range.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>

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

static arkbolt_status fill(range *varied, double from, double to, bool logarithmic, bool whole,
                           arkbolt_error *error) {
  if (logarithmic && !(from > 0 && to > 0) && !(from < 0 && to < 0))
    return REFUSE(error, "", "--log needs FROM and TO of one sign, and neither 0");
  if (varied->count == 1 && from != to)
    return REFUSE(error, "", "one case cannot reach from %g to %g", from, to);
  varied->values = allocate((size_t)varied->count, sizeof *varied->values);
  for (int i = 0; i < varied->count; i++) {
    double value = value_at(from, to, i, varied->count - 1, logarithmic);
    if (whole && logarithmic && i > 0 && i + 1 < varied->count)
      value = round(value);
    if (whole && value != round(value))
      return REFUSE(error, "", "%s takes whole numbers, but case %d would be %g", varied->key,
                    i + 1, value);
    varied->values[i] = value;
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

/* An expression in the constants or, for a key that has a unit, a number with any such unit. */
static arkbolt_status read_value(const job *task, const char *key, const char *text, double *value,
                                 arkbolt_error *error) {
  arkbolt_status status = arkbolt_input_evaluate(task->input, text, value, error);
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

static arkbolt_status parse_list(const job *task, const char *text, bool whole, range *varied,
                                 arkbolt_error *error) {
  list items = {0};
  arkbolt_status status = list_split(&items, "the list", text, error);
  varied->is_list = true;
  varied->count = items.count;
  varied->values = allocate((size_t)items.count, sizeof *varied->values);
  for (int i = 0; status == ARKBOLT_OK && i < items.count; i++) {
    status = read_value(task, varied->key, items.items[i], &varied->values[i], error);
    if (status == ARKBOLT_OK && whole && varied->values[i] != round(varied->values[i]))
      status = REFUSE(error, "", "%s takes whole numbers, not %s", varied->key, items.items[i]);
  }
  list_clear(&items);
  return status;
}

static arkbolt_status parse(const job *task, char *text, range *varied, arkbolt_error *error) {
  char *from_text = cut(text, '=');
  char *to_text = cut(from_text, ':');
  char *count_text = cut(to_text, ':');
  const char *spacing = cut(count_text, ':');
  if (!from_text || (to_text && !count_text) || (spacing && strcmp(spacing, "log") != 0))
    return REFUSE(error, "",
                  "write KEY=FROM:TO:COUNT, KEY=FROM:TO:COUNT:log or KEY=A,B,C, such as "
                  "device.voltage=0:2:41");
  varied->key = allocate(strlen(text) + 1, 1);
  for (char *key = varied->key; *text; text++)
    if (*text != ' ')
      *key++ = (char)tolower((unsigned char)*text);
  int whole = 0;
  TRY(arkbolt_input_can_vary(task->input, varied->key, &whole, error));
  if (!to_text)
    return parse_list(task, from_text, whole, varied, error);
  double from = 0;
  double to = 0;
  TRY(read_value(task, varied->key, from_text, &from, error));
  TRY(read_value(task, varied->key, to_text, &to, error));
  TRY(parse_count("COUNT", count_text, 1, ARKBOLT_SWEEP_CASES, &varied->count, error));
  return fill(varied, from, to, spacing || task->arguments->value[OPTION_LOG], whole, error);
}

arkbolt_status range_read(const job *task, const char *given, range *varied, arkbolt_error *error) {
  *varied = (range){0};
  char *text = text_format("%s", given);
  const arkbolt_status status = parse(task, text, varied, error);
  free(text);
  if (status != ARKBOLT_OK)
    report_error(error, ARKBOLT_CODE_INPUT, "", "--vary %s: %s", given, error->message);
  return status;
}

void range_clear(range *varied) {
  free(varied->key);
  free(varied->values);
  *varied = (range){0};
}
