/* A list of memory that lasts as long as its owner, such as what an input lends to its models. */
#ifndef ARKBOLT_IO_PROBLEM_ARENA_H
#define ARKBOLT_IO_PROBLEM_ARENA_H

#include <stddef.h>
#include <stdlib.h>

typedef struct arena {
  struct arena *next;
  void (*clear)(void *data);
  max_align_t data[];
} arena;

/* `size` zero bytes, or NULL. `clear`, which may be NULL, gets them before they are freed. */
static inline void *arena_allocate(arena **list, size_t size, void (*clear)(void *data)) {
  arena *const added = calloc(1, sizeof *added + size);
  if (!added)
    return NULL;
  added->next = *list;
  added->clear = clear;
  *list = added;
  return added->data;
}

static inline void arena_free(arena **list) {
  while (*list) {
    arena *const first = *list;
    *list = first->next;
    if (first->clear)
      first->clear(first->data);
    free(first);
  }
}

#endif
