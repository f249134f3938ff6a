#include "io/text/table_span.h"

#include <math.h>

/* The shares of the domain that a table may fall short by at an end: digits lost in printing; the
 * start of a measurement; and at most, up to the distance between its rows there. */
#define ROUNDING_GAP 1e-6
#define SMALL_GAP 0.01
#define LARGEST_GAP 0.05

/* Times below this many units are in seconds: no one gives a tenth of a femtosecond in ps. */
#define SURELY_SECONDS 1e-4
#define SECOND 1e12

static table_span all_rows(const table *rows) {
  return (table_span){rows->count, rows->columns[X_COLUMN], rows->columns[VALUE_COLUMN], 1};
}

static void drop_first(table_span *span) {
  span->count--, span->x++, span->values++;
}

static double allowed_gap(double length, double spacing) {
  return fmin(fmax(spacing, SMALL_GAP * length), LARGEST_GAP * length);
}

static arkbolt_status refuse_range(const table *rows, const char *name, double from, double to,
                                   const char *remedy, arkbolt_error *error) {
  const double *const x = rows->columns[X_COLUMN];
  return REFUSE(error, "", "%s runs from %s = %s to %s and does not cover the %s, %s to %s%s%s",
                name, rows->argument->name, text_number(x[0]).text,
                text_number(x[rows->count - 1]).text,
                *rows->argument->name == 't' ? "run" : "domain", text_number(from).text,
                text_number(to).text, remedy, rows->bad_row);
}

arkbolt_status table_cover(const table *rows, const char *name, double x_min, double x_max,
                           table_span *span, arkbolt_error *error) {
  *span = all_rows(rows);
  const double *const first = span->x, *const last = first + span->count - 1;
  const double length = fabs(x_max - x_min), gaps[] = {*first - x_min, x_max - *last};
  if (rows->has_bad_start ? fmax(gaps[0], gaps[1]) > ROUNDING_GAP * length
                          : gaps[0] > allowed_gap(length, first[1] - first[0]) ||
                                gaps[1] > allowed_gap(length, last[0] - last[-1]))
    return refuse_range(
        rows, name, x_min, x_max,
        rows->labels[X_COLUMN].unit_is_remote ? "; the unit of x was taken from a title" : "",
        error);
  while (span->count > 2 && span->x[1] <= x_min)
    drop_first(span);
  while (span->count > 2 && span->x[span->count - 2] >= x_max)
    span->count--;
  return ARKBOLT_OK;
}

arkbolt_status table_cover_all(const table *rows, const char *name, table_span *span,
                               arkbolt_error *error) {
  *span = all_rows(rows);
  if (span->x[span->count - 1] <= 0)
    return REFUSE(error, "", "%s has no row at a positive %s", name, rows->argument->name);
  if (rows->has_bad_start && *span->x > 0)
    return REFUSE(error, "", "%s has a damaged first row%s", name, rows->bad_row);
  return ARKBOLT_OK;
}

arkbolt_status table_cover_run(const table *rows, const char *name, double end, int is_device,
                               table_span *span, arkbolt_error *error) {
  TRY(table_cover_all(rows, name, span, error));
  const double last = span->x[span->count - 1], needed = (1 - ROUNDING_GAP) * end;
  if (is_device && !rows->labels[X_COLUMN].unit_is_stated && isfinite(end) && last < needed) {
    /* A record in ms would be a thousand times as long as the run, if it were read in seconds. */
    if (fabs(last) >= SURELY_SECONDS && (last * SECOND < needed || last * SECOND > 10 * end))
      return refuse_range(rows, name, 0, end, " ps; state its unit in a header, as in t (ns)",
                          error);
    span->unit = SECOND;
  }
  while (span->count > 2 && span->x[0] < 0 && span->x[1] <= 0)
    drop_first(span);
  return ARKBOLT_OK;
}

double table_span_at(const table_span *span, double x) {
  const double *const at = span->x, *const values = span->values;
  x /= span->unit;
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
