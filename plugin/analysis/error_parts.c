/* What is read from a finished estimate. */
#include "analysis/estimate.h"

Estimate estimate_none(void) {
  return (Estimate){.total = errors_unknown()};
}

Errors estimate_known(const Estimate *estimate) {
  if (estimate_is_whole(estimate))
    return estimate->total;
  Errors sum = {{0}};
  for (int part = 0; part < estimate->part_count; part++)
    for (int field = 0; field < MAX_FIELDS; field++)
      sum.of[field] += fmax(0, estimate->parts[part].of[field]);
  return sum;
}

int estimate_culprit(const Estimate *estimate) {
  int culprit = 0;
  double largest = 0;
  for (int part = 0; part < estimate->part_count; part++)
    if (errors_worst(estimate->parts[part]) > largest) {
      culprit = part;
      largest = errors_worst(estimate->parts[part]);
    }
  return culprit;
}
