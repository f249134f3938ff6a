#include "io/problem/method_cells.h"

#include "io/text/text.h"

static int starts_entry(const char *text) {
  text += strspn(text, " \"");
  return is_digit(*text) || (*text && strchr(";+.(", *text)) || text_minus(text);
}

/* A padded heading gives a spreadsheet away, and so do a name in a cell of its own, a quoted cell,
 * and a semicolon before a number. */
char method_cells_separator(const char *text) {
  char found = 0;
  for (const char *line = text; *line; line += *line == '\n') {
    const size_t length = strcspn(line, "#\n"), first = strcspn(line, ",;\t#\n");
    const char *const semicolon = memchr(line, ';', length);
    if (semicolon && semicolon > line && starts_entry(semicolon + 1))
      return ';';
    const int is_heading = first && line[first - 1] == ']' && line[first] != ';';
    const int is_weights = first == 1 && to_lower(*line) == 'b';
    if (!found && first < length && (is_heading || is_weights || memchr(line, '"', length)))
      found = line[first];
    line += strcspn(line, "\n");
  }
  return found;
}

/* Leaves commas between the cells, points in the numbers, and no quotes. */
static void convert_cells(char *line, char separator) {
  char *out = line, previous = 0;
  int quoted = 0, depth = 0;
  for (const char *at = line; *at && *at != '#'; at++) {
    const char here = *at;
    depth += (here == '(') - (here == ')');
    const int in_cell = quoted || separator != ',';
    if (here == '"')
      quoted = !quoted;
    else if (here == ',' && in_cell && !depth && is_digit(previous) && is_digit(at[1]))
      *out++ = '.';
    else
      *out++ = (char)(here == separator && !quoted ? ',' : here);
    previous = here;
  }
  *out = '\0';
}

char *method_cells_plain_line(char *line, char separator, int before_tables) {
  if (text_after(line, "sep=") || (line[0] == ';' && line[1] == ' '))
    *line = '\0';
  convert_cells(line, separator);
  line += strspn(line, ", \t");
  size_t length = strlen(line);
  while (length && strchr(", \t", line[length - 1]))
    line[--length] = '\0';
  char *equals = strchr(line, '=');
  const size_t first = strcspn(line, ",");
  if (!equals && line[first]) {
    line[first] = '\0';
    const int is_name = before_tables || text_spells(line, "b") || text_spells(line, "c") ||
                        text_spells(line, "embedding");
    line[first] = is_name ? '=' : ',';
  }
  /* The sign may have a cell of its own, or share that of the name. */
  for (char *at = line; equals && *at && (at <= equals || strchr(", ", *at)); at++)
    if (*at == ',')
      *at = ' ';
  return line;
}
