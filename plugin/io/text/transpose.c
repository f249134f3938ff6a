#include "io/text/transpose.h"

#include "io/text/table_layout.h"

#include <stdio.h>
#include <stdlib.h>

/* Two lines with fewer numbers and no names may as well be two rows of a wide table. */
enum { FEWEST_UNNAMED = 5, MOST_LINES = 8 };

typedef struct side_table {
  const char *lines[MOST_LINES]; /* each from its next cell on */
  int count;
  char separator[3];
} side_table;

static int starts_number(const char *cell) {
  cell += strspn(cell, "\" ");
  cell += text_minus(cell);
  return is_digit(cell[strspn(cell, "+.")]);
}

static const char *next_cell(const char *cell, const char *separator) {
  cell += strcspn(cell, separator);
  return cell + (*separator == ' ' ? strspn(cell, separator) : *cell != '\0');
}

/* Those after the first cell, which may be a name; 0 if one is no number. */
static int count_numbers(const char *line, const char *separator) {
  int numbers = 0;
  for (const char *cell = next_cell(line, separator); cell[strspn(cell, separator)];
       cell = next_cell(cell, separator), numbers++)
    if (!starts_number(cell))
      return 0;
  return numbers;
}

static int takes_separator(side_table *side, const char *line) {
  for (int i = 0; layout_separator(i); i++) {
    side->separator[0] = layout_separator(i);
    side->separator[1] = layout_separator(i) == ' ' ? '\t' : '\0';
    if (count_numbers(line, side->separator) >= 2)
      return 1;
  }
  return 0;
}

/* Writes the titles before the first line of numbers. All lines after it must be its like. */
static int find_lines(char *cursor, side_table *side, FILE *out) {
  int numbers = 0, named = 0;
  for (const char *line; (line = text_next_line(&cursor));) {
    line += strspn(line, " ");
    if (!line[strspn(line, ",;\t")])
      continue;
    if (!side->count && (strchr("#%", *line) || !takes_separator(side, line))) {
      if (starts_number(line) || fprintf(out, "%s\n", line) < 0)
        return 0;
      continue;
    }
    numbers = side->count ? numbers : count_numbers(line, side->separator);
    if (side->count == MOST_LINES || count_numbers(line, side->separator) != numbers)
      return 0;
    named += !starts_number(line);
    side->lines[side->count++] = line;
  }
  return side->count >= 2 &&
         (named == side->count || (!named && side->count == 2 && numbers + 1 >= FEWEST_UNNAMED));
}

char *table_transposed(const char *text) {
  char *const copy = strdup(text), *upright = NULL;
  size_t size = 0;
  FILE *const out = copy ? open_memstream(&upright, &size) : NULL;
  side_table side = {0};
  int sound = out && find_lines(copy, &side, out);
  while (sound && *side.lines[0]) {
    for (int k = 0; k < side.count; k++) {
      sound &= fprintf(out, "%.*s%c", (int)strcspn(side.lines[k], side.separator), side.lines[k],
                       k + 1 < side.count ? *side.separator : '\n') >= 0;
      side.lines[k] = next_cell(side.lines[k], side.separator);
    }
  }
  sound &= out && fclose(out) == 0;
  free(copy);
  if (!sound)
    free(upright);
  return sound ? upright : NULL;
}
