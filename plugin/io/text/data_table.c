/* No library does this job: the separator, the decimal mark and the header all have to be found
 * from the text, and a line that could be misread has to be refused. */
#include "io/text/data_table.h"

#include <stdlib.h>

enum { MAX_HEADINGS = 1000, KEPT_HEADINGS = 8, LONGEST_HEADER = 10000 };

/* In the order in which they are tried. */
static const char separators[] = {';', '\t', ',', ' '};
static const char header_separators[] = {';', '\t', ',', AFTER_BRACKET, ' '};

/* Where the rows have their numbers, as the first row and its header show. */
typedef struct layout {
  char separator; /* 0 before the first row */
  column_choice choice;
  int width;       /* the columns that may be filled */
  int has_header;  /* that names them; else all but the two are empty */
  int numbers;     /* in the first row */
  int counts_rows; /* the first column numbers the rows and has no name, as R writes it */
  double next_count;
} layout;

typedef struct reader {
  table *rows;
  size_t capacity;
  const table_request *request;
  arkbolt_error *error;
  cells row, header;
  layout form;
  const char *headings[KEPT_HEADINGS]; /* the latest first, comments included */
  int line, heading_count, direction;
  int wide_line; /* the first row whose columns could not be told apart */
  snippet wide_row;
  marks seen;
  int comma_line; /* the first decimal comma */
  snippet comma_row;
} reader;

static arkbolt_status refuse_row(const reader *in, const char *line, const char *cause) {
  return REFUSE(in->error, "", "%s:%d: \"%s\": %s", in->request->name, in->line,
                text_excerpt(line).text, cause);
}

static int count_numbers(const cells *row) {
  int numbers = 0;
  for (int i = 0; i < row->count; i++)
    numbers += cells_is_number(row, i);
  return numbers;
}

/* Whether a heading, cut at `own`, is the header of the row in hand, which was cut at `form`'s. */
static int fits_header(reader *in, const char *heading, char own, layout *form) {
  cells_split_header(&in->header, heading, own);
  const int width = in->header.count, numbers = count_numbers(&in->header);
  if (width < 2 || numbers == width || (numbers && cells_is_number(&in->header, 0)))
    return 0;
  double first = -1;
  form->counts_rows = width + 1 == in->row.count && cells_is_number(&in->row, width) &&
                      cells_number(&in->row, 0, &first, NULL) && (first == 0 || first == 1);
  form->next_count = first;
  form->width = width + form->counts_rows;
  /* Spaces also part the words of a title or a note, and mark no empty cell. */
  const int is_sure = own == form->separator && own != ' ';
  for (int i = form->width; i < in->row.count; i++)
    if (cells_is_number(&in->row, is_sure ? i : form->width - 1))
      return 0;
  if (form->width > in->row.count && !is_sure && cells_is_number(&in->row, in->row.count - 1) &&
      in->row.count == 2)
    return 0;
  form->choice = columns_pick(&in->header, &in->row, form->counts_rows, in->request->quantity);
  return 1;
}

/* A row of units may stand between the header and the numbers. */
static void take_units(reader *in, const char *heading, char separator, layout *form) {
  cells_split_header(&in->header, heading, separator);
  for (int k = 0; k < 2; k++) {
    const int column = form->choice.index[k] - form->counts_rows;
    if (column >= 0 && column < in->header.count && !form->choice.labels[k].unit_is_stated)
      form->choice.labels[k].unit = columns_bare_unit(in->header.items[column]);
  }
}

