/* Steady states for a row of values of one key. The points share their grids, their factors and a
 * predictor, and the error is measured at only some of them. */
#ifndef ARKBOLT_COMMAND_SIMULATION_SERIES_H
#define ARKBOLT_COMMAND_SIMULATION_SERIES_H

#include "command/simulation/simulation.h"

typedef struct series series;

/* Point i is the job's problem with `overrides` (or NULL) and `key` = values[i], which messages
 * call "--vary". It must be steady. All arguments must outlive the series. Two series share
 * nothing, so each may have a thread. */
series *series_create(const job *task, const list *overrides, const char *key, int count,
                      const double *values);
void series_destroy(series *self);

/* Solves a point. Ask for them in rising order; any may be left out. *sim belongs to the series
 * and lasts until the next call. After a failure it holds only its warnings. */
arkbolt_status series_solve(series *self, int index, const simulation **sim, arkbolt_error *error);

#endif
