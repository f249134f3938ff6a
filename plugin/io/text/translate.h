/* Checks an expression and rewrites it in the part of muparser's language that is safe.
 *
 * muparser reads "0,001" as a list, "x = 1" as an assignment and "0 < x < 1" as always true, and
 * keeps its messages in a static buffer, so every mistake is caught here. Its optimiser regroups
 * arithmetic on literals and truncates them under && and ||, so each number becomes a variable. */
#ifndef ARKBOLT_IO_TEXT_TRANSLATE_H
#define ARKBOLT_IO_TEXT_TRANSLATE_H

#include "io/text/expression.h"

/* The variables take the first slots, in the order of their USES_ bits. */
enum { VARIABLE_SLOTS = 9 };

/* What interval arithmetic needs to know of a function. */
typedef enum function_shape {
  SHAPE_MONOTONIC,
  SHAPE_EVEN,
  SHAPE_ABS,
  SHAPE_STEPS,
  SHAPE_SIN,
  SHAPE_COS,
  SHAPE_TAN,
  SHAPE_POW,
  SHAPE_MOD,
  SHAPE_MIN,
  SHAPE_MAX
} function_shape;

typedef struct math_function {
  const char *name;
  double (*of_one)(double);
  double (*of_two)(double, double);
  double (*of_many)(const double *, int); /* two or more */
  function_shape shape;
  int has_flanks; /* it makes smooth steps, bumps or waves */
} math_function;

/* NULL for an unknown name. */
const math_function *math_function_find(const char *name);

/* From index 0; NULL past the last. */
const math_function *math_function_at(int index);

typedef struct translation {
  char *text;
  double *slots; /* the values of the names in `text` */
  int slot_count;
  unsigned uses;
} translation;

snippet slot_name(int slot);

/* The slot whose name is at *text, which moves past it; -1 if there is none. */
int slot_read(const char **text);

const translation *expression_translation(const expression *formula);

/* The caller frees `text` and `slots`, also after a failure. */
arkbolt_status translate(const char *text, unsigned variables, const constant_source *constants,
                         translation *result, arkbolt_error *error);

#endif
