#include "command/simulation/chosen.h"

#include "base/function.h"
#include "command/support/support.h"

#include <stdlib.h>

static const char *const LAYER = "chosen";

enum { MOST_ROWS = 2000 }; /* of a table of the spacing */

bool choose_word(arkbolt_input *input, const char *key, const char *word) {
  char *assignment = text_format("%s=%s", key, word);
  const char *const layer[] = {assignment};
  const arkbolt_status status = arkbolt_input_set(input, LAYER, 1, layer, NULL);
  free(assignment);
  return status == ARKBOLT_OK;
}

bool choose_number(arkbolt_input *input, const char *key, double value) {
  return choose_word(input, key, numeral_of(value).text);
}

bool choose_size(arkbolt_input *input, const char *key, double value) {
  char *text = text_format("%.3g", value);
  const bool chosen = choose_word(input, key, text);
  free(text);
  return chosen;
}

bool choose_spacing(arkbolt_input *input, const spacing *table) {
  return arkbolt_input_set_table(input, LAYER, "grid.spacing", (size_t)table->count, table->x,
                                 table->width, NULL) == ARKBOLT_OK;
}

bool choose_mesh_of(arkbolt_input *input, const arkbolt_api *api, arkbolt_model *model) {
  arkbolt_problem problem = arkbolt_default_problem();
  api->model_problem(model, &problem);
  if (arkbolt_input_is_open(input, "grid.cells") &&
      !choose_number(input, "grid.cells", problem.cells))
    return false;
  if (!problem.spacing.evaluate)
    return choose_word(input, "grid.spacing", "1");
  /* A spacing is smooth, so a mesh of very many cells needs no row for each. */
  const int stride = 1 + problem.cells / MOST_ROWS,
            count = (problem.cells + stride - 1) / stride + 1;
  spacing table = {count, problem.cells, allocate((size_t)problem.cells + 1, sizeof(double)),
                   allocate((size_t)count, sizeof(double))};
  bool chosen = api->get(model, ARKBOLT_X_FACES, 0, NULL, table.x, NULL) == ARKBOLT_OK;
  for (int i = 0; chosen && i < count; i++) {
    table.x[i] = table.x[i + 1 < count ? i * stride : problem.cells];
    table.width[i] = function_at(&problem.spacing, &(arkbolt_point){.x = table.x[i]});
  }
  chosen = chosen && choose_spacing(input, &table);
  spacing_clear(&table);
  return chosen;
}
