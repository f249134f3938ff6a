/* A key that is a function, as an expression, a table or a law, and as the module calls it. */
#ifndef ARKBOLT_IO_PROBLEM_COEFFICIENT_H
#define ARKBOLT_IO_PROBLEM_COEFFICIENT_H

#include "io/problem/cache.h"
#include "io/problem/input.h"
#include "io/problem/materials.h"
#include "io/text/surface.h"
#include "io/text/table_span.h"

/* How a function in the file's units becomes one in the model's. */
typedef struct rescaling {
  double x, t, density, field; /* the units of the model's arguments */
  double factor, offset;       /* the model gets factor * value + offset */
  int is_reciprocal;           /* or factor / value */
} rescaling;

#define UNSCALED ((rescaling){.x = 1, .t = 1, .density = 1, .field = 1, .factor = 1})

/* It has a formula, a table or a law; with none of them it is the constant. */
typedef struct coefficient {
  expression *formula;
  const table *rows;
  table_span span;
  surface grid;       /* a table with y */
  attachment *source; /* of the rows */
  const mobility_law *law;
  double constant;
  unsigned takes, uses;             /* USES_ bits */
  const struct coefficient *doping; /* where `uses` has it */
  cache by_doping;                  /* what follows from it alone */
  int is_unsigned;                  /* a negative value reaches the model as NaN */
  rescaling scale;
} coefficient;

/* What the keys' coefficients are made with. Their memory goes to `memory`. */
typedef struct coefficient_set {
  const arkbolt_input *input;
  scope *names;
  arena **memory;
  warning_list *warnings;          /* or NULL */
  double x_min, x_max, depth, end; /* the domain and the run, in the file's units */
  crystal host;
  coefficient *of_key[KEY_COUNT]; /* NULL for a key that has none */
} coefficient_set;

/* The constant 0, for the caller to change; NULL if memory runs out. */
coefficient *coefficient_blank(coefficient_set *set, int index);

/* Makes set->of_key[index] from the key's value. The message does not name the key. */
arkbolt_status coefficient_create(coefficient_set *set, int index, arkbolt_error *error);

/* The value at a point, both in the file's units. */
double coefficient_at(const coefficient *self, const arkbolt_point *at);

arkbolt_function coefficient_function(coefficient *self);

/* Adds a key's kinks, jumps and narrow layers in x, y or t, in the file's units. */
arkbolt_status coefficient_breakpoints(const coefficient_set *set, int index, unsigned variable,
                                       point_list *points, arkbolt_error *error);

/* Gives the problem those of all its functions but the mesh's, in the model's units. */
arkbolt_status coefficients_breakpoints(coefficient_set *set, const arkbolt_units *units,
                                        arkbolt_problem *problem, arkbolt_error *error);

#endif
