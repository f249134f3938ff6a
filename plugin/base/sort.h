#ifndef ARKBOLT_BASE_SORT_H
#define ARKBOLT_BASE_SORT_H

#include <stdlib.h>

static inline int compare_numbers(const void *first, const void *second) {
  const double a = *(const double *)first, b = *(const double *)second;
  return (a > b) - (a < b);
}

/* An empty array may be NULL. */
static inline void sort_ascending(double *values, size_t count) {
  if (count > 1)
    qsort(values, count, sizeof *values, compare_numbers);
}

#endif
