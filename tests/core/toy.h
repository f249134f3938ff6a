/* A discretisation of a few ODEs: finite volumes for u_t = u_xx - rate u^2 on (0, 1), with the
 * inflows as the values at the ends. Its state is in two arrays. The reaction is explicit, unless
 * the splitting is `transport`. */
#ifndef TESTS_CORE_TOY_H
#define TESTS_CORE_TOY_H

#include "core/discretisation.h"

enum { TOY_MOST_CELLS = 4096 };

extern const Operations toy_operations;

#endif
