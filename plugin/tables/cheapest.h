/* Which of the named pairs reaches a tolerance at the least cost. doc/tables.md has the races. */
#ifndef ARKBOLT_TABLES_CHEAPEST_H
#define ARKBOLT_TABLES_CHEAPEST_H

#include <arkbolt/settings.h>
#include <stdbool.h>

/* It suits every splitting, both treatments of the collisions, and any fixed step. */
#define DEFAULT_PAIR "bpr353"

typedef struct PairChoice {
  const char *name, *reason;
} PairChoice;

/* For adaptive steps. An open splitting counts as `transport`. */
PairChoice cheapest_pair(arkbolt_splitting splitting, arkbolt_treatment treatment, double rtol,
                         bool is_linear);

#endif
