/* No library does this job: the separator, the decimal mark and the header all have to be found
 * from the text, and a line that could be misread has to be refused. */
#include "io/text/data_table.h"

#include "io/text/expression.h"
#include "io/text/table_layout.h"
#include "io/text/transpose.h"

#include <math.h>
#include <stdlib.h>

enum { MAX_HEADINGS = 1000, LONGEST_HEADER = 10000 };

/* So many rows of numbers alone under one header are the table, and the next is no clearer. */
enum { MOST_UNCLEAR_ROWS = 50 };

/* A line that a later message may have to name. */
typedef struct noted_line {
  int number; /* 0: none */
  snippet text;
} noted_line;

typedef struct reader {
  table *rows;
  size_t capacity;
  const table_request *request;
  arkbolt_error *error;
  layout_finder finder;
  table_layout form;
  int line, heading_count, direction;
  int unclear_rows; /* in a run */
  marks seen;
  unit_reader units;
  int plain_rows, unit_rows; /* whose argument is not 0 */
  noted_line wide;           /* the first row whose columns could not be told apart */
  noted_line comma;          /* the first with a decimal comma */
  const char *last_heading;  /* that was no comment */
  double stated_count;       /* of the rows; 0: none */
  noted_line footer;         /* the first text after the rows */
} reader;

static noted_line note(const reader *in, const char *line) {
  return (noted_line){in->line, text_excerpt(line)};
}

static arkbolt_status refuse_line(const reader *in, noted_line line, const char *cause) {
  report_error(in->error, ARKBOLT_CODE_INPUT, "", "\"%s\": %s", line.text.text, cause);
  error_at_line(in->error, in->request->name, line.number);
  return ARKBOLT_BAD_INPUT;
}

static arkbolt_status refuse_row(const reader *in, const char *line, const char *cause) {
  return refuse_line(in, note(in, line), cause);
}

static arkbolt_status check_commas(const reader *in) {
  if (!marks_are_ambiguous(in->seen))
    return ARKBOLT_OK;
  return refuse_line(in, in->comma,
                     "the comma is ambiguous, as it may mark decimals or thousands; write decimal "
                     "points and no thousands separators");
}

static arkbolt_status grow(reader *in) {
  in->capacity = 2 * in->capacity + 64;
  for (int k = 0; k < 2; k++) {
    double *const column = realloc(in->rows->columns[k], in->capacity * sizeof *column);
    if (!column)
      return NO_MEMORY(in->error);
    in->rows->columns[k] = column;
  }
  return ARKBOLT_OK;
}

static arkbolt_status add_row(reader *in, const char *line, const double next[2]) {
  table *const rows = in->rows;
  const size_t count = rows->count;
  if (count == TABLE_MAX_ROWS)
    return REFUSE(in->error, "", "%s has more rows than the limit of %d", in->request->name,
                  TABLE_MAX_ROWS);
  if (count) {
    const double *const x = rows->columns[X_COLUMN];
    const int direction = (next[X_COLUMN] > x[count - 1]) - (next[X_COLUMN] < x[count - 1]);
    if (direction * in->direction < 0) {
      TRY(check_commas(in));
      return refuse_row(in, line, "x turns back; sort the rows by x");
    }
    if (!direction && count > 1 && x[count - 2] == x[count - 1])
      return refuse_row(in, line, "a third row has this x; a jump takes two");
    in->direction = direction ? direction : in->direction;
  }
  if (count == in->capacity && grow(in) != ARKBOLT_OK)
    return ARKBOLT_FAILED;
  for (int k = 0; k < 2; k++)
    rows->columns[k][count] = next[k];
  rows->count++;
  return ARKBOLT_OK;
}

/* Text such as "total, 3" or "*** END ***", as against a row with a slip in it. */
static int is_footer(const reader *in) {
  const cells *const row = &in->finder.row;
  const chosen_column *const columns = in->form.choice.columns;
  const int x = columns[X_COLUMN].index;
  return row->count && !cells_is_number(row, 0) && !cells_is_number(row, x) &&
         (x >= row->count || !strpbrk(row->items[x], "0123456789#") ||
          !(is_digit(*row->items[x]) || cells_is_number(row, columns[VALUE_COLUMN].index)));
}

