/* Newton's method for a steady state, or for an implicit Euler step towards one. */
#ifndef ARKBOLT_NONLINEAR_NEWTON_H
#define ARKBOLT_NONLINEAR_NEWTON_H

#include "core/steady_operations.h"
#include "nonlinear/anderson.h"

typedef struct Newton {
  Discretisation *on;
  const SteadyOperations *ops;
  Preconditioner *linear;
  SteadyTraits traits;
  double t;
  double done;     /* the share of the whole solve, as far as the caller can tell */
  N_Vector anchor; /* where an iteration starts */
  N_Vector state, change;
  N_Vector filling; /* NULL unless it floats: the mode that adds electrons, */
  double mass;      /* and the number at which it is held */
  Anderson anderson;
  double least_growth, most_growth; /* that the source has shown */
  SteadyReport report;
} Newton;

/* Anchors it at the guess. Destroy it whatever this returns. */
bool newton_create(Newton *newton, Discretisation *on, Preconditioner *linear, double t,
                   N_Vector guess);
void newton_destroy(Newton *newton);

/* From now on the number of electrons is sought apart. False if memory runs out. */
bool newton_let_float(Newton *newton);

/* Solves shift (state - anchor) = f(state) from the anchor, to a relative tolerance. Returns the
 * set-ups that it needed, plus 1; or 0 if it does not converge within `limit` of them. */
int newton_solve(Newton *newton, double shift, double tolerance, int limit);

/* It grows by 1 in a usual iteration, and by more where the linear solves are slow. */
double newton_effort(const Newton *newton);

/* Follows the evolution from the anchor, by linearly implicit steps that grow while they change the
 * state little. Anchors it where they end. False if they do not grow to the transit time. */
bool newton_creep(Newton *newton);

/* Anchors it at last + step slope, or at what is safe of that. */
void newton_predict(Newton *newton, N_Vector last, double step, N_Vector slope);

#endif
