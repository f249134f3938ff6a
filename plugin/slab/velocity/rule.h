/* A velocity rule: the positive nodes, their weights and the force term on them. */
#ifndef ARKBOLT_SLAB_VELOCITY_RULE_H
#define ARKBOLT_SLAB_VELOCITY_RULE_H

#include "base/pool.h"
#include <arkbolt/problem.h>

enum { MAX_SPEEDS = 512, MAX_GAUSS_SPEEDS = 64, ELEMENT_NODES = 4 };

/* One value per speed, padded with zeros. */
typedef double Row[MAX_SPEEDS];

/* Nodal values are those of f/M. Matrices act on them, and are column-major, `width` high. */
typedef struct Rule {
  Row speed;  /* the rows come first, so that they lie on cache lines where the rule does */
  Row weight; /* sums to 1 */
  Row root_weight;
  Row maxwellian;
  Row but_first; /* 0, 1, 1, ... */
  /* A state holds `unit` times a nodal value, so that a hot f stays within the range of a float.
   * It is 1 for the Gauss rules. */
  Row unit, per_unit;
  Row per_even_unit; /* per_unit but_first */
  Row size;          /* a held value times this is its share of the size of f */
  Row top_mode;      /* Gauss: gives the coefficient of the highest orthonormal polynomial */
  arkbolt_rule kind;
  int speeds;
  ptrdiff_t width; /* speeds, padded to whole vectors */
  double mean_speed;
  /* d/dv - 2v. Gauss: from an even part's first value and its differences from that, and to such
   * differences. Piecewise: between nodal values, of which the even ones have no mean. */
  double *force_on_even, *force_on_odd;
  double *upwind_even, *upwind_odd; /* piecewise: the damping of jumps in a unit field */
  double force_radius;              /* the largest frequency of the force term in a unit field */
  double edge[MAX_SPEEDS / ELEMENT_NODES + 1]; /* piecewise: of the elements, from 0 to v_max */
} Rule;

/* Only the piecewise rule reads v_max. False if memory runs out. */
bool rule_create(Rule *rule, arkbolt_rule kind, int speeds, double v_max, Pool *pool);

/* In gauss.c. Fills the nodes, the weights, the Maxwellian and the force. */
void gauss_fill(Rule *rule);

static inline bool rule_is_piecewise(const Rule *rule) {
  return rule->kind == ARKBOLT_RULE_PIECEWISE;
}

#endif
