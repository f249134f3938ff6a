/* A method file gives a method or a refusal. */
#include "fuzz.h"

#include "io/problem/method_file.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  char *const text = decoded(bytes, size);
  if (!text)
    return 0;
  const arkbolt_api api = method_api();
  arkbolt_method *method = NULL;
  arkbolt_error error = {0};
  const int ok = accepted(method_parse(&api, text, "pair", &method, &error), &error);
  require(ok == (method != NULL), "a method comes with success alone");
  api.method_destroy(method);
  free(text);
  return 0;
}
