/* Interval arithmetic on a translated expression, which shows where it takes a single branch. */
#ifndef ARKBOLT_IO_TEXT_INTERVAL_H
#define ARKBOLT_IO_TEXT_INTERVAL_H

#include "io/text/translate.h"

#include <stdbool.h>
#include <stdint.h>

/* One variable runs through a span, with others held. What happens on it counts if it depends on
 * that variable, on a held one if there is any, and on no other. */
typedef struct transect {
  unsigned variable; /* a USES_ bit */
  double from, to;
  unsigned held; /* of x, y and t */
  arkbolt_point at;
} transect;

/* What counts as a change of branch. */
typedef enum branch_kind {
  BRANCH_SWITCH, /* of a comparison, abs, min, max, mod, sign or a rounding */
  BRANCH_FLANK,  /* the argument of exp, tanh or their like passes 0, 1, 4 or 16 in size */
  BRANCH_LAYER   /* those, and the like of a term in such an argument, or of a power */
} branch_kind;

typedef struct branching {
  bool may_change;    /* false only if no branch that bears on the value changes in the interval */
  uint64_t signature; /* of all the branches taken, if the interval is a point */
} branching;

/* On the part of a transect from `low` to `high`. Variables that are not held take any value. */
branching interval_branching(const translation *plain, const transect *along, branch_kind kind,
                             double low, double high);

#endif
