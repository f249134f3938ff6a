#include "io/problem/cache.h"

#include <stdlib.h>

enum { FIRST_ROOM = 256, MOST_ROOM = 1 << 22 };

double cache_store(cache *self, double x, double value) {
  if (self->next == self->room) {
    const size_t room = self->room ? 2 * self->room : FIRST_ROOM;
    cache_entry *const grown =
        room <= MOST_ROOM ? realloc(self->entries, room * sizeof *grown) : NULL;
    if (!grown)
      return value;
    self->entries = grown;
    self->room = room;
  }
  self->entries[self->next++] = (cache_entry){x, value};
  self->count = self->next > self->count ? self->next : self->count;
  return value;
}
