#include "analysis/passed_states.h"

#include "terminals/growing_mode.h"

static void keep_every_other(PassedStates *self) {
  for (int k = 0; k < self->count; k++)
    if (k % 2)
      N_VDestroy(self->list[k].state);
    else
      self->list[k / 2] = self->list[k];
  self->count /= 2;
  self->halvings++;
}

bool passed_states_offer(PassedStates *self, Discretisation *on, PassedState record) {
  double pace = 0;
  if (!growing_mode_pace(on, record.t, record.state, &pace))
    return false;
  if (2 * M_PI * pace * record.step <= LONG_STEP || self->seen++ % (1L << self->halvings))
    return true;
  if (self->count == MOST_PASSED)
    keep_every_other(self);
  N_Vector copy = N_VClone(record.state);
  if (!copy)
    return !NO_MEMORY(on->fault);
  vector_copy(copy, record.state);
  self->list[self->count++] = (PassedState){record.t, record.step, copy};
  return true;
}

void passed_states_clear(PassedStates *self) {
  for (int k = 0; k < self->count; k++)
    N_VDestroy(self->list[k].state);
  *self = (PassedStates){0};
}
