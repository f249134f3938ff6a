/* The values of --vary KEY=FROM:TO:COUNT, or of --vary KEY=A,B,C. */
#ifndef ARKBOLT_COMMAND_SUPPORT_RANGE_H
#define ARKBOLT_COMMAND_SUPPORT_RANGE_H

#include "command/support/commands.h"

typedef struct range {
  char *key; /* in lower case */
  int count;
  double *values; /* in the key's unit */
  bool is_list;
} range;

/* Reads one --vary under the job's --log. Clear the range whatever the status. */
arkbolt_status range_read(const job *task, const char *given, range *varied, arkbolt_error *error);
void range_clear(range *varied);

#endif
