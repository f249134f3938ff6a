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

/* In ascending values, the index of the first beyond a place; `count` if there is none. */
static inline size_t first_beyond(const double *values, size_t count, double place) {
  size_t low = 0, high = count;
  while (low < high) {
    const size_t middle = (low + high) / 2;
    if (values[middle] > place)
      high = middle;
    else
      low = middle + 1;
  }
  return low;
}

#endif
