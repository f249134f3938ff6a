/* Interval arithmetic on a translated expression, which shows where it takes a single branch. */
#ifndef ARKBOLT_IO_TEXT_INTERVAL_H
#define ARKBOLT_IO_TEXT_INTERVAL_H

#include "io/text/translate.h"

#include <stdbool.h>
#include <stdint.h>

/* What counts as a change of branch. Either must depend on the one variable alone. */
typedef enum branch_kind {
  BRANCH_SWITCH, /* of a comparison, abs, min, max, mod, sign or a rounding */
  BRANCH_FLANK,  /* the argument of exp, tanh or their like passes 0, 1, 4 or 16 in size */
  BRANCH_LAYER   /* those, and the like of a term in such an argument, or of a power */
} branch_kind;

typedef struct branching {
  bool may_change;    /* false only if no branch that bears on the value changes in the interval */
  uint64_t signature; /* of all the branches taken, if the interval is a point */
} branching;

/* `variable` is a USES_ bit, and runs from `low` to `high`. The others take any value. */
branching interval_branching(const translation *plain, unsigned variable, branch_kind kind,
                             double low, double high);

#endif
