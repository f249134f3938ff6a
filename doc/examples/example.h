/* What examples 2 to 10 share: two problems, and stopping at the first failure. */
#ifndef EXAMPLE_H
#define EXAMPLE_H

#include <arkbolt/arkbolt.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { CELLS = 100 };

static inline void require(int condition, const char *message) {
  if (!condition) {
    fprintf(stderr, "%s\n", message);
    exit(1);
  }
}

/* For calls that return 0 on success: the module's, which fill `error`, and SUNDIALS' own. */
#define CHECK(call) require((call) == ARKBOLT_OK, error.message)
#define CHECK_SUN(call) require((call) == 0, #call " failed")

static inline double bump(const arkbolt_point *at, void *data) {
  (void)data;
  return exp(-50 * (at->x - 0.5) * (at->x - 0.5));
}

static inline double junction_doping(const arkbolt_point *at, void *data) {
  return 1 - bump(at, data) / 2;
}

/* The problem of well.ini. */
static inline arkbolt_problem well_problem(void) {
  arkbolt_problem problem = arkbolt_default_problem();
  problem.epsilon = 0.05;
  problem.cells = CELLS;
  problem.potential = (arkbolt_function){.evaluate = bump, .ignores = ARKBOLT_ARG_T};
  return problem;
}

/* The problem of junction.ini. */
static inline arkbolt_problem junction_problem(void) {
  arkbolt_problem problem = arkbolt_default_problem();
  problem.epsilon = 0.05;
  problem.cells = CELLS;
  problem.gamma = 0.05;
  problem.doping.evaluate = junction_doping;
  problem.bias.constant = 1;
  return problem;
}

static inline void print_cells(const double values[CELLS]) {
  for (int i = 0; i < CELLS; i++)
    printf("%.15g\n", values[i]);
}

#endif
