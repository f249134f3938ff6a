/* The equations about a steady state: x' = J x + b v, for a disturbance x of the state and v of a
 * terminal's voltage. Both terms are differences of the discretisation's own rates, so they hold
 * the response of the field, the contacts and a host's terms, whatever its preconditioner omits. */
#ifndef ARKBOLT_TERMINALS_SMALL_SIGNAL_H
#define ARKBOLT_TERMINALS_SMALL_SIGNAL_H

#include "core/steady_operations.h"
#include "core/terminal_operations.h"
#include "nonlinear/anderson.h"

enum { NO_TERMINAL = -1 };

/* A disturbance, with a unit of voltage on one terminal or on none. */
typedef struct Disturbance {
  N_Vector of_state;
  int terminal;
} Disturbance;

typedef struct SmallSignal {
  Discretisation *on;
  Preconditioner *solver, **own; /* the one in use, and the model's */
  double t, shift;
  double roughness; /* the most that the solver alone has erred by, at this shift; NaN: not known */
  N_Vector state;
  N_Vector weights; /* that make a disturbance relative to the state */
  N_Vector moved, rate, change;
  Anderson anderson;
  size_t points;
  double *potential; /* [2][points]: the state's, and work space */
} SmallSignal;

/* *solver is as in steady_solve(). Destroy it whatever this returns. A call that returns false
 * leaves its reason in the fault. */
bool small_signal_create(SmallSignal *self, Discretisation *on, Preconditioner **solver, double t,
                         N_Vector state);
void small_signal_destroy(SmallSignal *self);

/* Of a disturbance relative to the state. */
double small_signal_norm(const SmallSignal *self, N_Vector vector);

/* Prepares the solves for a shift that is not negative. */
bool small_signal_shift(SmallSignal *self, double shift);

/* Solves (shift - J) x = side + b v, where the side may be NULL. It aims at the relative *error,
 * and leaves there the one that round-off has allowed. */
bool small_signal_solve(SmallSignal *self, N_Vector side, Disturbance x, double *error);

/* What a disturbance adds to the reading of every terminal. */
bool small_signal_read(SmallSignal *self, Disturbance x, Reading *readings);

#endif
