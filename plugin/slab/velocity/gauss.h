/* The two Gauss rules, on which f/M is a polynomial. */
#ifndef ARKBOLT_SLAB_VELOCITY_GAUSS_H
#define ARKBOLT_SLAB_VELOCITY_GAUSS_H

#include "slab/velocity/rule.h"

/* Fills the nodes, the weights, the Maxwellian and the force. */
void gauss_fill(Rule *rule);

/* Gauss-Legendre nodes on (-1, 1), with weights that sum to 1. At most MAX_GAUSS_SPEEDS. */
void gauss_legendre(int count, double *node, double *weight);

#endif
