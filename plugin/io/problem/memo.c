#include "io/problem/memo.h"

#include <stdlib.h>

enum { FIRST_ROOM = 256, MOST_ROOM = 1 << 22 };

double memo_note(memo *self, double x, double value) {
  if (self->next == self->room) {
    const size_t room = self->room ? 2 * self->room : FIRST_ROOM;
    memo_entry *const grown =
        room <= MOST_ROOM ? realloc(self->entries, room * sizeof *grown) : NULL;
    if (!grown)
      return value;
    self->entries = grown;
    self->room = room;
  }
  self->entries[self->next++] = (memo_entry){x, value};
  self->count = self->next > self->count ? self->next : self->count;
  return value;
}
