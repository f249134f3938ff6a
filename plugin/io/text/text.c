/* Lines, spaces, quotes, names and numbers in decoded text. */
#include "io/text/text.h"

#include <math.h>
#include <stdlib.h>

enum { LONGEST_NUMBER = 10000, LONGEST_COMPARED = 64, LONGEST_EXCERPT = 100 };

static size_t match_any(const char *text, const char *const *choices, int count) {
  for (int i = 0; i < count; i++)
    if (text[0] == choices[i][0] && strncmp(text, choices[i], strlen(choices[i])) == 0)
      return strlen(choices[i]);
  return 0;
}

char *text_next_line(char **cursor) {
  char *const line = *cursor;
  if (!*line)
    return NULL;
  char *const end = line + strcspn(line, "\n");
  *cursor = *end ? end + 1 : end;
  *end = '\0';
  return line;
}

size_t text_space(const char *text) {
  static const char *const typeset[] = {"\u00A0", "\u2002", "\u2003", "\u2007", "\u2009",
                                        "\u200A", "\u200B", "\u202F", "\u3000"};
  if ((unsigned char)*text < 0x80)
    return *text == ' ' || *text == '\t' || *text == '\f' || *text == '\v';
  return match_any(text, typeset, COUNT(typeset));
}

size_t text_minus(const char *text) {
  static const char *const typeset[] = {"\u2212", "\u2010", "\u2011", "\u2012", "\u2013"};
  return (unsigned char)*text < 0x80 ? *text == '-' : match_any(text, typeset, COUNT(typeset));
}

static size_t quote_length(const char *text, int is_double) {
  static const char *const quotes[2][4] = {{"'", "\u2018", "\u2019", "\u201A"},
                                           {"\"", "\u201C", "\u201D", "\u201E"}};
  return match_any(text, quotes[is_double], COUNT(quotes[0]));
}

/* Finds the closing quote, and the lengths of both quotes. */
static char *find_closing(char *text, size_t *opening, size_t *closing) {
  const int is_double = quote_length(text, 1) != 0;
  *opening = quote_length(text, is_double);
  for (char *at = text + *opening; *opening && *at; at++) {
    *closing = quote_length(at, is_double);
    if (*closing)
      return at;
  }
  return NULL;
}

char *text_after_quotation(char *text) {
  size_t opening = 0, closing = 0;
  char *const end = find_closing(text, &opening, &closing);
  return end ? end + closing : NULL;
}

char *text_trim(char *text) {
  while (text_space(text))
    text += text_space(text);
  char *end = text;
  for (char *at = text; *at;) {
    const size_t space = *at > ' ' && *at <= '~' ? 0 : text_space(at);
    at += space ? space : 1;
    if (!space)
      end = at;
  }
  *end = '\0';
  return text;
}

char *text_unquote(char *text) {
  text = text_trim(text);
  size_t opening = 0, closing = 0;
  char *const end = find_closing(text, &opening, &closing);
  if (!end || end[closing])
    return text;
  *end = '\0';
  return text_trim(text + opening);
}

void text_lower(char *text) {
  for (; *text; text++)
    *text = to_lower(*text);
}

void text_narrow(char *text) {
  char *out = text;
  for (const unsigned char *at = (unsigned char *)text; *at; at++) {
    /* U+FF01 to U+FF5E are in the order of ASCII. */
    const int is_wide = at[0] == 0xEF && (at[1] & 0xFE) == 0xBC && at[2];
    const int narrow = is_wide ? ' ' + ((at[1] & 1) << 6 | (at[2] & 0x3F)) : 0;
    const int folds = narrow > ' ' && narrow <= '~';
    *out++ = (char)(folds ? narrow : *at);
    at += folds ? 2 : 0;
  }
  *out = '\0';
}

const char *text_after(const char *text, const char *prefix) {
  for (; *prefix; text++, prefix++)
    if (to_lower(*text) != *prefix)
      return NULL;
  return text;
}

static int is_word_part(char c) {
  return (is_name_part(c) && c != '_') || (unsigned char)c >= 0x80;
}

const char *text_after_word(const char *text, const char *word) {
  const size_t length = strlen(word);
  for (const char *at = text; (at = strstr(at, word)); at++)
    if ((at == text || !is_word_part(at[-1])) && !is_word_part(at[length]))
      return at + length;
  return NULL;
}

int text_spells(const char *text, const char *word) {
  if (!is_name_part(*text))
    return 0;
  for (; *word; word++) {
    if (*word != '-' && to_lower(*text++) != *word)
      return 0;
    if (*word == '-')
      text += *text == '_' ? 1 : text_minus(text) + text_space(text);
  }
  return !*text;
}

