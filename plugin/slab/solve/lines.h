/* Block Gauss-Seidel over the elements of the piecewise rule. It solves the flight along x within
 * each element, and follows the force down the speeds and up again, at a cost in proportion to the
 * velocities. It leaves out what ties all of them together: the gain of the collisions, Poisson's
 * response, and what a wall returns. */
#ifndef ARKBOLT_SLAB_SOLVE_LINES_H
#define ARKBOLT_SLAB_SOLVE_LINES_H

#include "slab/model/jacobian.h"

/* A line's unknowns in one cell: f(v) at an element's nodes, then f(-v), in the rule's units. The
 * flight keeps the two signs apart, so a block is two matrices, one above the other. */
enum { LINE_SIZE = 2 * ELEMENT_NODES, LINE_BLOCK = LINE_SIZE * ELEMENT_NODES };

/* An element's rates in a unit field. Those from the elements beside it are to be multiplied by |E|
 * - E and |E| + E, with the other sign of E for f(-v). Below the first lies its mirror image. */
typedef struct Coupling {
  float force[LINE_BLOCK], upwind[LINE_BLOCK], below[LINE_BLOCK], above[LINE_BLOCK];
  float colliding[LINE_SIZE]; /* its collision rates over their mean, less 1 */
} Coupling;

/* A cell's row of the pencil, over its loss: the shift, and the rate of the collisions. */
typedef struct LineRow {
  float field[LINE_SIZE], strength[LINE_SIZE];
  float flight, colliding;
  double per_loss;
} LineRow;

typedef struct Lines {
  Jacobian jacobian; /* for its responses of the fluxes, and its copy of the field */
  const struct LineKernels *kernels;
  int cells, elements;
  long version;       /* of the responses, */
  double stiffness;   /* as `flight` holds them */
  double shift;       /* of the pencil */
  Coupling *coupling; /* [element] */
  LineRow *rows;      /* [cell] */
  float *flight;      /* [element][cell][ROW_KINDS][LINE_SIZE]: diagonal blocks */
  /* [element][cell][MAX_REACH + 1] and [element][cell][MAX_REACH] blocks, farthest first. The last
   * of the lower ones is the diagonal's inverse, which the others have been multiplied by. */
  float *lower, *upper;
  float *given, *solution; /* [element][cell][LINE_SIZE] */
  float *mirrored;         /* the first element's solution, with the signs swapped */
} Lines;

typedef struct LineKernels {
  void (*factor)(const Lines *lines);
  void (*solve)(const Lines *lines, double *vector);
} LineKernels;

KERNEL_DECLARE(LineKernels, line_kernels);

/* False if memory runs out. Destroy them either way. */
bool lines_create(Lines *lines, System *system);
void lines_destroy(Lines *lines);

/* Factors a pencil in this state's field. */
bool lines_update(Lines *lines, Pencil pencil, double t, const double *state);

void lines_solve(const Lines *lines, double *vector);

/* The share of an error that one solve leaves, in the field that was last sampled. Only
 * Poisson's equation needs the state. */
double lines_contraction(const System *system, Pencil pencil, const double *state);

#endif
