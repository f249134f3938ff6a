/* The stored form of an accepted problem is accepted too, and stores as itself. A line that starts
 * with "@" ends the file and is an override. */
#include "fuzz.h"

#include "io/problem/input.h"

/* NULL for a refused problem, and for one that would open a file. */
static char *stored_form(arkbolt_input *input) {
  const arkbolt_api api = method_api();
  arkbolt_entry entry = {.size = sizeof entry};
  for (int i = 0; arkbolt_input_entry(input, NULL, NULL, i, &entry); i++)
    if (text_after(entry.value, "file:"))
      return NULL;
  arkbolt_problem problem = arkbolt_default_problem();
  arkbolt_settings settings = arkbolt_default_settings();
  arkbolt_method *method = NULL;
  arkbolt_error error = {0};
  char *text = NULL;
  if (accepted(arkbolt_input_problem(input, &api, &problem, &settings, &method, &error), &error))
    require(arkbolt_input_text(input, NULL, NULL, &text, &error) == ARKBOLT_OK, error.message);
  api.method_destroy(method);
  return text;
}

static void check_round_trip(const char *stored) {
  arkbolt_input *input = NULL;
  arkbolt_error error = {0};
  require(arkbolt_input_parse(stored, "stored", &input, &error) == ARKBOLT_OK, error.message);
  char *const again = stored_form(input);
  require(again && strcmp(stored, again) == 0, stored);
  free(again);
  arkbolt_input_destroy(input);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  char *const text = decoded(bytes, size);
  if (!text)
    return 0;
  char *const override = strstr(text, "\n@");
  if (override)
    *override = '\0';
  arkbolt_input *input = NULL;
  arkbolt_error error = {0};
  if (accepted(arkbolt_input_parse(text, "problem", &input, &error), &error)) {
    if (override)
      accepted(arkbolt_input_set(input, "--set", 1, (const char *[]){override + 2}, &error),
               &error);
    char *const stored = stored_form(input);
    if (stored)
      check_round_trip(stored);
    free(stored);
  }
  arkbolt_input_destroy(input);
  free(text);
  return 0;
}
