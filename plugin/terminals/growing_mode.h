/* Whether a small disturbance of a state grows. */
#ifndef ARKBOLT_TERMINALS_GROWING_MODE_H
#define ARKBOLT_TERMINALS_GROWING_MODE_H

#include "core/discretisation.h"

/* A disturbance that goes as exp((rate + i omega) t). */
typedef struct Mode {
  double rate, omega;
} Mode;

/* Finds the fastest growth; a rate of 0 says that nothing grows. *solver is as in steady_solve().
 * It costs next to nothing unless the state has something that could feed a disturbance. False,
 * with a fault, if it cannot tell. */
bool growing_mode_find(Discretisation *on, Preconditioner **solver, double t, N_Vector state,
                       Mode *mode);

#endif