/* An entry in its column's unit, or in its own. SPICE writes a time, a voltage or a current with a
 * prefix alone. */
static arkbolt_status convert_entry(reader *in, int k, const char *unit, double *entry) {
  const column_choice *const choice = &in->form.choice;
  conversion change = choice->columns[k].change;
  if (k == X_COLUMN && *entry != 0)
    ++*(*unit ? &in->unit_rows : &in->plain_rows);
  if (*unit) {
    const char *const wanted = k == X_COLUMN ? choice->argument->unit : in->request->unit;
    snippet typed = text_excerpt(unit);
    if (!unit[1] && strchr("fpnum", *unit) && choice->argument->variable == USES_T)
      text_append(typed.text, sizeof typed.text,
                  k == X_COLUMN                    ? "s"
                  : wanted && !strcmp(wanted, "A") ? "A"
                                                   : "V");
    const arkbolt_status status = unit_convert(&in->units, typed.text, wanted, &change, in->error);
    if (status != ARKBOLT_OK) {
      error_at_line(in->error, in->request->name, in->line);
      return status;
    }
  }
  *entry = conversion_apply(change, *entry);
  return ARKBOLT_OK;
}

static int is_p_type(const reader *in) {
  const int column = in->form.choice.type_column;
  const cells *const row = &in->finder.row;
  return column >= 0 && column < row->count &&
         (text_spells(row->items[column], "p") || text_spells(row->items[column], "p-type"));
}

static arkbolt_status read_row(reader *in, const char *line) {
  const cells *const row = &in->finder.row;
  const column_choice *const choice = &in->form.choice;
  cells_split(&in->finder.row, line, in->form.separator);
  marks seen = in->seen;
  double next[2] = {0, 0};
  int is_row = 1;
  for (int k = 0; k < choice->count && is_row; k++) {
    const chosen_column *const column = &choice->columns[k];
    double entry = 0;
    const char *unit = cells_number(row, column->index, &entry, &seen);
    is_row = unit != NULL;
    if (column->has_unit_cell && column->index + 1 < row->count)
      unit = row->items[column->index + 1];
    TRY(convert_entry(in, k, is_row ? unit : "", &entry));
    next[k != X_COLUMN] += column->sign ? column->sign * entry : -fabs(entry);
  }
  if (is_p_type(in))
    next[VALUE_COLUMN] = -fabs(next[VALUE_COLUMN]);
  if (!is_row && !in->footer.number && is_footer(in))
    in->footer = note(in, line);
  if (!is_row && in->footer.number)
    return ARKBOLT_OK;
  if (!is_row || in->footer.number)
    return refuse_line(in, is_row ? in->footer : note(in, line),
                       "expected two finite numbers, separated as in the first row");
  if (!layout_fits(&in->form, row))
    return refuse_row(in, line, "the row does not have the columns of the first");
  if (!(fmax(fabs(next[0]), fabs(next[1])) <= LARGEST_ENTRY))
    return refuse_row(in, line, "an entry is too large once its unit is converted");
  if (seen.comma && !in->seen.comma)
    in->comma = note(in, line);
  in->seen = seen;
  return add_row(in, line, next);
}

/* The line before the first row has lost its x or its value. A lone number may instead count the
 * rows, unless it is 0 or stands under the header; that is checked once they are read. */
static int follows_damaged_row(reader *in) {
  if (!in->last_heading)
    return 0;
  cells *const row = &in->finder.row;
  const chosen_column *const columns = in->form.choice.columns;
  cells_split(row, in->last_heading, in->form.separator);
  if (cells_is_number(row, columns[VALUE_COLUMN].index))
    return !cells_is_name(row, columns[X_COLUMN].index);
  return cells_is_number(row, columns[X_COLUMN].index) &&
         cells_number(row, columns[X_COLUMN].index, &in->stated_count, NULL) &&
         (in->stated_count == 0 || in->form.header > 0);
}

