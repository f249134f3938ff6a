#include "model/warnings.h"

#include <stdarg.h>
#include <stdio.h>

void warn(Warnings *warnings, const char *name, const char *format, ...) {
  for (int i = 0; i < warnings->count; i++)
    if (strcmp(warnings->list[i].name, name) == 0)
      return;
  if (warnings->count == MAX_WARNINGS)
    return;
  char *text = warnings->text[warnings->count];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(text, sizeof warnings->text[0], format, arguments);
  va_end(arguments);
  warnings->list[warnings->count++] = (arkbolt_warning){name, text};
}
