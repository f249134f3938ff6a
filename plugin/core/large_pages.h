/* Large pages spare a long array most of its page faults, and a walk across it most misses of the
 * page table. */
#ifndef ARKBOLT_CORE_LARGE_PAGES_H
#define ARKBOLT_CORE_LARGE_PAGES_H

#include <stddef.h>

/* As array_reserve(). */
double *large_pages_reserve(ptrdiff_t count);

/* For an array that lies anywhere, before its first use. It may be NULL. */
void large_pages_advise(double *array, ptrdiff_t count);

#endif
