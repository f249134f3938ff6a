#include "io/text/cells.h"

#include "io/text/units.h"

#include <math.h>
#include <stdlib.h>

/* A spreadsheet fills a narrow column with at least so many "#". */
enum { FEWEST_HASHES = 3 };

int cells_reserve(cells *row, size_t length) {
  if (length < row->room)
    return 1;
  char *const copy = realloc(row->copy, 2 * length + 1);
  if (copy) {
    row->copy = copy;
    row->room = 2 * length + 1;
  }
  return copy != NULL;
}

void cells_clear(cells *row) {
  free(row->copy);
  *row = (cells){0};
}

static size_t separator_length(const char *at, char separator) {
  return separator == ' ' || separator == AFTER_BRACKET ? text_space(at) : *at == separator;
}

/* A semicolon starts a comment only between a space and a word: elsewhere it may part columns. */
static int starts_comment(const char *line, const char *at, char separator) {
  return *at == '#' || (*at == ';' && separator != ';' && at > line && text_space(at - 1) &&
                        is_name_start(at[1 + strspn(at + 1, " \t")]));
}

/* A doubled quote within a quotation looks like the start of another. */
static char *after_quotations(char *at) {
  for (char *after; (after = text_after_quotation(at));)
    at = after;
  return at;
}

static int bracket_follows(const char *at) {
  at += strspn(at, " \t");
  return *at == '(' || *at == '[';
}

/* Spreadsheets part thousands by a space that does not break. */
static char *join_thousands(char *cell) {
  for (char *at = cell + text_minus(cell); is_digit(*at); at++) {
    const size_t gap = text_space(at + 1);
    if (gap > 1 && strspn(at + 1 + gap, "0123456789") == 3)
      memmove(at + 1, at + 1 + gap, strlen(at + 1 + gap) + 1);
  }
  return cell;
}

typedef enum line_kind { DATA, HEADER, VERBATIM } line_kind;

static void split(cells *row, const char *line, char separator, line_kind kind) {
  char *at = memcpy(row->copy, line, strlen(line) + 1);
  row->count = 0;
  for (int count = 0; *at && count < MAX_COLUMNS;) {
    while (text_space(at) && (separator == ' ' || *at != separator))
      at += text_space(at);
    char *const cell = at;
    int depth = 0;
    for (at = after_quotations(at); *at; at++) {
      if (kind == DATA && starts_comment(line, line + (at - row->copy), separator)) {
        *at = '\0';
        break;
      }
      depth += kind == HEADER ? (*at == '(' || *at == '[') - (*at == ')' || *at == ']') : 0;
      if (separator == AFTER_BRACKET &&
          (at == cell || !strchr(")]", at[-1]) || bracket_follows(at)))
        continue;
      if (depth <= 0 && separator_length(at, separator) &&
          !(kind == HEADER && separator == ' ' && bracket_follows(at) && !bracket_follows(cell)))
        break;
    }
    char *const end = at;
    at += *at ? separator_length(at, separator) : 0;
    *end = '\0';
    row->items[count++] = join_thousands(text_unquote(cell));
    if (*row->items[count - 1])
      row->count = count;
  }
}

void cells_split(cells *row, const char *line, char separator) {
  split(row, line, separator, DATA);
}

void cells_split_header(cells *row, const char *line, char separator) {
  split(row, line, separator, HEADER);
}

static int could_group_thousands(const char *digits, const char *mark) {
  return mark && digits[0] != '0' && mark > digits && mark - digits <= 3 &&
         strspn(mark + 1, "0123456789") == 3 && to_lower(mark[4]) != 'e' &&
         to_lower(mark[4]) != 'd';
}

/* Fortran drops the E of a long exponent, as in 1.0-100. But 0.5-10 may be a range. */
static int read_bare_exponent(const char *text, double *value) {
  const char *const point = strchr(text, '.');
  const char *const sign = point ? point + 1 + strspn(point + 1, "0123456789") : NULL;
  const size_t digits = sign && (*sign == '+' || *sign == '-') ? strspn(sign + 1, "0123456789") : 0;
  if (digits < 2 || digits > 3 || sign[1 + digits] || (digits == 2 && *sign == '-'))
    return 0;
  snippet spelled = {{0}};
  text_append(spelled.text, sizeof spelled.text, "%.*se%s", (int)(sign - text), text, sign);
  return strlen(spelled.text) > strlen(text) && quantity_read(spelled.text, value);
}

const char *cells_number(const cells *row, int column, double *value, marks *seen) {
  if (column >= row->count)
    return NULL;
  char *const text = row->items[column], *const comma = strchr(text, ',');
  const char *const digits = text + text_minus(text) + (*text == '+');
  if (comma && (comma == digits || !is_digit(comma[1])))
    return NULL;
  if (seen) {
    const char *const point = strchr(text, '.');
    seen->doubtful |= could_group_thousands(digits, point) || could_group_thousands(digits, comma);
    seen->point |= point != NULL;
    seen->comma |= comma != NULL;
    seen->sure_comma |= comma && !could_group_thousands(digits, comma);
  }
  if (comma)
    *comma = '.';
  const char *const unit = read_bare_exponent(text, value) ? "" : quantity_read(text, value);
  if (comma)
    *comma = ',';
  return unit && (row->with_units || !*unit) && fabs(*value) <= LARGEST_ENTRY ? unit : NULL;
}

int cells_is_number(const cells *row, int column) {
  double value = 0;
  return cells_number(row, column, &value, NULL) != NULL;
}

int cells_is_name(const cells *row, int column) {
  const char *const cell = column < row->count ? row->items[column] : "";
  for (const char *const *mark = NAMES("nan", "inf", "infinity", "na", "n/a", "null", "none");
       *mark; mark++)
    if (text_spells(cell, *mark))
      return 0;
  return is_name_start(*cell) && cell[1] && !strpbrk(cell, "0123456789");
}

/* In any language, an error's name is "#N/A", or capitals that end in "!" or "?". */
static int is_named_error(const char *cell) {
  static const char *const missing[] = {"#N/A", "#NV", "#N/D", "#N/B"};
  for (int i = 0; i < COUNT(missing); i++)
    if (strcmp(cell, missing[i]) == 0)
      return 1;
  const size_t length = strlen(cell);
  return *cell == '#' && length > 3 && strchr("!?", cell[length - 1]) &&
         !strpbrk(cell, "abcdefghijklmnopqrstuvwxyz ");
}

static int is_overflow(const char *cell) {
  return strlen(cell) >= FEWEST_HASHES && !cell[strspn(cell, "#")];
}

int cells_hold_error(cells *row, const char *line, char separator) {
  split(row, line, separator, VERBATIM);
  if (row->count < 2 || !(is_named_error(row->items[0]) || is_overflow(row->items[0])))
    return 0;
  int numbers = 0, errors = 0, named = 0;
  for (int i = 0; i < row->count; i++) {
    numbers += cells_is_number(row, i);
    named += is_named_error(row->items[i]);
    errors += is_named_error(row->items[i]) || is_overflow(row->items[i]);
  }
  const int has_words = numbers + errors < row->count;
  if (named || separator != ' ')
    return numbers || !has_words;
  return numbers && !has_words && !is_overflow(row->items[row->count - 1]); /* "### 2 ###" */
}
