/* The radius of a step over a list of steps, for one pair, splitting and epsilon. */
#ifndef ARKBOLT_COMMAND_STUDY_SCAN_H
#define ARKBOLT_COMMAND_STUDY_SCAN_H

#include "command/study/study.h"

typedef struct sample {
  double step; /* in the file's units */
  arkbolt_radius found;
  char *failure; /* or NULL */
} sample;

/* Start with the first member. */
typedef struct scan {
  variation of;      /* the pair, the splitting and epsilon */
  char *name;        /* of the pair */
  const char *about; /* "steady state" or "initial state"; "" if the problem is linear */
  int count;
  sample *samples; /* by rising step */
} scan;

/* Samples ascending steps. With `find_edges` it adds samples on both sides of each change of
 * stability. A failure stays in its sample, and a request to stop leaves fewer. Scans may run at
 * the same time. */
void scan_run(scan *self, const study *base, const range *steps, bool find_edges);
void scan_clear(scan *self);

static inline bool sample_is_stable(const sample *at) {
  return !at->failure && at->found.radius <= 1;
}

/* A disturbance grows for a while, or if it is rough. */
static inline bool sample_is_fragile(const sample *at) {
  return at->found.transient > ARKBOLT_HARMLESS_TRANSIENT ||
         at->found.rough > ARKBOLT_CLEARLY_UNSTABLE;
}

/* The stable steps in words, such as "up to 0.002; from 0.01". The caller frees them. */
char *scan_stable_ranges(const scan *self);

#endif
