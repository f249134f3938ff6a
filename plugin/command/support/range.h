/* The numbers of --vary, --eps, --step and --rtol: lists, and ranges FROM:TO:COUNT. */
#ifndef ARKBOLT_COMMAND_SUPPORT_RANGE_H
#define ARKBOLT_COMMAND_SUPPORT_RANGE_H

#include "command/support/commands.h"

#define FREQUENCY "frequency" /* in the place of a key: the values are in Hz */

/* Zero is none. */
typedef struct range {
  char *key; /* in lower case */
  int count;
  double *values; /* in the key's unit */
  bool is_list;
} range;

/* Reads one --vary under the job's --log. Clear the range whatever the status. */
arkbolt_status range_read(const job *task, const char *given, range *varied, arkbolt_error *error);

/* Reads a study's option, or else `fallback`, which may be NULL: positive values of a key. An item
 * FROM:TO:COUNT stands for that many in equal ratios. */
arkbolt_status range_read_option(const job *task, option which, const char *key,
                                 const char *fallback, range *found, arkbolt_error *error);

void range_add(range *self, double value);

/* Puts the values in ascending order, each once. */
void range_sort(range *self);
void range_clear(range *self);

#endif
