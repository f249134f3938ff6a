/* Linear stencils on cell means, for reconstructions of order 1, 3 and 5. */
#ifndef ARKBOLT_SLAB_SPACE_STENCIL_H
#define ARKBOLT_SLAB_SPACE_STENCIL_H

enum { MAX_REACH = 3, MAX_FIT = MAX_REACH + 2 };

/* The polynomial through `cells` neighbouring means, as the weights that give the next one. */
typedef struct Extension {
  int cells;
  double weight[MAX_FIT];
} Extension;

typedef struct Stencil {
  int order, reach;
  /* Entry j weighs the two cells at distance j from a face. */
  double mean[MAX_REACH];     /* their sum: (left + right value) / 2 */
  double jump[MAX_REACH];     /* their difference: right - left value */
  double gradient[MAX_REACH]; /* their difference: dx times the derivative */
  Extension free;             /* ghost cells with no condition at the wall */
  /* With a condition, the polynomial takes in the first ghost. On that ghost and the cells after
   * it, these give the value at the wall and dx times the inward derivative. */
  Extension pinned;
  double wall_value[MAX_FIT], wall_slope[MAX_FIT];
} Stencil;

const Stencil *stencil_of_order(int order);

#endif