/* A header that does not name x may as well be a title, as all other headings are. */
static arkbolt_status read_first_row(reader *in, const char *line) {
  const char *titles[KEPT_HEADINGS + 1] = {NULL};
  for (int i = 0, count = 0; in->finder.headings[i]; i++)
    if (i != in->form.header || !in->form.choice.x_is_named)
      titles[count++] = in->finder.headings[i];
  TRY(columns_settle(in->request, titles, &in->form.choice, &in->units, in->error));
  in->finder.has_bad_start |= follows_damaged_row(in);
  return read_row(in, line);
}

static void keep_heading(reader *in, const char *text) {
  if (strlen(text) > LONGEST_HEADER)
    return;
  const char **const headings = in->finder.headings;
  memmove((void *)(headings + 1), (const void *)headings, (KEPT_HEADINGS - 1) * sizeof *headings);
  headings[0] = text;
}

static int holds_error(reader *in, const char *line) {
  for (int i = 0; layout_separator(i); i++)
    if ((!in->form.separator || in->form.separator == layout_separator(i)) &&
        cells_hold_error(&in->finder.row, line, layout_separator(i)))
      return 1;
  return 0;
}

/* Whatever precedes the first row is a heading. Mistaking a bad row for one does no harm: either
 * the other rows cover the domain, or the table is refused. */
static arkbolt_status read_line(reader *in, const char *line) {
  const char *const start = line + strspn(line, " \t"), *const rest =
                                                            line + strspn(line, ",;\" \t");
  if (!*rest) /* a spreadsheet's empty row */
    return ARKBOLT_OK;
  if (!cells_reserve(&in->finder.row, strlen(line)))
    return NO_MEMORY(in->error);
  if (*rest == '#' && holds_error(in, rest[-(rest > line)] == '"' ? rest - 1 : rest))
    return refuse_row(in, line, "a spreadsheet has left an error in this row; mend or remove it");
  if (*rest == '#' || *start == '%' || (*start == ';' && is_name_start(*rest))) {
    /* pandas starts a header with the empty name of its index. */
    const int has_index = *start == ';' && start[1] != ' ' && strchr(start + 1, ';');
    keep_heading(in, has_index ? start : start + strspn(start, "#%; "));
    return ARKBOLT_OK;
  }
  if (in->form.separator)
    return read_row(in, line);
  if (layout_find_row(&in->finder, line, &in->form))
    return read_first_row(in, line);
  if (in->finder.is_wide && !in->wide.number)
    in->wide = note(in, line);
  in->heading_count++;
  in->last_heading = line;
  in->unclear_rows = in->finder.is_unclear ? in->unclear_rows + 1 : 0;
  if (!is_digit(start[strspn(start, "\"+-.")]) || !in->wide.number)
    keep_heading(in, line);
  const char *const second = start + strcspn(start, ",;\t");
  if ((is_digit(start[strspn(start, "\"+-.")]) || is_digit(second[strspn(second, ",;\t \"+-.")])) &&
      !*in->rows->bad_row)
    snprintf(in->rows->bad_row, sizeof in->rows->bad_row,
             "; line %d, \"%s\", is not two finite numbers", in->line, text_excerpt(start).text);
  return ARKBOLT_OK;
}

