/* Places where the data have a jump, a kink or a thin layer. Quadrature starts its panels there, so
 * it cannot step over one. */
#ifndef ARKBOLT_MESH_BREAKPOINTS_H
#define ARKBOLT_MESH_BREAKPOINTS_H

#include <arkbolt/problem.h>
#include <stdbool.h>

typedef struct Breakpoints {
  size_t count, capacity;
  double *x;               /* ascending, each once */
  arkbolt_function moving; /* as the problem's `moving_breakpoint` */
} Breakpoints;

/* What a scan saw. */
typedef struct Scan {
  bool silent;     /* the function was 0 everywhere */
  double features; /* the sum of the places found: equal for two scans that found the same */
} Scan;

/* Both return false if memory runs out. */
bool breakpoints_add(Breakpoints *breakpoints, const double *x, size_t count);

/* Searches the domain at the other arguments of `at`, for layers down to 1e-4 of its length. */
bool breakpoints_scan(Breakpoints *breakpoints, const arkbolt_function *function, double x_min,
                      double x_max, arkbolt_point at, Scan *scan);

/* The first one beyond x, or the limit if that is less. The breakpoints may be NULL. */
double breakpoints_next(const Breakpoints *breakpoints, double x, double limit);

void breakpoints_destroy(Breakpoints *breakpoints);

#endif
