#include "command/support/report_table.h"

#include "command/support/output.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { ROW_OF_NAMES = -2, ROW_OF_UNITS = -1 };

void table_column(table *rows, column added, const char *unit) {
  rows->units[rows->width] = unit;
  rows->columns[rows->width++] = added;
}

void table_hide(table *rows, const char *name) {
  for (int i = 0; i < rows->width; i++)
    if (!strcmp(rows->columns[i].name, name))
      rows->columns[i].style |= COLUMN_HIDDEN;
}

static void append(table *rows, cell value) {
  if (rows->filled % rows->width == 0)
    rows->cells = reallocate(rows->cells, (size_t)rows->filled + (size_t)rows->width, sizeof(cell));
  rows->cells[rows->filled++] = value;
}

void table_text(table *rows, const char *text) {
  append(rows, (cell){.text = text_printable(text)});
}

void table_number(table *rows, double number) {
  append(rows, (cell){.number = number});
}

void table_clear(table *rows) {
  for (int i = 0; i < rows->filled; i++)
    free(rows->cells[i].text);
  free(rows->cells);
  rows->cells = NULL;
  rows->filled = 0;
}

cell *table_cell(const table *rows, int row, const char *name) {
  int index = 0;
  while (strcmp(rows->columns[index].name, name) != 0)
    index++;
  return &rows->cells[row * rows->width + index];
}

static const cell *cell_at(const table *rows, int row, int index) {
  return &rows->cells[row * rows->width + index];
}

static bool holds_text(const column *heading) {
  return heading->style % COLUMN_HIDDEN == COLUMN_TEXT;
}

static const char *unit_of(const table *rows, int index) {
  const char *unit = rows->units[index];
  return unit && strcmp(unit, "1") != 0 ? unit : "";
}

/* The printed form of a cell; "" if it is empty. */
static char *printed(const table *rows, int row, int index) {
  if (row < 0)
    return text_format("%s",
                       row == ROW_OF_NAMES ? rows->columns[index].name : unit_of(rows, index));
  const cell *value = cell_at(rows, row, index);
  if (value->text || isnan(value->number))
    return text_format("%s", value->text ? value->text : "");
  switch (rows->columns[index].style) {
  case COLUMN_COUNT:
    return text_format("%.0f", value->number);
  case COLUMN_BRIEF:
    return text_format("%.4g", value->number);
  case COLUMN_SMALL:
    return text_format("%.2e", value->number);
  case COLUMN_DECIMAL:
    return text_format("%.2f", value->number);
  default:
    return text_format("%.10g", value->number);
  }
}

static int characters(const char *text) {
  int count = 0;
  for (; *text; text++)
    count += (*text & 0xc0) != 0x80;
  return count;
}

/* 0 for a column that is not printed. */
static int printed_width(const table *rows, int index) {
  int width = 0;
  for (int row = 0; row < table_height(rows); row++) {
    char *text = printed(rows, row, index);
    width = characters(text) > width ? characters(text) : width;
    free(text);
  }
  if (width == 0 || rows->columns[index].style & COLUMN_HIDDEN)
    return 0;
  const int name = characters(rows->columns[index].name);
  const int unit = characters(unit_of(rows, index));
  return (int)fmax(width, fmax(name, unit));
}

void table_print(const table *rows) {
  int widths[MOST_COLUMNS] = {0};
  bool any_unit = false;
  for (int index = 0; index < rows->width; index++) {
    widths[index] = printed_width(rows, index);
    any_unit = any_unit || (widths[index] && *unit_of(rows, index));
  }
  for (int row = ROW_OF_NAMES; row < table_height(rows); row++) {
    if (row == ROW_OF_UNITS && !any_unit)
      continue;
    int owed = 0; /* spaces, written only before more text */
    for (int index = 0; index < rows->width; index++) {
      if (!widths[index])
        continue;
      char *text = printed(rows, row, index);
      const char *shown = *text || row < 0 ? text : "-";
      const int slack = widths[index] - characters(shown);
      const int before = holds_text(&rows->columns[index]) ? 0 : slack;
      if (*shown)
        emit(stdout, "%*s%s", owed + before, "", shown);
      owed = *shown ? 2 + slack - before : owed + 2 + slack;
      free(text);
    }
    emit(stdout, "\n");
  }
}