/* The header is the nearest heading that fits and names most: x counts for more than the value. */
static int find_header(reader *in, layout *form) {
  int best = -1;
  for (int i = 0; i < KEPT_HEADINGS && in->headings[i]; i++) {
    for (int k = 0; k < COUNT(header_separators); k++) {
      layout trial = {.separator = form->separator, .has_header = 1};
      if (!fits_header(in, in->headings[i], header_separators[k], &trial))
        continue;
      const column_choice *const choice = &trial.choice;
      const int found = choice->index[X_COLUMN] >= 0 && choice->index[VALUE_COLUMN] >= 0;
      const int score = 4 * choice->x_is_named + 2 * choice->value_is_named + found;
      if (score <= best || (i && !choice->x_is_named))
        continue;
      if (i)
        take_units(in, in->headings[i - 1], header_separators[k], &trial);
      best = score;
      *form = trial;
    }
  }
  return best >= 0;
}

/* Two numbers side by side, and nothing else. */
static int find_pair(const reader *in, layout *form) {
  int first = 0;
  while (first < in->row.count && !*in->row.items[first])
    first++;
  *form = (layout){
      .separator = form->separator, .choice.index = {first, first + 1}, .width = in->row.count};
  return in->row.count == first + 2;
}

static int has_both_numbers(const reader *in, const layout *form) {
  const int *const index = form->choice.index;
  return index[0] >= 0 && index[1] >= 0 && cells_is_number(&in->row, index[0]) &&
         cells_is_number(&in->row, index[1]);
}

/* Sets the layout if the line is the first row. */
static void find_layout(reader *in, const char *line) {
  int starts_as_row = 0;
  for (int i = 0; i < COUNT(separators); i++) {
    layout form = {.separator = separators[i]};
    cells_split(&in->row, line, form.separator);
    const int numbers = count_numbers(&in->row);
    starts_as_row |= in->row.count > 1 && cells_is_number(&in->row, 0);
    if (numbers < 2)
      continue;
    const int is_headed = find_header(in, &form);
    int found = is_headed && has_both_numbers(in, &form);
    if (!found) {
      const int is_pair = find_pair(in, &form);
      form.has_header = !is_pair;
      found = has_both_numbers(in, &form) && (is_pair || (in->request->is_result && !is_headed));
    }
    if (found) {
      form.numbers = numbers;
      if (form.separator == '\t' && numbers == 2 && form.width == 2)
        form.separator = ' ';
      in->form = form;
      return;
    }
    if (numbers > 2 && !in->wide_line) {
      in->wide_line = in->line;
      in->wide_row = text_excerpt(line);
    }
  }
  in->rows->has_bad_start |= starts_as_row;
}

