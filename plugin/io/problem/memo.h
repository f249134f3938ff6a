/* Values of a function of x that is asked for the same ascending points again and again. */
#ifndef ARKBOLT_IO_PROBLEM_MEMO_H
#define ARKBOLT_IO_PROBLEM_MEMO_H

#include <stddef.h>

typedef struct memo_entry {
  double x, value;
} memo_entry;

/* Zero: empty. Its owner frees the entries. */
typedef struct memo {
  memo_entry *entries; /* of the last round, from its first point on */
  size_t count, room, next;
} memo;

/* The entry for the next point asked for, or NULL if it has to be noted first. A step back begins
 * another round. */
static inline const memo_entry *memo_find(memo *self, double x) {
  if (self->next > 0 && x < self->entries[self->next - 1].x)
    self->next = 0;
  return self->next < self->count && self->entries[self->next].x == x ? &self->entries[self->next++]
                                                                      : NULL;
}

/* Returns the value. Without memory it notes nothing. */
double memo_note(memo *self, double x, double value);

#endif
