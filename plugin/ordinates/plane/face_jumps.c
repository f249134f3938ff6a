#include "ordinates/plane/face_jumps.h"

/* Of a quadratic at the end of a cell of width 1, over the node's weight. */
static const double END_STIFFNESS = 14;

FaceJumps face_jumps_in(Pool *pool, const PlaneEquations *equations) {
  const int *cells = equations->space.mesh.along;
  const Lattice nodes =
      lattice_in(pool, equations, LINE_NODES * cells[0] + ENDS, LINE_NODES * cells[1] + ENDS, 1);
  return (FaceJumps){nodes, pool_array(pool, lattice_sites(&nodes)),
                     pool_array(pool, lattice_sites(&nodes))};
}

/* Whether a face of the block's cells along an axis lies within the sheet. */
static bool is_inner(const CellBlock *block, int axis, int face) {
  return (face > 0 || block->neighbour[side_of(axis, 0)] != NO_RANK) &&
         (face < block->mesh.along[axis] || block->neighbour[side_of(axis, 1)] != NO_RANK);
}

/* The rate at which electrons of unit speed even out the jump that a place holds; or 0. */
static double evening_rate(const CellBlock *block, int axis, int place) {
  if (place % LINE_NODES != 1 || !is_inner(block, axis, place / LINE_NODES))
    return 0;
  const double *face = block->mesh.face[axis] + place / LINE_NODES;
  return LIFT / 4 * (1 / (face[1] - face[0]) + 1 / (face[0] - face[-1]));
}

/* Diffusion and drift even a jump out too, and in a slender cell most of all along its face. */
static double whole_rate(const PlaneEquations *equations, int node, double evening,
                         const double *time) {
  const Spectrum *spectrum = equations->space.spectrum;
  const int cell = node / MAX_CELL_NODES;
  double stiffness = 0, rate = -equations->growth[node];
  for (int axis = 0; axis < MAX_AXES_OF_SPACE; axis++) {
    const double per_width = 1 / nodal_width(&equations->space.mesh, axis, cell);
    stiffness +=
        END_STIFFNESS / 3 * per_width * (per_width + fabs(equations->medium.force[axis][cell]));
  }
  for (int i = 0; i < spectrum->size; i++)
    rate += spectrum->weight[i] * spectrum->maxwellian[i] * spectrum->speed[i] *
            (evening + stiffness * spectrum->speed[i] * time[node * spectrum->width + i]);
  return rate;
}

/* A ghost takes the medium of the node beside it. */
void face_jumps_factor(const FaceJumps *jumps, double shift, const double *time) {
  const PlaneEquations *equations = jumps->nodes.equations;
  const int *along = jumps->nodes.along;
  for (int y = 0; y < along[1]; y++) {
    for (int x = 0; x < along[0]; x++) {
      const double evening =
          evening_rate(&equations->block, 0, x) + evening_rate(&equations->block, 1, y);
      const int node =
          lattice_node(&equations->space.mesh, 0, x - 1 + (x == 0) - (x == along[0] - 1),
                       y - 1 + (y == 0) - (y == along[1] - 1));
      if (evening > 0)
        jumps->inverse[y * along[0] + x] = 1 / (shift + whole_rate(equations, node, evening, time));
    }
  }
}

/* Between the values on both sides of each face across an axis, and their mean and their jump. */
static void transform(const FaceJumps *jumps, int axis, bool splits) {
  const Lattice *nodes = &jumps->nodes;
  const CellBlock *block = &nodes->equations->block;
  for (int k = 0; k <= block->mesh.along[axis]; k++) {
    if (!is_inner(block, axis, k))
      continue;
    const double *face = block->mesh.face[axis] + k;
    const double share = (face[1] - face[0]) / (face[1] - face[-1]);
    for (int across = 0; across < nodes->along[1 - axis]; across++) {
      double *before = jumps->values + lattice_site(nodes, axis, LINE_NODES * k, across);
      double *after = jumps->values + lattice_site(nodes, axis, LINE_NODES * k + 1, across);
      const double jump = splits ? *before - *after : *after;
      *before += (splits ? -share : share) * jump;
      *after = splits ? jump : *before - jump;
    }
  }
}

void face_jumps_solve(const FaceJumps *jumps) {
  lattice_lay_ghosts(&jumps->nodes, 1, jumps->values);
  for (int axis = 0; axis < MAX_AXES_OF_SPACE; axis++)
    transform(jumps, axis, true);
  for (int site = 0; site < lattice_sites(&jumps->nodes); site++)
    jumps->values[site] *= jumps->inverse[site];
  for (int axis = 0; axis < MAX_AXES_OF_SPACE; axis++)
    transform(jumps, axis, false);
}