/* A number beyond the last column, or one too few between spaces, would shift the others. */
static int fits_layout(reader *in) {
  layout *const form = &in->form;
  const cells *const row = &in->row;
  const int has_note =
      form->has_header && form->separator == ' ' && !cells_is_number(row, form->width - 1);
  for (int i = form->width; i < row->count && !has_note; i++)
    if (!form->has_header || form->separator == ' ' || cells_is_number(row, i))
      return 0;
  for (int i = 0; !form->has_header && i < form->choice.index[X_COLUMN] && i < row->count; i++)
    if (*row->items[i])
      return 0;
  double count = 0;
  if (form->counts_rows && !(cells_number(row, 0, &count, NULL) && count == form->next_count++))
    return 0;
  return form->separator != ' ' || form->numbers == 2 || row->count >= form->numbers;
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
    if (direction * in->direction < 0)
      return refuse_row(in, line, "x turns back; sort the rows by x");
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

static arkbolt_status read_row(reader *in, const char *line) {
  cells_split(&in->row, line, in->form.separator);
  const int had_comma = in->seen.comma;
  double next[2] = {0, 0};
  for (int k = 0; k < 2; k++)
    if (!cells_number(&in->row, in->form.choice.index[k], &next[k], &in->seen))
      return refuse_row(in, line, "expected two finite numbers, separated as in the first row");
  if (!fits_layout(in))
    return refuse_row(in, line, "the row does not have the columns of the first");
  if (in->seen.comma && !had_comma) {
    in->comma_line = in->line;
    in->comma_row = text_excerpt(line);
  }
  return add_row(in, line, next);
}

static void keep_heading(reader *in, const char *text) {
  if (strlen(text) > LONGEST_HEADER)
    return;
  memmove((void *)(in->headings + 1), (const void *)in->headings,
          (KEPT_HEADINGS - 1) * sizeof *in->headings);
  in->headings[0] = text;
}

static int holds_error(reader *in, const char *line) {
  for (int i = 0; i < COUNT(separators); i++)
    if ((!in->form.separator || in->form.separator == separators[i]) &&
        cells_hold_error(&in->row, line, separators[i]))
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
  if (!cells_reserve(&in->row, strlen(line)))
    return NO_MEMORY(in->error);
  if (*rest == '#' && holds_error(in, rest[-(rest > line)] == '"' ? rest - 1 : rest))
    return refuse_row(in, line, "a spreadsheet has left an error in this row; mend or remove it");
  if (*rest == '#' || *start == '%' || (*start == ';' && is_name_start(*rest))) {
    /* pandas starts a header with the empty name of its index. */
    const int has_index = *start == ';' && start[1] != ' ' && strchr(start + 1, ';');
    keep_heading(in, has_index ? start : start + strspn(start, "#%; "));
    return ARKBOLT_OK;
  }
  if (!in->form.separator)
    find_layout(in, line);
  if (in->form.separator)
    return read_row(in, line);
  in->heading_count++;
  if (!is_digit(start[strspn(start, "\"+-.")]) || !in->wide_line)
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
  if (in->seen.comma && (in->seen.point || !in->seen.sure_comma))
    return REFUSE(in->error, "",
                  "%s:%d: \"%s\": the comma is ambiguous, as it may mark decimals or thousands; "
                  "write decimal points and no thousands separators",
                  name, in->comma_line, in->comma_row.text);
  if (!in->direction && in->wide_line)
    return REFUSE(in->error, "",
                  "%s:%d: \"%s\": there are more than two columns, and it is not clear which to "
                  "take; give the table a header that calls one x and one %s",
                  name, in->wide_line, in->wide_row.text, in->request->quantity);
  if (in->heading_count > MAX_HEADINGS)
    return REFUSE(in->error, "", "%s has no row of numbers within the limit of %d headings%s", name,
                  MAX_HEADINGS, in->rows->bad_row);
  if (!in->direction)
    return REFUSE(in->error, "", "%s needs at least two rows of two columns, x and the %s%s", name,
                  in->request->quantity, in->rows->bad_row);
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

arkbolt_status table_create(const char *text, const table_request *request, table **created,
                            arkbolt_error *error) {
  *created = NULL;
  reader in = {.rows = calloc(1, sizeof(table)), .request = request, .error = error};
  char *const copy = strdup(text);
  arkbolt_status status =
      in.rows && copy && cells_reserve(&in.header, LONGEST_HEADER) ? ARKBOLT_OK : NO_MEMORY(error);
  char *cursor = copy;
  for (char *line; status == ARKBOLT_OK && in.heading_count <= MAX_HEADINGS &&
                   (line = text_next_line(&cursor));) {
    in.line++;
    text_narrow(line);
    status = read_line(&in, trim_line(line));
  }
  free(copy);
  cells_clear(&in.row);
  cells_clear(&in.header);
  const int is_absent = request->is_optional && !in.form.choice.value_is_named;
  if (status == ARKBOLT_OK && !is_absent)
    status = check_whole(&in);
  if (status != ARKBOLT_OK || is_absent) {
    table_destroy(in.rows);
    return status;
  }
  for (int k = 0; k < 2; k++) {
    reverse(in.rows->columns[k], in.direction < 0 ? in.rows->count : 0);
    in.rows->labels[k] = in.form.choice.labels[k];
  }
  *created = in.rows;
  return ARKBOLT_OK;
}

void table_destroy(table *rows) {
  for (int k = 0; rows && k < 2; k++)
    free(rows->columns[k]);
  free(rows);
}
