/* Room for factors. Large pages spare the first factorization most of its page faults. */
#ifndef ARKBOLT_CORE_LARGE_PAGES_H
#define ARKBOLT_CORE_LARGE_PAGES_H

#include <stddef.h>

/* As array_reserve(). */
double *large_pages_reserve(ptrdiff_t count);

#endif
