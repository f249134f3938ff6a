/* Problems written in C, and runs of them. */
#ifndef TESTS_BASE_FIXTURES_H
#define TESTS_BASE_FIXTURES_H

#include "base/sample.h"
#include "integrate/model.h"
#include "slab/diagnose/diagnostics.h"
#include "slab/solve/direct.h"
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <cmocka.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

/* Defines the arkbolt_function `name`, of the ARKBOLT_ARG_ bits that it uses. */
#define FUNCTION(name, uses, expression)                                                           \
  static double name##_at(const arkbolt_point *at, void *data) {                                   \
    const double x = at->x, v = at->v, w = at->w, t = at->t, rho = at->density;                    \
    const double field = at->field;                                                                \
    (void)data, (void)field, (void)x, (void)v, (void)w, (void)t, (void)rho;                        \
    return expression;                                                                             \
  }                                                                                                \
  static const arkbolt_function name = {name##_at, NULL, 0, ~(unsigned)(uses)}

enum {
  X = ARKBOLT_ARG_X,
  V = ARKBOLT_ARG_V,
  T = ARKBOLT_ARG_T,
  RHO = ARKBOLT_ARG_DENSITY,
  FIELD = ARKBOLT_ARG_FIELD
};

typedef struct Run {
  SUNContext context;
  arkbolt_model *model;
  Slab *slab;
  System *system;
  N_Vector state;
  double *data;
  ptrdiff_t size;
  void *arkode;
  arkbolt_error error;
} Run;

arkbolt_problem problem_at(double epsilon, int cells);
arkbolt_settings settings_of(arkbolt_splitting splitting, double end, double step);

/* `method` may be NULL. */
Run run_create(const arkbolt_problem *problem, arkbolt_settings settings, const char *method);
void run_destroy(Run *run);

void run_attach(Run *run);

/* Goes to the settings' end, which may be the steady state. */
arkbolt_status run_finish(Run *run);

/* A run that must succeed. */
Run solved(const arkbolt_problem *problem, arkbolt_settings settings, const char *method);

double density_of(const Run *run, int cell);
bool has_warning(const Run *run, const char *name);

/* The largest difference between two states, on the scale of f. */
double state_distance(const Run *a, const Run *b);

/* Of the implicit side. The caller destroys it. */
SUNMatrix dense_jacobian(const Run *run);

/* Seeded values from -1 to 1. */
void fill_randomly(double *values, ptrdiff_t count, uint64_t seed);

#define assert_near(value, expected, bound)                                                        \
  do {                                                                                             \
    const double found_ = (value), wanted_ = (expected), bound_ = (bound);                         \
    if (!(fabs(found_ - wanted_) <= bound_))                                                       \
      fail_msg("%s = %.15g is not within %g of %.15g", #value, found_, bound_, wanted_);           \
  } while (0)

#endif
