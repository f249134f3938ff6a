/* What the libFuzzer harnesses share. A broken promise aborts. */
#ifndef ARKBOLT_TESTS_FUZZ_H
#define ARKBOLT_TESTS_FUZZ_H

#include "io/text/text.h"

#include <arkbolt/io.h>
#include <stdint.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static inline void require(int promise, const char *what) {
  if (promise)
    return;
  fprintf(stderr, "broken promise: %s\n", what);
  abort();
}

/* Input is accepted, or refused with a message; it never makes a call fail. */
static inline int accepted(arkbolt_status status, const arkbolt_error *error) {
  require(status == ARKBOLT_OK || (status == ARKBOLT_BAD_INPUT && *error->message), error->message);
  return status == ARKBOLT_OK;
}

/* NULL for bytes that are not text. */
static inline char *decoded(const uint8_t *bytes, size_t size) {
  char *text = NULL;
  arkbolt_error error = {0};
  return accepted(text_decode(bytes, size, &text, &error), &error) ? text : NULL;
}

/* The part of the module that the text readers call. */
static inline arkbolt_api method_api(void) {
  return (arkbolt_api){.size = sizeof(arkbolt_api),
                       .method_load = arkbolt_method_load,
                       .method_create = arkbolt_method_create,
                       .method_destroy = arkbolt_method_destroy,
                       .method_describe = arkbolt_method_describe};
}

#endif
