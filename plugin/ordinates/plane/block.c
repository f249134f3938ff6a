#include "ordinates/plane/block.h"

/* The number of parts along x; 0 if no cut fits. */
static int best_columns(const NodalMesh *whole, int ranks) {
  int best = 0;
  double shortest = INFINITY;
  for (int columns = 1; columns <= ranks && columns <= whole->along[0]; columns++) {
    const int rows = ranks / columns;
    const double faces = (columns - 1.0) * whole->along[1] + (rows - 1.0) * whole->along[0];
    if (rows * columns == ranks && rows <= whole->along[1] && faces <= shortest) {
      best = columns;
      shortest = faces;
    }
  }
  return best;
}

CellBlock block_of(const NodalMesh *whole, int rank, int ranks) {
  const int columns = best_columns(whole, ranks);
  CellBlock block = {.mesh.axes = whole->axes, .row = whole->along[0]};
  for (int axis = 0; axis < MAX_AXES_OF_SPACE && columns > 0; axis++) {
    const int parts = axis == 0 ? columns : ranks / columns, step = axis == 0 ? 1 : columns;
    const int part = rank / step % parts;
    block.first[axis] = (int)share_start(whole->along[axis], part, parts);
    block.mesh.along[axis] =
        (int)share_start(whole->along[axis], part + 1, parts) - block.first[axis];
    block.mesh.face[axis] = whole->face[axis] + block.first[axis];
    block.neighbour[side_of(axis, 0)] = part > 0 ? rank - step : NO_RANK;
    block.neighbour[side_of(axis, 1)] = part + 1 < parts ? rank + step : NO_RANK;
  }
  return block;
}

int own_cell(const CellBlock *block, int cell) {
  const int x = cell % block->row - block->first[0], y = cell / block->row - block->first[1];
  return x >= 0 && x < block->mesh.along[0] && y >= 0 && y < block->mesh.along[1]
             ? y * block->mesh.along[0] + x
             : -1;
}
