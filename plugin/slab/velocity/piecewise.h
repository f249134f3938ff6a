/* The rule for any field: on each element of v, f itself is a cubic on four Gauss-Legendre nodes,
 * and the force moves it between elements by an upwind flux. */
#ifndef ARKBOLT_SLAB_VELOCITY_PIECEWISE_H
#define ARKBOLT_SLAB_VELOCITY_PIECEWISE_H

#include "slab/velocity/rule.h"
#include <math.h>

/* An element's width goes as this plus its speed: the Maxwellian needs the finest ones. */
#define GRADING_SPEED 4.0

/* A first element up to this wide has nodes that a Maxwellian can weigh. */
#define PIECEWISE_WIDEST 6.0

/* Fills the nodes, the weights, the Maxwellian, the units and the force. */
void piecewise_fill(Rule *rule, double v_max);

/* The fewest speeds whose first element is no wider than this. */
static inline int piecewise_speeds(double v_max, double first_width) {
  const double elements = log1p(v_max / GRADING_SPEED) / log1p(first_width / GRADING_SPEED);
  return ELEMENT_NODES * (int)fmin(ceil(elements), MAX_SPEEDS);
}

/* The speed that lies this many elements above another. */
double piecewise_above(double speed, double elements, double first_width);

/* The element that holds a speed below v_max, and the values there of its nodes' cubics. */
int piecewise_basis(const Rule *rule, double speed, double basis[ELEMENT_NODES]);

#endif
