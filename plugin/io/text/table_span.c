#include "io/text/table_span.h"

#include "io/text/units.h"

#include <math.h>

/* The part of the domain's length that a table may fall short by: digits lost in printing. */
#define COVER_TOLERANCE 1e-6

static arkbolt_status convert_column(table *rows, int column, const char *unit, unit_reader *reader,
                                     arkbolt_error *error) {
  column_label *const label = &rows->labels[column];
  if (!unit || !*label->unit.text)
    return ARKBOLT_OK;
  conversion change;
  const arkbolt_status status = unit_convert(reader, label->unit.text, unit, &change, error);
  if (status != ARKBOLT_OK)
    return status == ARKBOLT_BAD_INPUT && !label->unit_is_stated ? ARKBOLT_OK : status;
  label->unit_is_stated = 1;
  for (size_t i = 0; i < rows->count; i++) {
    double *const entry = &rows->columns[column][i];
    *entry = conversion_apply(change, *entry);
    if (!(fabs(*entry) <= LARGEST_ENTRY))
      return REFUSE(error, "", "an entry is too large in %s", unit);
  }
  return ARKBOLT_OK;
}

arkbolt_status table_convert(table *rows, const char *name, const char *const units[2],
                             arkbolt_error *error) {
  unit_reader reader = {0};
  arkbolt_status status = ARKBOLT_OK;
  for (int k = 0; k < 2 && status == ARKBOLT_OK; k++) {
    status = convert_column(rows, k, units[k], &reader, error);
    if (status != ARKBOLT_OK)
      error_prefix(error, "%s: column \"%s\": ", name, rows->labels[k].name.text);
  }
  unit_reader_clear(&reader);
  return status;
}

arkbolt_status table_cover(const table *rows, const char *name, double x_min, double x_max,
                           table_span *span, arkbolt_error *error) {
  const double *const x = rows->columns[X_COLUMN];
  size_t first = 0, last = rows->count - 1;
  const double slack = COVER_TOLERANCE * fabs(x_max - x_min);
  if (x[first] > x_min + slack || x[last] < x_max - slack)
    return REFUSE(error, "", "%s runs from x = %s to %s and does not cover the domain, %s to %s%s",
                  name, text_number(x[first]).text, text_number(x[last]).text,
                  text_number(x_min).text, text_number(x_max).text, rows->bad_row);
  while (first + 1 < last && x[first + 1] <= x_min)
    first++;
  while (first + 1 < last && x[last - 1] >= x_max)
    last--;
  *span = (table_span){last - first + 1, x + first, rows->columns[VALUE_COLUMN] + first};
  return ARKBOLT_OK;
}

double table_span_at(const table_span *span, double x) {
  const double *const at = span->x, *const values = span->values;
  size_t low = 0, high = span->count - 1;
  if (x <= at[low] || x >= at[high])
    return values[x <= at[low] ? low : high];
  while (high - low > 1) {
    const size_t middle = low + (high - low) / 2;
    if (at[middle] <= x)
      low = middle;
    else
      high = middle;
  }
  return values[low] + (x - at[low]) / (at[high] - at[low]) * (values[high] - values[low]);
}
