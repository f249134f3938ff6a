/* Expressions, evaluated by muparser. */
#ifndef ARKBOLT_IO_TEXT_EXPRESSION_H
#define ARKBOLT_IO_TEXT_EXPRESSION_H

#include "io/text/text.h"

#include <arkbolt/problem.h>

enum { EXPRESSION_MAX_BYTES = 10000, EXPRESSION_MAX_NESTING = 100, NAME_MAX_BYTES = 48 };

enum {
  USES_X = 1,
  USES_V = 2,
  USES_W = 4,
  USES_T = 8,
  USES_RHO = 16,
  USES_FIELD = 32,
  USES_DENSITY = 64, /* a device's name for rho */
  USES_DOPING = 128,
  USES_Y = 256
};

/* The user's constants. `find` gets a lower-case name, and leaves *found alone if it has none. */
typedef struct constant_source {
  arkbolt_status (*find)(void *data, const char *name, int *found, double *value,
                         arkbolt_error *error);
  void *data;
} constant_source;

typedef struct expression expression;

/* `variables` holds the USES_ bits that the text may use. `constants` may be NULL. */
arkbolt_status expression_create(const char *text, unsigned variables,
                                 const constant_source *constants, expression **created,
                                 arkbolt_error *error);
void expression_destroy(expression *formula);

/* The USES_ bits that it does use. */
unsigned expression_uses(const expression *formula);

int expression_compares(const expression *formula);

double expression_at(expression *formula, const arkbolt_point *at, double doping);

/* Whether expression_create() would find no mistake in the text. */
int expression_is_valid(const char *text, unsigned variables, const constant_source *constants);

/* The value of an expression without variables, which must be finite. */
arkbolt_status expression_value(const char *text, const constant_source *constants, double *value,
                                arkbolt_error *error);

/* Refuses a lower-case name that a constant cannot have. */
arkbolt_status expression_check_name(const char *name, arkbolt_error *error);

#endif
