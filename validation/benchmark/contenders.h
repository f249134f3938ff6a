/* What can be timed. */
#ifndef CONTENDERS_H
#define CONTENDERS_H

#include "requests.h"

/* own.c */
Outcome solve_in_time(Run *run);
Outcome solve_steady(Run *run);
Outcome count_stable_steps(Run *run);
Outcome repeat_explicit_rhs(Run *run);
Outcome repeat_implicit_rhs(Run *run);
Outcome repeat_copy(Run *run);
Outcome repeat_sweep(Run *run); /* in two dimensions */
Outcome repeat_multiply_add(Run *run);

Outcome solve_with_stock_arkode(Run *run);
Outcome solve_with_petsc(Run *run);
void finish_petsc(void);

#endif
