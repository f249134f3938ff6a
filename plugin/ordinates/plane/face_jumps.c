#include "ordinates/plane/face_jumps.h"

#include "base/lapack.h"

FaceJumps face_jumps_in(Pool *pool, const PlaneEquations *equations, const SlowModes *modes) {
  return (FaceJumps){equations, modes,
                     pool_array(pool, (ptrdiff_t)equations->nodes * modes->count * modes->count)};
}

static double force_at(const PlaneEquations *equations, int node) {
  const int cell = node / MAX_CELL_NODES;
  return hypot(equations->medium.force[0][cell], equations->medium.force[1][cell]);
}

void local_terms(const PlaneEquations *equations, const SlowModes *modes, double shift, int node,
                 ModeBlock terms) {
  const double force = force_at(equations, node);
  for (int i = 0; i < modes->count; i++)
    for (int j = 0; j < modes->count; j++)
      terms[i][j] = (i == j) * shift - (i + j == 0) * equations->growth[node] +
                    equations->medium.rate[node] * modes->collisions[i][j] +
                    force * modes->upwinding[i][j];
}

/* The rate at which electrons of unit speed even out the jumps that a node of the sheet holds. */
static double evening_rate(const NodalMesh *mesh, int node) {
  const int cell = node / MAX_CELL_NODES;
  double rate = 0;
  for (int axis = 0; axis < MAX_AXES_OF_SPACE; axis++)
    if (nodal_node_place(axis, node % MAX_CELL_NODES) == 0 &&
        nodal_cell_place(mesh, axis, cell) > 0)
      rate += LIFT / 4 *
              (1 / nodal_width(mesh, axis, cell) +
               1 / nodal_width(mesh, axis, cell - nodal_cell_step(mesh, axis)));
  return rate;
}

static double free_path(const PlaneEquations *equations, double shift, int node) {
  const Spectrum *spectrum = equations->space.spectrum;
  double path = 0;
  for (int i = 0; i < spectrum->size; i++)
    path += spectrum->weight[i] * spectrum->speed[i] * spectrum->maxwellian[i] /
            (shift + equations->medium.rate[node] * spectrum->loss[i] +
             equations->impurities[node * spectrum->width + i]);
  return path;
}

void face_jumps_factor(const FaceJumps *jumps, double shift) {
  const PlaneEquations *equations = jumps->equations;
  const int count = jumps->modes->count, height = MAX_MODES;
  array_zero(jumps->inverses, (ptrdiff_t)equations->nodes * count * count);
  for (int node = 0; node < equations->nodes; node++) {
    const double rate = evening_rate(&equations->sheet->mesh, whole_node(&equations->block, node));
    if (rate == 0)
      continue;
    const double thinness =
        free_path(equations, shift, node) * (rate + 2 * force_at(equations, node));
    double *inverse = jumps->inverses + (ptrdiff_t)node * count * count;
    ModeBlock terms;
    int pivots[MAX_MODES];
    local_terms(equations, jumps->modes, shift, node, terms);
    for (int i = 0; i < count; i++) {
      inverse[i * count + i] = 1 / (1 + thinness * thinness);
      for (int j = 0; j < count; j++)
        terms[i][j] += rate * jumps->modes->speed[i][j];
    }
    dgesv_(&count, &count, terms[0], &height, pivots, inverse, &count, &(int){0});
  }
}

/* Between the values on both sides of each face across an axis, and their mean and their jump. */
static void transform(const FaceJumps *jumps, int axis, bool splits, double *values) {
  const NodalMesh *mesh = &jumps->equations->sheet->mesh;
  const ptrdiff_t block = jumps->modes->count + 1;
  for (int cell = 1; cell < mesh->along[axis]; cell++) {
    const double *face = mesh->face[axis] + cell,
                 share = (face[1] - face[0]) / (face[1] - face[-1]);
    for (int across = 0; across < LINE_NODES * mesh->along[1 - axis]; across++) {
      double *before = values + lattice_node(mesh, axis, LINE_NODES * cell - 1, across) * block;
      double *after = values + lattice_node(mesh, axis, LINE_NODES * cell, across) * block;
      for (int j = 0; j < jumps->modes->count; j++) {
        const double jump = splits ? before[j] - after[j] : after[j];
        before[j] += (splits ? -share : share) * jump;
        after[j] = splits ? jump : before[j] - jump;
      }
    }
  }
}

void face_jumps_solve(const FaceJumps *jumps, double *values) {
  const PlaneEquations *equations = jumps->equations;
  const ptrdiff_t count = jumps->modes->count, block = count + 1;
  for (int axis = 0; axis < MAX_AXES_OF_SPACE; axis++)
    transform(jumps, axis, true, values);
  for (int whole = 0; whole < equations->sheet->nodes; whole++) {
    const int cell = own_cell(&equations->block, whole / MAX_CELL_NODES);
    const ptrdiff_t node = cell * MAX_CELL_NODES + whole % MAX_CELL_NODES;
    double residual[MAX_MODES], *own = values + whole * block;
    array_copy(residual, own, count);
    array_zero(own, block);
    for (int i = 0; i < count && cell >= 0; i++)
      own[i] = array_dot(jumps->inverses + (node * count + i) * count, residual, count);
  }
  team_sum(equations->team, values, equations->sheet->nodes * block);
  for (int axis = 0; axis < MAX_AXES_OF_SPACE; axis++)
    transform(jumps, axis, false, values);
}
