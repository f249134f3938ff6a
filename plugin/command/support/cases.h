/* The cases of a sweep: each value of one key, or each pair of values of two. */
#ifndef ARKBOLT_COMMAND_SUPPORT_CASES_H
#define ARKBOLT_COMMAND_SUPPORT_CASES_H

#include "command/support/range.h"

/* The first key's values change fastest from case to case. */
typedef struct cases {
  int key_count, count;
  range varied[ARKBOLT_SWEEP_KEYS];
} cases;

/* Reads the job's --vary into cases that are all zeros. Clear them whatever the status. */
arkbolt_status cases_read(const job *task, cases *self, arkbolt_error *error);
void cases_clear(cases *self);

double cases_value(const cases *self, int index, int key);

#endif
