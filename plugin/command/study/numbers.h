/* The lists of --eps, --step and --rtol. */
#ifndef ARKBOLT_COMMAND_STUDY_NUMBERS_H
#define ARKBOLT_COMMAND_STUDY_NUMBERS_H

#include "command/support/commands.h"

enum { MOST_NUMBERS = 400 };

typedef struct numbers {
  int count;
  double values[MOST_NUMBERS];
} numbers;

/* The positive numbers of an option, or of `fallback`, which may be NULL. An item FROM:TO:COUNT
 * stands for that many in equal ratios. A device's step may carry a unit, and comes in ps. */
arkbolt_status numbers_read(const job *task, option which, const char *fallback, numbers *found,
                            arkbolt_error *error);

/* Puts them in ascending order, each once. */
void numbers_sort(numbers *found);

#endif
