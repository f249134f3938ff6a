/* Steady states for a row of values of one key. */
#ifndef ARKBOLT_DRIVER_CURVE_H
#define ARKBOLT_DRIVER_CURVE_H

#include "driver/simulate.h"

#define VARIED "--vary" /* what messages call the layer of a sweep's values */

enum { MOST_ANCHORS = 5 };

/* A point whose error is measured. */
typedef struct Anchor {
  double value, error_density, error_flux;
  char miss[sizeof((arkbolt_error *)0)->message]; /* the warning `inaccurate`, or "" */
} Anchor;

/* Set the first four, which must outlive it, and the rest to zero. Curves share nothing. */
typedef struct Curve {
  const arkbolt_input *input;
  const arkbolt_api *api;
  const arkbolt_run_options *options;
  const arkbolt_range *range;

  bool is_planned;
  int anchor_count;
  Anchor anchors[MOST_ANCHORS]; /* ascending */
  Simulation *shared;           /* on the anchors' grids, if they were solved */
  arkbolt_input *point;         /* the input of its present point */
  Simulation *single;           /* the last point that had a model of its own */
  bool single_is_solved;
} Curve;

void curve_clear(Curve *self);

/* Whether a key changes nothing of a model but its bias. */
bool is_bias_key(const arkbolt_input *input, const char *name);

/* Solves a point. Ask for them in rising order; any may be left out. *found, which may be NULL
 * after a failure, belongs to the curve and lasts until the next call. */
arkbolt_status curve_solve(Curve *self, int index, const Simulation **found, arkbolt_error *error);

#endif
