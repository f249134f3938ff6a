/* Places where the data have a jump, a kink or a thin layer. Quadrature starts its panels there, so
 * it cannot step over one. */
#ifndef ARKBOLT_SLAB_SPACE_BREAKPOINTS_H
#define ARKBOLT_SLAB_SPACE_BREAKPOINTS_H

#include <arkbolt/problem.h>
#include <stdbool.h>

typedef struct Breakpoints {
  size_t count, capacity;
  double *x; /* ascending, each once */
} Breakpoints;

/* What a scan saw. */
typedef struct Scan {
  bool silent;     /* the function was 0 everywhere */
  double features; /* the sum of the places found: equal for two scans that found the same */
} Scan;

/* Both return false if memory runs out. */
bool breakpoints_add(Breakpoints *marks, const double *x, size_t count);

/* Searches the domain at the other arguments of `at`, for layers down to 1e-4 of its length. */
bool breakpoints_scan(Breakpoints *marks, const arkbolt_function *function, double x_min,
                      double x_max, arkbolt_point at, Scan *scan);

/* The index of the first one beyond x. */
size_t breakpoints_after(const Breakpoints *marks, double x);

void breakpoints_destroy(Breakpoints *marks);

#endif
