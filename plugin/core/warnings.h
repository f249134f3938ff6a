/* The warnings of a model, each raised once. */
#ifndef ARKBOLT_CORE_WARNINGS_H
#define ARKBOLT_CORE_WARNINGS_H

#include <arkbolt/model.h>
#include <stdbool.h>

enum { MAX_WARNINGS = 24 };

typedef struct Warnings {
  int count;
  arkbolt_warning list[MAX_WARNINGS];
  char text[MAX_WARNINGS][400];
} Warnings;

bool is_warned(const Warnings *warnings, const char *name);

/* Whether one of them is of an instability. */
bool instability_is_expected(const Warnings *warnings);

/* The name must be a literal. */
__attribute__((format(printf, 3, 4))) void warn(Warnings *warnings, const char *name,
                                                const char *format, ...);

#endif
