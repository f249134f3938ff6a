/* What an outer circuit asks of a discretisation. A terminal is a contact whose voltage can move:
 * the right one in one dimension, and every one in two. */
#ifndef ARKBOLT_CORE_TERMINAL_OPERATIONS_H
#define ARKBOLT_CORE_TERMINAL_OPERATIONS_H

#include "core/discretisation.h"

enum { MAX_TERMINALS = 16 };

/* The current into the device at a terminal is current + d charge / dt. */
typedef struct Reading {
  double current, charge;
} Reading;

typedef struct TerminalOperations {
  /* 0 where the field does not follow the charge. */
  int (*count)(const Discretisation *self);
  /* The function of t that it reads anew at every evaluation. The caller may replace it. */
  arkbolt_function *(*voltage)(Discretisation *self, int terminal);
  /* Reads every terminal, in any state, at the contact itself. Given a steady state `about`, it may
   * read on any surface that the same total current crosses, and so escape round-off; that state
   * alone fixes the surface. */
  bool (*read)(Discretisation *self, double t, N_Vector about, N_Vector state, Reading *readings);
  /* May be NULL. A solver that the last steady solve has left, rougher than the usual one but far
   * cheaper to set up; or NULL. It stays the discretisation's. */
  Preconditioner *(*rough_solver)(Discretisation *self);
} TerminalOperations;

static inline int terminal_count(const Discretisation *self) {
  return self->ops->terminals ? self->ops->terminals->count(self) : 0;
}

#endif
