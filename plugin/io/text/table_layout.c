#include "io/text/table_layout.h"

static const char separators[] = {';', '\t', ',', ' '};
static const char header_separators[] = {';', '\t', ',', AFTER_BRACKET, ' '};

char layout_separator(int index) {
  return (char)(index < COUNT(separators) ? separators[index] : 0);
}

static int count_numbers(const cells *row) {
  int numbers = 0;
  for (int i = 0; i < row->count; i++)
    numbers += cells_is_number(row, i);
  return numbers;
}

/* Whether a heading, cut at `own`, is the header of the row in hand, which was cut at `form`'s. */
static int fits_header(layout_finder *in, const char *heading, char own, table_layout *form) {
  if (own != form->separator && strchr(",;", form->separator) && strchr(heading, form->separator))
    return 0;
  cells_split_header(&in->header, heading, own);
  const int width = in->header.count, numbers = count_numbers(&in->header);
  if (width < 2 || numbers == width || (numbers && cells_is_number(&in->header, 0)))
    return 0;
  const char *const colon = strchr(in->header.items[0], ':');
  if (own == ' ' && colon && !colon[1]) /* "depth: nm" */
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
  form->choice = columns_pick(in->request, &in->header, &in->row, form->counts_rows);
  form->choice.is_spaced = own == ' ';
  return 1;
}

/* A row of units may stand between the header and the numbers. */
static void take_units(layout_finder *in, table_layout *form) {
  for (int below = form->header - 1; below >= 0; below--) {
    cells_split_header(&in->header, in->headings[below], form->header_separator);
    for (int k = 0; k < form->choice.count; k++) {
      const int column = form->choice.columns[k].index - form->counts_rows;
      if (column >= 0 && column < in->header.count)
        label_read_unit(&form->choice.columns[k].label, in->header.items[column]);
    }
  }
}

/* The header is the nearest heading that fits and names most: x counts for more than the value. */
static int find_header(layout_finder *in, table_layout *form) {
  int best = -1;
  for (int i = 0; i < NEAR_HEADINGS && in->headings[i]; i++) {
    for (int k = 0; k < COUNT(header_separators); k++) {
      table_layout trial = {.separator = form->separator,
                            .has_header = 1,
                            .header_separator = header_separators[k],
                            .header = i};
      if (!fits_header(in, in->headings[i], header_separators[k], &trial))
        continue;
      const column_choice *const choice = &trial.choice;
      const int found =
          choice->columns[X_COLUMN].index >= 0 && choice->columns[VALUE_COLUMN].index >= 0;
      const int score = 4 * choice->x_is_named + 2 * choice->value_is_named + found;
      if (score <= best || (i && !choice->x_is_named))
        continue;
      take_units(in, &trial);
      best = score;
      *form = trial;
    }
  }
  return best >= 0;
}

/* Two numbers side by side, and nothing else. A header that did not pick them still labels them. */
static int find_pair(layout_finder *in, table_layout *form) {
  int first = 0;
  while (first < in->row.count && !*in->row.items[first])
    first++;
  *form = (table_layout){.separator = form->separator,
                         .choice = columns_pair(in->request, first),
                         .header_separator = form->header_separator,
                         .header = form->header,
                         .width = in->row.count};
  if (form->header_separator == form->separator) {
    cells_split_header(&in->header, in->headings[form->header], form->separator);
    for (int k = 0; k < 2 && first + k < in->header.count; k++)
      form->choice.columns[k].label = label_read(in->header.items[first + k]);
    take_units(in, form);
    form->choice.is_spaced = form->separator == ' ';
  }
  return in->row.count == first + 2;
}

static int has_numbers(const layout_finder *in, const table_layout *form) {
  for (int k = 0; k < form->choice.count; k++)
    if (form->choice.columns[k].index < 0 ||
        !cells_is_number(&in->row, form->choice.columns[k].index))
      return 0;
  return 1;
}

int layout_find_row(layout_finder *in, const char *line, table_layout *found) {
  int starts_as_row = 0;
  in->is_unclear = 0;
  for (int i = 0; i < COUNT(separators); i++) {
    table_layout form = {.separator = separators[i]};
    cells_split(&in->row, line, form.separator);
    const int numbers = count_numbers(&in->row);
    starts_as_row |= in->row.count > 1 && cells_is_number(&in->row, 0);
    if (numbers < 2)
      continue;
    const int is_headed = find_header(in, &form);
    int is_row = is_headed && has_numbers(in, &form);
    const int x = form.choice.columns[X_COLUMN].index;
    const int lacks_x = is_headed && form.choice.x_is_named && x < in->row.count &&
                        !*in->row.items[x] && in->row.count <= form.width;
    if (!is_row && !lacks_x) {
      const int is_pair = find_pair(in, &form);
      form.has_header = !is_pair;
      is_row = has_numbers(in, &form) && (is_pair || (in->request->is_result && !is_headed));
    }
    if (is_row) {
      form.numbers = numbers;
      if (form.separator == '\t' && numbers == 2 && form.width == 2)
        form.separator = ' ';
      *found = form;
      return 1;
    }
    in->is_wide |= numbers > 2;
    in->is_unclear |= is_headed && numbers > 2 && numbers == in->row.count;
  }
  in->has_bad_start |= starts_as_row;
  return 0;
}

/* A number beyond the last column, or one too few between spaces, would shift the others. */
int layout_fits(table_layout *form, const cells *row) {
  const int has_note =
      form->has_header && form->separator == ' ' && !cells_is_number(row, form->width - 1);
  for (int i = form->width; i < row->count && !has_note; i++)
    if (!form->has_header || form->separator == ' ' || cells_is_number(row, i))
      return 0;
  for (int i = 0; !form->has_header && i < form->choice.columns[X_COLUMN].index && i < row->count;
       i++)
    if (*row->items[i])
      return 0;
  double count = 0;
  if (form->counts_rows && !(cells_number(row, 0, &count, NULL) && count == form->next_count++))
    return 0;
  return form->separator != ' ' || form->numbers == 2 || row->count >= form->numbers;
}
