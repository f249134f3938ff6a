/* Arrays that live and die together, so that their owner checks once and frees once. */
#ifndef ARKBOLT_BASE_POOL_H
#define ARKBOLT_BASE_POOL_H

#include "base/machine.h"

/* Zero is the empty pool. */
typedef struct Pool {
  void **last; /* a cache line before each array points to the one before it */
  bool failed; /* some call has returned NULL */
} Pool;

/* As array_reserve(). */
static inline double *pool_reserve(Pool *pool, ptrdiff_t count) {
  void **link = (void *)array_reserve(count + WIDEST_LANES);
  pool->failed |= !link;
  if (!link)
    return NULL;
  *link = pool->last;
  pool->last = link;
  return (double *)link + WIDEST_LANES;
}

/* As array_create(). */
static inline double *pool_array(Pool *pool, ptrdiff_t count) {
  double *array = pool_reserve(pool, count);
  if (array)
    array_zero(array, padded(count + 1));
  return array;
}

/* As calloc(). */
static inline void *pool_items(Pool *pool, ptrdiff_t count, size_t size) {
  return pool_array(pool, count * (ptrdiff_t)size / (ptrdiff_t)sizeof(double));
}

static inline void pool_free(Pool *pool) {
  while (pool->last) {
    void **link = pool->last;
    pool->last = *link;
    free(link);
  }
}

#endif
