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

/* How far apart two cases lie that differ by one step in a key. */
int cases_stride(const cases *self, int key);
double cases_value(const cases *self, int index, int key);

/* The key along which one steady state best predicts the next. */
int cases_key_of_curves(const cases *self);

/* The assignments of a case, but for that of the key `left_out`, which may be -1. */
list cases_overrides(const cases *self, int index, int left_out);

/* A case as a message names it. The caller frees it. */
char *cases_subject(const cases *self, int index);

#endif
