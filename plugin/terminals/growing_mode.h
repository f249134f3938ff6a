/* Whether a small disturbance of a state grows. */
#ifndef ARKBOLT_TERMINALS_GROWING_MODE_H
#define ARKBOLT_TERMINALS_GROWING_MODE_H

#include "core/discretisation.h"

/* A disturbance that goes as exp((rate + i omega) t). */
typedef struct Mode {
  double rate, omega;
} Mode;

typedef struct Hunt {
  double pace;   /* as growing_mode_pace() gives it */
  double margin; /* each mode counts as growing faster, by this share of its speed */
} Hunt;

/* The rate at which electrons cross the device; or 0 if nothing could feed a disturbance. It costs
 * next to nothing. */
bool growing_mode_pace(Discretisation *on, double t, N_Vector state, double *pace);

/* Finds the fastest growth; a rate of 0 says that nothing grows. *solver is as in steady_solve().
 * False, with a fault, if it cannot tell. */
bool growing_mode_find(Discretisation *on, Preconditioner **solver, double t, N_Vector state,
                       Hunt hunt, Mode *mode);

#endif
