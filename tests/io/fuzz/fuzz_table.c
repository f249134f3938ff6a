/* An accepted table is finite all over the domain, and an accepted unit has a positive scale. */
#include "fuzz.h"

#include "io/text/table_span.h"

#include "io/text/expression.h"

#include <math.h>

static void read_unit(const char *typed) {
  static unit_reader reader; /* loaded once, for speed */
  static const char *const wanted[] = {"um", "cm-3", "K", "cm2 V-1 s-1", "m_e"};
  for (int i = 0; i < COUNT(wanted); i++) {
    conversion change;
    arkbolt_error error = {0};
    if (accepted(unit_convert(&reader, typed, wanted[i], &change, &error), &error))
      require(change.scale > 0 && isfinite(change.scale) && isfinite(change.offset), typed);
  }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  char *const text = decoded(bytes, size);
  if (!text)
    return 0;
  table *rows = NULL;
  table_span span;
  const table_request request = {"table",      "doping",
                                 USES_X,       (crystal)(size / 2 % CRYSTAL_COUNT),
                                 DENSITY_UNIT, .is_result = size % 2 != 0};
  arkbolt_error error = {0};
  if (accepted(table_create(text, &request, &rows, &error), &error) &&
      accepted(table_cover(rows, "table", 0, 1, &span, &error), &error))
    for (int i = 0; i <= 8; i++)
      require(isfinite(table_span_at(&span, i / 8.0)), "finite values");
  for (int k = 0; rows && k < 2; k++)
    read_unit(rows->labels[k].unit.text);
  table_destroy(rows);
  text[strcspn(text, "\n")] = '\0';
  read_unit(text);
  free(text);
  return 0;
}
