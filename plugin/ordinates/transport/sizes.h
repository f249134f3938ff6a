/* How many electrons each node holds, against which changes and errors are measured. */
#ifndef ARKBOLT_ORDINATES_TRANSPORT_SIZES_H
#define ARKBOLT_ORDINATES_TRANSPORT_SIZES_H

#include "ordinates/transport/equations.h"

/* |density| plus the density of |deviation|. The largest is NaN if any is. */
double size_at(const PhaseSpace *space, Fields state, ptrdiff_t node);
double size_largest(const PhaseSpace *space, Fields state);

/* Below this a node's electrons carry no current that counts. After an update. */
double size_floor(const Equations *equations, Fields state);

/* In a steady state, electrons above this density are at rest behind a barrier: their flux is lost
 * in their round-off. An error in their deviation would cross it, and drown the few that do. */
double size_at_rest(const Equations *equations, Fields state);

/* Writes at one node factors under which the 2-norm of values is about the density of their sizes
 * times `scale`. None is zero. */
void size_weigh_node(const PhaseSpace *space, double scale, double *weights);

/* Those that make the deviation and the density shares of each node's size. */
void sizes_weigh(const Equations *equations, Fields state, Fields weights);

#endif
