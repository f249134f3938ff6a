/* The block from one node and direction to another is a sum of the modes' terms. Each function
 * adds to their factors. */
#include "ordinates/solve/cell_matrix.h"

typedef struct Block {
  const CellOperator *of;
  const Directions *directions;
  int node, a;  /* of its rows */
  int other, b; /* of its columns */
  double factor[MODE_TERMS];
} Block;

/* Of direction c of r = f - n M. */
static void add_of_rest(Block *block, ModeTerm term, int c, double factor) {
  block->factor[term] += c == block->b ? factor : 0;
  block->factor[term + OF_MAXWELLIAN] -= factor * block->directions->share[block->b];
}

/* The part n M follows the fitted derivative. */
static void add_streaming(Block *block) {
  const CellOperator *of = block->of;
  const double cosine = block->directions->cosine[0][block->a];
  double drive = -2 * of->medium->force[0][of->cell];
  if (of->space->mesh.axes > 0) {
    drive = of->medium->fitting[0][of->cell].of[block->node][block->other];
    add_of_rest(block, BY_SPEED, block->a,
                cosine * NODE_SLOPE[block->node][block->other] /
                    nodal_width(&of->space->mesh, 0, of->cell));
    if (block->node == block->other && block->a == block->b &&
        block->node == (cosine > 0 ? 0 : LAST_NODE))
      block->factor[BY_SPEED] += cell_lift(of->space, of->cell, block->a);
  }
  block->factor[BY_SPEED + OF_MAXWELLIAN] += cosine * drive * block->directions->share[block->b];
}

static void add_acceleration(Block *block) {
  const Directions *directions = block->directions;
  const double force = block->of->medium->force[0][block->of->cell];
  const double along = force * directions->cosine[0][block->a];
  add_of_rest(block, along > 0 ? BY_RISING : BY_FALLING, block->a, along);
  add_of_rest(block, BY_REBOUND, directions->opposite[block->a], fmin(along, 0));
  for (int c = 0; c < directions->count; c++)
    add_of_rest(block, BY_BEND, c, directions_turning(directions, 0, force, block->a, c));
}

static void add_collisions(Block *block, double rate) {
  const Directions *directions = block->directions;
  const double share = directions->share[block->b], own = block->a == block->b;
  block->factor[BY_ITSELF] = own * block->of->shift;
  block->factor[BY_LOSS] = own * rate;
  block->factor[BY_GAIN] = -share * rate;
  block->factor[BY_IMPURITIES] = own - share;
  block->factor[BY_DENSITY] = -share * block->of->growth[block->node];
  for (int m = 1; m < directions->count && block->of->space->spectrum->polar_width > 0; m++)
    block->factor[BY_POLAR_GAIN + directions->degree[m] - 1] -=
        rate * share * directions->harmonic[block->a][m] * directions->harmonic[block->b][m];
}

static void pad_with_identity(Tiled matrix, ptrdiff_t unknowns) {
  for (ptrdiff_t row = 0; row < matrix.order; row += TILE) {
    const ptrdiff_t first = row < unknowns ? unknowns : 0;
    array_zero(tiled_at(matrix, row, first), (matrix.order - first) * TILE);
  }
  for (ptrdiff_t k = unknowns; k < matrix.order; k++)
    *tiled_at(matrix, k, k) = 1;
}

void cell_fill_matrix(const CellOperator *of, Tiled matrix) {
  const EnergyModes *modes = of->modes;
  const int nodes = nodal_cell_nodes(&of->space->mesh), count = of->space->directions->count;
  for (int row = 0; row < nodes * count; row++) {
    const ptrdiff_t at = (ptrdiff_t)of->cell * nodes + row / count;
    modes_take_impurities(modes, of->medium->impurities + at * of->space->spectrum->width);
    for (int column = 0; column < nodes * count; column++) {
      Block block = {
          of, of->space->directions, row / count, row % count, column / count, column % count, {0}};
      add_streaming(&block);
      if (block.node == block.other) {
        add_acceleration(&block);
        add_collisions(&block, of->medium->rate[at]);
      }
      modes->kernels->combine(
          MODE_TERMS, block.factor, modes->term,
          (Tiled){tiled_at(matrix, (ptrdiff_t)row * modes->count, (ptrdiff_t)column * modes->count),
                  matrix.order});
    }
  }
  pad_with_identity(matrix, (ptrdiff_t)nodes * count * modes->count);
}
