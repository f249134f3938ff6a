/* muparser compiles every expression that the scanner accepts. */
#include "fuzz.h"

#include "io/text/switches.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  char *const text = decoded(bytes, size);
  if (!text)
    return 0;
  expression *formula = NULL;
  arkbolt_error error = {0};
  if (accepted(expression_create(text, USES_X | USES_V | USES_T, NULL, &formula, &error), &error)) {
    expression_at(formula, &(arkbolt_point){.x = 0.3, .v = -1, .t = 2}, 0);
    point_list points = {0};
    accepted(switches_find(formula, &(transect){USES_X, .to = 1}, PLACE_SWITCH, &points, &error),
             &error);
    free(points.at);
  } else
    require(!strstr(error.message, "muparser cannot") || strstr(text, "muparser"), error.message);
  expression_destroy(formula);
  free(text);
  return 0;
}
