#include "io/text/surface.h"

#include "io/text/data_table.h"
#include "io/text/table_layout.h"

#include <math.h>
#include <stdlib.h>

enum { VALUE = 2, ROLES };

typedef struct reader {
  const table_request *request;
  arkbolt_error *error;
  cells row;
  const char *heading; /* the last line before the rows */
  char separator;
  int line, width;
  int column[ROLES]; /* -1: it has none */
  conversion change[ROLES];
  marks seen;
  point_list entries[ROLES];
} reader;

static arkbolt_status refuse_line(const reader *in, const char *line, const char *cause) {
  report_error(in->error, ARKBOLT_CODE_INPUT, "", "\"%s\": %s", text_excerpt(line).text, cause);
  error_at_line(in->error, in->request->name, in->line);
  return ARKBOLT_BAD_INPUT;
}

static int starts_rows(reader *in, const char *line) {
  for (int i = 0; layout_separator(i); i++) {
    cells_split(&in->row, line, layout_separator(i));
    int numbers = 0;
    for (int k = 0; k < in->row.count; k++)
      numbers += cells_is_number(&in->row, k);
    if (numbers >= 2 && numbers + 1 >= in->row.count - in->row.count / 2 &&
        cells_is_number(&in->row, 1)) {
      in->separator = layout_separator(i);
      in->width = in->row.count;
      return 1;
    }
  }
  return 0;
}

static int role_of(const reader *in, const column_label *label) {
  const char *const name = label->name.text;
  if (name_rank(name, NAMES("y", "depth")) != NO_RANK)
    return 1;
  if (name_rank(name, names_of("x")) != NO_RANK)
    return 0;
  return name_rank(name, names_of(in->request->quantity)) != NO_RANK ? VALUE : -1;
}

static arkbolt_status convert_columns(reader *in, column_label *labels) {
  unit_reader units = {0};
  arkbolt_status status = ARKBOLT_OK;
  for (int role = 0; role < ROLES && status == ARKBOLT_OK; role++)
    if (in->column[role] >= 0 && (role < VALUE || in->request->unit))
      status = label_conversion(&labels[role], role < VALUE ? "x" : in->request->quantity,
                                NAMES(NULL), role < VALUE ? LENGTH_UNIT : in->request->unit, &units,
                                &in->change[role], in->error);
  unit_reader_clear(&units);
  return status;
}

/* Three columns with no header are x, y and the value. A header need not name the value if only one
 * column is left. */
static arkbolt_status find_columns(reader *in) {
  column_label labels[ROLES] = {0};
  int unnamed = 0, named = 0;
  cells_split_header(&in->row, in->heading, in->separator);
  for (int k = 0; k < in->row.count && in->row.count == in->width; k++) {
    const column_label label = label_read(in->row.items[k]);
    int role = role_of(in, &label);
    if (label_names_holes(&label))
      return refuse_line(in, in->heading, NO_ACCEPTORS);
    named += role == VALUE;
    if (role < 0 && !named && *label.name.text && !label_is_bystander(&label))
      role = VALUE, unnamed++;
    if (role >= 0)
      in->column[role] = k, labels[role] = label;
  }
  if (in->column[0] < 0 && in->column[1] < 0 && in->width == ROLES) {
    for (int role = 0; role < ROLES; role++)
      in->column[role] = role;
    return ARKBOLT_OK;
  }
  if (in->column[1] >= 0 && (named > 1 || (!named && unnamed != 1)))
    return REFUSE(in->error, "", "%s: call exactly one of its columns %s", in->request->name,
                  in->request->quantity);
  return in->column[1] < 0 ? ARKBOLT_OK : convert_columns(in, labels);
}

static arkbolt_status read_row(reader *in, const char *line) {
  cells_split(&in->row, line, in->separator);
  if (in->entries[0].count == TABLE_MAX_ROWS)
    return REFUSE(in->error, "", "%s has more rows than the limit of %d", in->request->name,
                  TABLE_MAX_ROWS);
  for (int role = 0; role < ROLES; role++) {
    double entry = 0;
    if (in->row.count != in->width ||
        (in->column[role] >= 0 && !cells_number(&in->row, in->column[role], &entry, &in->seen)))
      return refuse_line(in, line, "expected finite numbers, in the columns of the first row");
    TRY(point_list_add(&in->entries[role], conversion_apply(in->change[role], entry), in->error));
  }
  return ARKBOLT_OK;
}

static arkbolt_status read_lines(reader *in, char *cursor) {
  for (char *line; (line = text_next_line(&cursor));) {
    in->line++;
    text_narrow(line);
    line = text_trim(line);
    if (!line[strspn(line, ",;\" \t")] ||
        (in->separator && strchr("#%", *line) && !is_name_part(line[1])))
      continue;
    if (!cells_reserve(&in->row, strlen(line) + strlen(in->heading)))
      return NO_MEMORY(in->error);
    if (!in->separator && (strchr("#%", *line) || !starts_rows(in, line))) {
      in->heading = line + strspn(line, "#% ");
      continue;
    }
    if (in->entries[0].count == 0)
      TRY(find_columns(in));
    if (in->column[1] < 0)
      return ARKBOLT_OK;
    TRY(read_row(in, line));
  }
  if (marks_are_ambiguous(in->seen))
    return REFUSE(in->error, "",
                  "%s: its commas may mark decimals or thousands; write decimal points",
                  in->request->name);
  return ARKBOLT_OK;
}

