/* The runs of `converge` for one method, splitting and epsilon, each finer than the last. */
#ifndef ARKBOLT_COMMAND_STUDY_LADDER_H
#define ARKBOLT_COMMAND_STUDY_LADDER_H

#include "command/study/trial.h"

enum { MOST_LEVELS = 12 };

typedef struct rung {
  double epsilon;
  int cells, velocities;
  double step; /* in the file's units; NaN if steady */
} rung;

typedef struct refined {
  bool time, space, velocity;
} refined;

typedef struct ladder {
  const char *method; /* NULL: the file's */
  const char *splitting;
  refined in;
  int levels;
  rung rungs[MOST_LEVELS];
  trial runs[MOST_LEVELS];
  int time_order, space_order; /* on a smooth problem */
  bool inflow[2];              /* at each end */
  double end;                  /* scaled */
} ladder;

/* Takes the orders and the walls from a simulation of the ladder's problem. */
void ladder_describe(ladder *self, const simulation *sim);

/* Runs the ladder's method at any resolution. */
trial ladder_run(const ladder *self, study *base, rung at);

/* log2 of the ratio of two errors; NaN if either is round-off. */
double observed_order(double coarse, double fine);

#endif