static arkbolt_status check_whole(const reader *in) {
  const char *const name = in->request->name;
  const char *const argument = argument_among(in->request->variables)->name;
  TRY(check_commas(in));
  if (in->unit_rows && in->plain_rows && !in->form.choice.columns[X_COLUMN].label.unit_is_stated)
    return REFUSE(in->error, "", "%s gives a unit for only some of its %s", name, argument);
  if (!in->direction && in->wide.number)
    return REFUSE(in->error, "",
                  "%s:%d: \"%s\": there are more than two columns, and it is not clear which to "
                  "take; give the table a header that calls one %s and one %s",
                  name, in->wide.number, in->wide.text.text, argument, in->request->quantity);
  if (in->heading_count > MAX_HEADINGS)
    return REFUSE(in->error, "", "%s has no row of numbers within the limit of %d headings%s", name,
                  MAX_HEADINGS, in->rows->bad_row);
  if (!in->direction)
    return REFUSE(in->error, "", "%s needs at least two rows of two columns, %s and the %s%s", name,
                  argument, in->request->quantity, in->rows->bad_row);
  return ARKBOLT_OK;
}

static void reverse(double *column, size_t count) {
  for (size_t i = 0; i < count / 2; i++) {
    const double kept = column[i];
    column[i] = column[count - 1 - i];
    column[count - 1 - i] = kept;
  }
}

/* A tab at the start of a line may stand for an empty cell. */
static char *trim_line(char *line) {
  const char *const start = text_trim(line);
  return *start && *line == '\t' ? line : line + (start - line);
}

static arkbolt_status read_text(const char *text, const table_request *request, int with_units,
                                table **created, arkbolt_error *error) {
  reader in = {.rows = calloc(1, sizeof(table)),
               .request = request,
               .error = error,
               .finder = {.request = request, .row.with_units = with_units}};
  char *const copy = strdup(text);
  arkbolt_status status = in.rows && copy && cells_reserve(&in.finder.header, LONGEST_HEADER)
                              ? ARKBOLT_OK
                              : NO_MEMORY(error);
  char *cursor = copy;
  for (char *line; status == ARKBOLT_OK && in.heading_count <= MAX_HEADINGS &&
                   in.unclear_rows < MOST_UNCLEAR_ROWS && (line = text_next_line(&cursor));) {
    in.line++;
    text_narrow(line);
    status = read_line(&in, trim_line(line));
  }
  free(copy);
  unit_reader_clear(&in.units);
  cells_clear(&in.finder.row);
  cells_clear(&in.finder.header);
  const int is_absent = request->is_optional && !in.form.choice.value_is_named;
  if (status == ARKBOLT_OK && !is_absent)
    status = check_whole(&in);
  if (status != ARKBOLT_OK || is_absent) {
    table_destroy(in.rows);
    return status;
  }
  for (int k = 0; k < 2; k++) {
    reverse(in.rows->columns[k], in.direction < 0 ? in.rows->count : 0);
    in.rows->labels[k] = in.form.choice.columns[k].label;
  }
  in.rows->labels[X_COLUMN].unit_is_stated |= in.unit_rows > 0;
  in.rows->argument = in.form.choice.argument;
  in.rows->has_bad_start = in.finder.has_bad_start ||
                           (in.stated_count != 0 && in.stated_count != (double)in.rows->count);
  *created = in.rows;
  return ARKBOLT_OK;
}

/* A title such as "5 nm, 300 K" looks like a row with units, so that reading comes second. */
static arkbolt_status read_upright(const char *text, const table_request *request, table **created,
                                   arkbolt_error *error) {
  const arkbolt_status status = read_text(text, request, 0, created, error);
  if (status == ARKBOLT_BAD_INPUT && request->host && request->unit &&
      read_text(text, request, 1, created, NULL) == ARKBOLT_OK)
    return ARKBOLT_OK;
  return status;
}

arkbolt_status table_create(const char *text, const table_request *request, table **created,
                            arkbolt_error *error) {
  *created = NULL;
  const arkbolt_status status = read_upright(text, request, created, error);
  char *const turned = status == ARKBOLT_BAD_INPUT ? table_transposed(text) : NULL;
  const int is_turned = turned && read_upright(turned, request, created, NULL) == ARKBOLT_OK;
  free(turned);
  return is_turned ? ARKBOLT_OK : status;
}

void table_destroy(table *rows) {
  for (int k = 0; rows && k < 2; k++)
    free(rows->columns[k]);
  free(rows);
}