/* RFC 4180, with an apostrophe before what a spreadsheet would take for a formula. */
static void write_csv_text(FILE *stream, const char *text) {
  const char first = text[strspn(text, " ")];
  const bool formula = first && strchr("=+-@", first);
  const char *quote = formula || strpbrk(text, ",;\"") ? "\"" : "";
  emit(stream, "%s%s", quote, formula ? "'" : "");
  for (; *text; text++)
    emit(stream, "%s%c", *text == '"' ? "\"" : "", *text);
  emit(stream, "%s", quote);
}

static void write_csv_header(FILE *stream, const table *rows) {
  for (int index = 0; index < rows->width; index++) {
    const char *unit = unit_of(rows, index);
    char *heading = text_format(*unit ? "%s (%s)" : "%s%s", rows->columns[index].name, unit);
    char *printable = text_printable(heading);
    write_csv_text(stream, printable);
    emit(stream, "%c", index + 1 < rows->width ? ',' : '\n');
    free(printable);
    free(heading);
  }
}

arkbolt_status table_write_csv(const table *rows, const char *path, arkbolt_error *error) {
  output_file file = output_open(path);
  if (file.stream)
    write_csv_header(file.stream, rows);
  for (int i = 0; file.stream && i < rows->filled; i++) {
    const cell *value = &rows->cells[i];
    if (value->text)
      write_csv_text(file.stream, value->text);
    else if (!isnan(value->number))
      emit(file.stream, "%s", numeral_of(value->number).text);
    emit(file.stream, "%c", (i + 1) % rows->width ? ',' : '\n');
  }
  return output_close(&file, error);
}

static int define_text(const table *rows, int index, dataset *file, int cases) {
  const column *heading = &rows->columns[index];
  size_t longest = 1;
  for (int row = 0; row < table_height(rows); row++)
    if (strlen(cell_at(rows, row, index)->text) > longest)
      longest = strlen(cell_at(rows, row, index)->text);
  char *length_name = text_format("%s_length", heading->name);
  const int dimensions[2] = {cases, dataset_dimension(file, length_name, longest)};
  free(length_name);
  const int id = dataset_define(file, heading->name, heading->meaning, NC_CHAR, 2, dimensions);
  dataset_label(file, id, "_Encoding", "utf-8");
  return id;
}

static int define_number(const column *heading, dataset *file, int cases) {
  const nc_type type = heading->style % COLUMN_HIDDEN == COLUMN_COUNT ? NC_INT : NC_DOUBLE;
  const double fill = type == NC_INT ? NC_FILL_INT : NC_FILL_DOUBLE;
  const int id = dataset_define(file, heading->name, heading->meaning, type, 1, &cases);
  (void)dataset_ok(file, nc_put_att_double(file->id, id, "_FillValue", type, 1, &fill));
  return id;
}

void table_write_netcdf(const table *rows, dataset *file) {
  const int cases = dataset_dimension(file, "case", (size_t)table_height(rows));
  int ids[MOST_COLUMNS] = {0};
  for (int index = 0; index < rows->width; index++)
    ids[index] = holds_text(&rows->columns[index])
                     ? define_text(rows, index, file, cases)
                     : define_number(&rows->columns[index], file, cases);
  for (int index = 0; index < rows->width; index++)
    if (*unit_of(rows, index))
      dataset_label(file, ids[index], "units", unit_of(rows, index));
  (void)dataset_ok(file, nc_enddef(file->id));
  for (int i = 0; i < rows->filled && file->code == NC_NOERR; i++) {
    const cell *value = &rows->cells[i];
    const int id = ids[i % rows->width];
    const size_t start[2] = {(size_t)(i / rows->width), 0};
    const size_t lengths[2] = {1, value->text ? strlen(value->text) : 0};
    if (value->text)
      file->code = nc_put_vara_text(file->id, id, start, lengths, value->text);
    else if (!isnan(value->number))
      file->code = nc_put_var1_double(file->id, id, start, &value->number);
  }
}