static int least(int first, int second) {
  return first < second ? first : second;
}

int text_distance(const char *first, const char *second) {
  const int rows = (int)strnlen(first, LONGEST_COMPARED);
  const int columns = (int)strnlen(second, LONGEST_COMPARED);
  int edits[LONGEST_COMPARED + 1][LONGEST_COMPARED + 1] = {{0}};
  for (int i = 0; i <= rows; i++) {
    for (int j = 0; j <= columns; j++) {
      if (!i || !j) {
        edits[i][j] = i + j;
        continue;
      }
      edits[i][j] = least(least(edits[i - 1][j], edits[i][j - 1]) + 1,
                          edits[i - 1][j - 1] + (first[i - 1] != second[j - 1]));
      if (i > 1 && j > 1 && first[i - 1] == second[j - 2] && first[i - 2] == second[j - 1])
        edits[i][j] = least(edits[i][j], edits[i - 2][j - 2] + 1);
    }
  }
  return edits[rows][columns];
}

locale_t text_enter_c_locale(void) {
  const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
  return plain ? uselocale(plain) : (locale_t)0;
}

void text_leave_c_locale(locale_t previous) {
  if (previous)
    freelocale(uselocale(previous));
}

static size_t count_digits(const char *text) {
  return strspn(text, "0123456789");
}

size_t text_scan_number(const char *text, double *value) {
  size_t length = count_digits(text);
  if (!length && !(text[0] == '.' && is_digit(text[1])))
    return 0;
  if (text[length] == '.')
    length += 1 + count_digits(text + length + 1);
  if (length > LONGEST_NUMBER)
    return 0;
  char plain[LONGEST_NUMBER + 16];
  memcpy(plain, text, length);
  plain[length] = '\0';
  if (to_lower(text[length]) == 'e' || to_lower(text[length]) == 'd') {
    const char *const sign = text + length + 1;
    const char *const exponent = sign + (*sign == '+' ? 1 : text_minus(sign));
    const size_t digits = count_digits(exponent);
    if (digits > 8)
      return 0;
    if (digits) {
      plain[length] = 'e';
      plain[length + 1] = text_minus(sign) ? '-' : '+';
      memcpy(plain + length + 2, exponent, digits);
      plain[length + 2 + digits] = '\0';
      length = (size_t)(exponent - text) + digits;
    }
  }
  const locale_t previous = text_enter_c_locale();
  char *end = NULL;
  *value = strtod(plain, &end);
  text_leave_c_locale(previous);
  return *end ? 0 : length;
}

snippet text_number(double value) {
  snippet number;
  const locale_t previous = text_enter_c_locale();
  for (int digits = 15; digits <= 17; digits++) {
    snprintf(number.text, sizeof number.text, "%.*g", digits, value);
    if (!isfinite(value) || strtod(number.text, NULL) == value)
      break;
  }
  text_leave_c_locale(previous);
  return number;
}

snippet text_excerpt(const char *text) {
  snippet excerpt;
  size_t length = strnlen(text, LONGEST_EXCERPT + sizeof "...");
  if (length == LONGEST_EXCERPT + sizeof "...") /* so an excerpt is its own excerpt */
    length = LONGEST_EXCERPT;
  while (length && (unsigned char)text[length] >> 6 == 2) /* not inside a character */
    length--;
  snprintf(excerpt.text, sizeof excerpt.text, "%.*s%s", (int)length, text,
           text[length] ? "..." : "");
  for (char *at = excerpt.text; *at; at++)
    if ((unsigned char)*at < ' ' || *at == 0x7F)
      *at = *at == '\t' ? ' ' : '?';
  return excerpt;
}

void error_prefix(arkbolt_error *error, const char *format, ...) {
  if (!error)
    return;
  char message[sizeof error->message];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(message, sizeof message, format, arguments);
  va_end(arguments);
  text_append(message, sizeof message, "%s", error->message);
  memcpy(error->message, message, sizeof message);
  error->line = error->line ? error->line : -1;
}

void error_at_line(arkbolt_error *error, const char *name, int line) {
  error_prefix(error, "%s:%d: ", name, line);
  if (error)
    error->line = line;
}

void text_append(char *text, size_t size, const char *format, ...) {
  const size_t used = strlen(text);
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text + used, size - used, format, arguments);
  va_end(arguments);
}

snippet text_errno(int code) {
  snippet cause;
  if (strerror_r(code, cause.text, sizeof cause.text) != 0)
    snprintf(cause.text, sizeof cause.text, "error %d", code);
  return cause;
}
