#include "ordinates/plane/face_jumps.h"

/* Whether a face of the block's cells along an axis lies within the sheet. */
static bool is_inner(const CellBlock *block, int axis, int face) {
  return (face > 0 || block->neighbour[side_of(axis, 0)] != NO_RANK) &&
         (face < block->mesh.along[axis] || block->neighbour[side_of(axis, 1)] != NO_RANK);
}

FaceJumps face_jumps_in(Pool *pool, const PlaneEquations *equations, const SlowModes *modes) {
  const NodalMesh *mesh = &equations->space.mesh;
  const int width = LINE_NODES * mesh->along[0] + ENDS, height = LINE_NODES * mesh->along[1] + ENDS;
  const ptrdiff_t count = modes->count, sites = (ptrdiff_t)width * height;
  const FaceJumps jumps = {modes,
                           lattice_in(pool, equations, width, height, count),
                           {pool_array(pool, width), pool_array(pool, height)},
                           pool_reserve(pool, sites * count * count),
                           pool_array(pool, sites * count)};
  for (int axis = 0; axis < MAX_AXES_OF_SPACE && !pool->failed; axis++) {
    for (int k = 0; k <= mesh->along[axis]; k++) {
      const double *face = mesh->face[axis] + k;
      if (is_inner(&equations->block, axis, k))
        jumps.evening[axis][1 + LINE_NODES * k] =
            LIFT / 4 * (1 / (face[1] - face[0]) + 1 / (face[0] - face[-1]));
    }
  }
  return jumps;
}

static double free_path(const PlaneEquations *equations, double shift, int node) {
  const Spectrum *spectrum = equations->space.spectrum;
  double parts[MAX_ENERGIES];
  for (int i = 0; i < spectrum->size; i++)
    parts[i] = spectrum->speed[i] * spectrum->maxwellian[i] /
               (shift + equations->medium.rate[node] * spectrum->loss[i] +
                equations->impurities[node * spectrum->width + i]);
  return array_dot(spectrum->weight, parts, spectrum->size);
}

/* A ghost takes the medium of the node beside it. */
static int nearest_node(const FaceJumps *jumps, int x, int y) {
  const int *along = jumps->nodes.along;
  return lattice_node(&jumps->nodes.equations->space.mesh, 0,
                      x - 1 + (x == 0) - (x == along[0] - 1),
                      y - 1 + (y == 0) - (y == along[1] - 1));
}

static void invert_at(const FaceJumps *jumps, double shift, int node, double evening,
                      double *inverse) {
  const PlaneEquations *equations = jumps->nodes.equations;
  const ModeKernels *kernels = KERNEL_SELECT(mode_kernels, equations->space.simd);
  const ptrdiff_t count = jumps->modes->count;
  const double force = plane_force(equations, node / MAX_CELL_NODES);
  const double thinness = free_path(equations, shift, node) * (evening + 2 * force);
  double factors[LOCAL_TERM_COUNT] = {[SHIFTING] = shift,
                                      [GROWING] = equations->growth[node],
                                      [COLLIDING] = equations->medium.rate[node],
                                      [UPWINDING] = force,
                                      [LEAVING] = evening};
  for (LocalTerm term = 0; term < LOCAL_TERM_COUNT; term++)
    factors[term] *= 1 + thinness * thinness;
  array_zero(inverse, count * count);
  kernels->add_product(jumps->modes->local, count * count, LOCAL_TERM_COUNT, factors, inverse);
  inverse[count * count - 1] = 1;
  kernels->invert(inverse, count);
}

void face_jumps_factor(const FaceJumps *jumps, double shift) {
  double *inverse = jumps->inverses;
  for (int y = 0; y < jumps->nodes.along[1]; y++) {
    for (int x = 0; x < jumps->nodes.along[0]; x++) {
      const double evening = jumps->evening[0][x] + jumps->evening[1][y];
      if (evening == 0)
        continue;
      invert_at(jumps, shift, nearest_node(jumps, x, y), evening, inverse);
      inverse += (ptrdiff_t)jumps->modes->count * jumps->modes->count;
    }
  }
}

/* Between the values on both sides of each face across an axis, and their mean and their jump. */
static void transform(const FaceJumps *jumps, int axis, bool splits) {
  const Lattice *nodes = &jumps->nodes;
  const NodalMesh *mesh = &nodes->equations->space.mesh;
  const ptrdiff_t count = jumps->modes->count;
  for (int k = 0; k <= mesh->along[axis]; k++) {
    if (!is_inner(&nodes->equations->block, axis, k))
      continue;
    const double *face = mesh->face[axis] + k, share = (face[1] - face[0]) / (face[1] - face[-1]);
    for (int across = 0; across < nodes->along[1 - axis]; across++) {
      double *restrict before =
          jumps->values + lattice_site(nodes, axis, LINE_NODES * k, across) * count;
      double *restrict after =
          jumps->values + lattice_site(nodes, axis, LINE_NODES * k + 1, across) * count;
      for (int j = 0; j < count; j++) {
        const double jump = splits ? before[j] - after[j] : after[j];
        before[j] += (splits ? -share : share) * jump;
        after[j] = splits ? jump : before[j] - jump;
      }
    }
  }
}

void face_jumps_solve(const FaceJumps *jumps) {
  const ModeKernels *kernels = KERNEL_SELECT(mode_kernels, jumps->nodes.equations->space.simd);
  const ptrdiff_t count = jumps->modes->count;
  const double *inverse = jumps->inverses;
  double *own = jumps->values;
  lattice_lay_ghosts(&jumps->nodes, count, jumps->values);
  for (int axis = 0; axis < MAX_AXES_OF_SPACE; axis++)
    transform(jumps, axis, true);
  for (int y = 0; y < jumps->nodes.along[1]; y++) {
    for (int x = 0; x < jumps->nodes.along[0]; x++, own += count) {
      double residual[MAX_MODES];
      array_copy(residual, own, count);
      array_zero(own, count);
      if (jumps->evening[0][x] + jumps->evening[1][y] == 0)
        continue;
      kernels->add_product(inverse, count, count, residual, own);
      inverse += count * count;
    }
  }
  for (int axis = 0; axis < MAX_AXES_OF_SPACE; axis++)
    transform(jumps, axis, false);
}
