/* A fixed step has no error estimate, so its run is watched: an instability shows as growth of the
 * second difference in time. */
#ifndef ARKBOLT_STABILITY_WATCH_H
#define ARKBOLT_STABILITY_WATCH_H

#include "core/stability_operations.h"

/* The second differences of the density, or of all unknowns. */
typedef struct Swing {
  bool density_only;
  long recorded;
  N_Vector now, last, increment;
  double size, bend, calmest; /* largest values on the scale of f; the least bend so far */
  double pace;                /* the largest increment */
  int rough_steps;            /* in a row, whose bend rivals their pace */
  double rough_bend;          /* of the first of them */
} Swing;

/* Zero before the first step. */
typedef struct Watch {
  Swing swing;
  bool idle; /* no step can be unstable */
  long steps;
  long next_inquiry[2]; /* into a faint swing, and into a visible one */
} Watch;

/* Also after anything that breaks the sequence of steps. */
void watch_destroy(Watch *watch);

/* Follows a fixed step that has reached the state at t, and may raise `unstable-step`. False, with
 * the reason in the fault, once an instability that was warned of has shown. */
bool watch_follow(Watch *watch, Discretisation *on, double t, double step, N_Vector state);

#endif
