/* Values of a function of x that is asked for the same ascending points again and again. */
#ifndef ARKBOLT_IO_PROBLEM_CACHE_H
#define ARKBOLT_IO_PROBLEM_CACHE_H

#include <stddef.h>

typedef struct cache_entry {
  double x, value;
} cache_entry;

/* Zero: empty. Its owner frees the entries. */
typedef struct cache {
  cache_entry *entries; /* of the last round, from its first point on */
  size_t count, room, next;
} cache;

/* The entry for the next point asked for, or NULL if it has to be stored first. A step back begins
 * another round. */
static inline const cache_entry *cache_find(cache *self, double x) {
  if (self->next > 0 && x == self->entries[self->next - 1].x)
    return &self->entries[self->next - 1];
  if (self->next > 0 && x < self->entries[self->next - 1].x)
    self->next = 0;
  return self->next < self->count && self->entries[self->next].x == x ? &self->entries[self->next++]
                                                                      : NULL;
}

/* Returns the value. Without memory it stores nothing. */
double cache_store(cache *self, double x, double value);

#endif
