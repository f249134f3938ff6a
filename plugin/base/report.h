/* Failure messages and size-prefixed structs, for every layer. */
#ifndef ARKBOLT_BASE_REPORT_H
#define ARKBOLT_BASE_REPORT_H

#include <arkbolt/status.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* Fills the whole error, with no place and no time. */
__attribute__((format(printf, 4, 5))) static inline void
report_error(arkbolt_error *error, arkbolt_code code, const char *key, const char *format, ...) {
  if (!error)
    return;
  arkbolt_error filled = {.code = code, .place = {NAN, NAN, NAN}, .t = NAN};
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(filled.message, sizeof filled.message, format, arguments);
  va_end(arguments);
  (void)snprintf(filled.key, sizeof filled.key, "%s", key);
  *error = filled;
}

/* These fill the error and give the status to return. */
#define REFUSE(error, key, ...)                                                                    \
  (report_error(error, ARKBOLT_CODE_INPUT, key, __VA_ARGS__), ARKBOLT_BAD_INPUT)
#define BAD_FILE(error, ...)                                                                       \
  (report_error(error, ARKBOLT_CODE_FILE, "", __VA_ARGS__), ARKBOLT_BAD_INPUT)
#define FAIL(error, code, ...) (report_error(error, code, "", __VA_ARGS__), ARKBOLT_FAILED)
#define NO_MEMORY(error) ((arkbolt_status)FAIL(error, ARKBOLT_CODE_MEMORY, "out of memory"))

/* Returns from a function that holds nothing to release. */
#define TRY(call)                                                                                  \
  do {                                                                                             \
    const arkbolt_status tried = (call);                                                           \
    if (tried != ARKBOLT_OK)                                                                       \
      return tried;                                                                                \
  } while (0)

/* Copies the members that two versions of a size-prefixed struct share, apart from the size. */
static inline void sized_copy(void *to, const void *from) {
  const size_t to_size = *(const size_t *)to;
  const size_t from_size = *(const size_t *)from;
  const size_t shared = to_size < from_size ? to_size : from_size;
  if (shared > sizeof(size_t))
    memcpy((char *)to + sizeof(size_t), (const char *)from + sizeof(size_t),
           shared - sizeof(size_t));
}

#endif
