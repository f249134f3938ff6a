/* Why an observed order falls short of the method's. */
#ifndef ARKBOLT_COMMAND_STUDY_SHORTFALL_H
#define ARKBOLT_COMMAND_STUDY_SHORTFALL_H

#include "command/study/trial.h"

enum { MOST_LEVELS = 12 };

typedef struct refined {
  bool time, space, velocity;
} refined;

/* The runs of `converge` for one method, splitting and epsilon, each finer than the last. */
typedef struct series {
  refined in;
  int count;
  variation levels[MOST_LEVELS];
  trial runs[MOST_LEVELS];
  const simulation *first; /* the problem on the first mesh */
} series;

/* log2 of the ratio of two errors; NaN if either is round-off. */
static inline double observed_order(double coarse, double fine) {
  return coarse > 1e-13 && fine > 1e-13 ? log2(coarse / fine) : NAN;
}

/* Explains the last order, from where its error lies and from runs that leave out one cause. NULL
 * if that order is as it should be; otherwise the caller frees the text. `reference` is no solution
 * where each level was measured against the next. */
char *shortfall_explain(const series *line, study *base, const solution *reference);

#endif