/* The last coordinate that is not above a place, short of the end. */
static size_t step_at(const point_list *axis, double place) {
  size_t low = 0, high = axis->count - 1;
  while (high - low > 1) {
    const size_t middle = (low + high) / 2;
    *(place < axis->at[middle] ? &high : &low) = middle;
  }
  return low;
}

static size_t nearest(const point_list *axis, double place) {
  const size_t low = step_at(axis, place);
  return low + (low + 1 < axis->count && axis->at[low + 1] - place < place - axis->at[low]);
}

static arkbolt_status fill_grid(const reader *in, surface *grid) {
  const size_t rows = in->entries[0].count;
  for (int axis = 0; axis < 2; axis++) {
    for (size_t i = 0; i < rows; i++)
      TRY(point_list_add(&grid->axes[axis], in->entries[axis].at[i], in->error));
    point_list_sort(&grid->axes[axis]);
  }
  const size_t width = grid->axes[0].count, height = grid->axes[1].count;
  if (width * height != rows || height < 2 || (width < 2 && in->column[0] >= 0))
    return REFUSE(
        in->error, "",
        "%s has %zu rows for %zu values of x and %zu of y; it needs at least two of each, "
        "and one row for every pair, so interpolate scattered points onto a grid",
        in->request->name, rows, width, height);
  grid->values = malloc(rows * sizeof *grid->values);
  if (!grid->values)
    return NO_MEMORY(in->error);
  for (size_t i = 0; i < rows; i++)
    grid->values[i] = NAN;
  for (size_t i = 0; i < rows; i++) {
    const double x = in->entries[0].at[i], y = in->entries[1].at[i];
    double *const value =
        grid->values + nearest(&grid->axes[1], y) * width + nearest(&grid->axes[0], x);
    if (!isnan(*value))
      return REFUSE(in->error, "", "%s has two rows for x = %g, y = %g um", in->request->name, x,
                    y);
    *value = in->entries[VALUE].at[i];
  }
  return ARKBOLT_OK;
}

arkbolt_status surface_read(const char *text, const table_request *request, surface *found,
                            arkbolt_error *error) {
  reader in = {request, error, .heading = "", .column = {-1, -1, -1},
               .change = {{1, 0}, {1, 0}, {1, 0}}};
  char *const copy = strdup(text);
  arkbolt_status status = copy ? read_lines(&in, copy) : NO_MEMORY(error);
  if (status == ARKBOLT_OK && in.entries[0].count > 0)
    status = fill_grid(&in, found);
  for (int role = 0; role < ROLES; role++)
    free(in.entries[role].at);
  cells_clear(&in.row);
  free(copy);
  return status;
}

void surface_clear(surface *grid) {
  free(grid->axes[0].at);
  free(grid->axes[1].at);
  free(grid->values);
}

arkbolt_status surface_cover(const surface *grid, const char *name, const double sides[2],
                             arkbolt_error *error) {
  static const double MOST_UNUSED = 100; /* times the device: a slip of nm for um leaves more */
  for (int axis = 0; axis < 2; axis++) {
    const double *const first = grid->axes[axis].at, *const last =
                                                         first + grid->axes[axis].count - 1;
    if (last > first && (*first > (first[1] - *first) / 2 * (1 + 1e-6) ||
                         sides[axis] - *last > (*last - last[-1]) / 2 * (1 + 1e-6) ||
                         *last - *first > MOST_UNUSED * sides[axis]))
      return REFUSE(error, "",
                    "%s runs from %c = %g to %g um, and the device from 0 to %g; if that is in "
                    "another unit, say so in its header, as in x (nm)",
                    name, "xy"[axis], *first, *last, sides[axis]);
  }
  return ARKBOLT_OK;
}

double surface_at(const surface *grid, double x, double y) {
  size_t low[2], high[2];
  double share[2];
  for (int axis = 0; axis < 2; axis++) {
    const point_list *const along = &grid->axes[axis];
    low[axis] = step_at(along, axis ? y : x);
    high[axis] = low[axis] + (along->count > 1);
    const double from = along->at[low[axis]], to = along->at[high[axis]];
    share[axis] = to > from ? fmin(fmax(((axis ? y : x) - from) / (to - from), 0), 1) : 0;
  }
  const double *const below = grid->values + low[1] * grid->axes[0].count;
  const double *const above = grid->values + high[1] * grid->axes[0].count;
  const double first = below[low[0]] + share[0] * (below[high[0]] - below[low[0]]);
  return first + share[1] * (above[low[0]] + share[0] * (above[high[0]] - above[low[0]]) - first);
}
