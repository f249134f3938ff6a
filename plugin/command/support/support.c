#include "command/support/support.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

void tell(const char *level, const char *format, ...) {
  char line[2048];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(line, sizeof line, format, arguments);
  va_end(arguments);
  char *printable = text_printable(line);
  emit(stderr, "%sarkbolt: %s: %s\n", isatty(STDERR_FILENO) ? "\r\033[K" : "", level, printable);
  free(printable);
}

void emit(FILE *stream, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  (void)vfprintf(stream, format, arguments);
  va_end(arguments);
}

void emit_wrapped(FILE *stream, int start, int indent, const char *text) {
  enum { LINE_WIDTH = 80 };
  for (int column = start, words = 0; *text; words++) {
    const int length = (int)strcspn(text, " ");
    const bool breaks = words > 0 && column + 1 + length > LINE_WIDTH;
    const int gap = breaks ? indent : words > 0;
    emit(stream, "%s%*s%.*s", breaks ? "\n" : "", gap, "", length, text);
    column = (breaks ? 0 : column) + gap + length;
    text += length + (text[length] == ' ');
  }
  emit(stream, "\n");
}

static void *present(void *memory) {
  if (!memory) {
    emit(stderr, "arkbolt: error: out of memory\n");
    _Exit(ARKBOLT_FAILED);
  }
  return memory;
}

void *allocate(size_t count, size_t size) {
  return present(calloc(count ? count : 1, size));
}

void *reallocate(void *memory, size_t count, size_t size) {
  return present(count > SIZE_MAX / size ? NULL : realloc(memory, (count ? count : 1) * size));
}

char *text_format(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const int length = vsnprintf(NULL, 0, format, arguments);
  va_end(arguments);
  const size_t size = length > 0 ? (size_t)length + 1 : 1;
  char *text = allocate(size, 1);
  va_start(arguments, format);
  (void)vsnprintf(text, size, format, arguments);
  va_end(arguments);
  return text;
}

void text_extend(char **text, const char *separator, const char *more) {
  char *longer = text_format("%s%s%s", *text ? *text : "", *text ? separator : "", more);
  free(*text);
  *text = longer;
}

/* The bytes of the printable UTF-8 character at `at`, or 0. */
static int character_length(const unsigned char *at) {
  if (*at < 0x80)
    return *at >= 0x20 && *at != 0x7f;
  if (*at < 0xc2 || *at > 0xf4)
    return 0;
  const int length = 2 + (*at >= 0xe0) + (*at >= 0xf0);
  unsigned code = *at & (0x7fU >> length);
  for (int i = 1; i < length; i++) {
    if ((at[i] & 0xc0) != 0x80)
      return 0;
    code = code << 6 | (at[i] & 0x3fU);
  }
  static const unsigned least[] = {0, 0, 0xa0, 0x800, 0x10000};
  const bool reserved = (code >= 0xd800 && code < 0xe000) || (code | 1) == 0xffff;
  return code >= least[length] && code <= 0x10ffff && !reserved ? length : 0;
}

char *text_printable(const char *text) {
  char *copy = text_format("%s", text);
  for (char *at = copy; *at;) {
    const int length = character_length((const unsigned char *)at);
    if (!length)
      *at = '?';
    at += length ? length : 1;
  }
  return copy;
}

numeral numeral_of(double value) {
  numeral written;
  for (int digits = 15; digits <= 17; digits++) {
    (void)snprintf(written.text, sizeof written.text, "%.*g", digits, value);
    if (strtod(written.text, NULL) == value)
      break;
  }
  return written;
}

double clock_seconds(void) {
  struct timespec now = {0};
  (void)clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
