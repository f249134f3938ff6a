#include "core/warnings.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

bool is_warned(const Warnings *warnings, const char *name) {
  for (int i = 0; i < warnings->count; i++)
    if (strcmp(warnings->list[i].name, name) == 0)
      return true;
  return false;
}

void warn(Warnings *warnings, const char *name, const char *format, ...) {
  if (is_warned(warnings, name) || warnings->count == MAX_WARNINGS)
    return;
  char *text = warnings->text[warnings->count];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(text, sizeof warnings->text[0], format, arguments);
  va_end(arguments);
  warnings->list[warnings->count++] = (arkbolt_warning){name, text};
}

bool instability_is_expected(const Warnings *warnings) {
  static const char *const names[] = {"unstable-step", "unstable-band", "unstable-table",
                                      "penalized-table", "small-beta"};
  for (size_t i = 0; i < sizeof names / sizeof *names; i++)
    if (is_warned(warnings, names[i]))
      return true;
  return false;
}
