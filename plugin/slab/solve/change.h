/* How much a step of a steady solve changes the state, and whether the host lets it go on. */
#ifndef ARKBOLT_SLAB_SOLVE_CHANGE_H
#define ARKBOLT_SLAB_SOLVE_CHANGE_H

#include "slab/model/system.h"

/* The change over the state: in the whole, and in the worst cell. NaN if there is one. */
typedef struct Step {
  double whole, local;
} Step;

/* Cells are judged by their own size only where the density is sure to be `positive`. */
Step change_size(const System *system, bool positive, const double *state, const double *change);

/* The factors that make each unknown of a change relative in that sense. */
void change_weights(const System *system, bool positive, const double *state, double *weights);

/* A host's wish to know how far a solve is, and to stop it. */
typedef struct Progress {
  int (*report)(double done, void *data); /* may be NULL */
  void *data;
} Progress;

/* Reports the share that is done. If the host stops the solve, the system's fault says so. */
bool progress_stops(const Progress *progress, double done, System *system);

#endif
