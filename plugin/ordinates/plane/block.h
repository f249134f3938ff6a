/* The cells of a sheet that one member of a team holds, with all of momentum. */
#ifndef ARKBOLT_ORDINATES_PLANE_BLOCK_H
#define ARKBOLT_ORDINATES_PLANE_BLOCK_H

#include "base/team.h"
#include "ordinates/sheet/sheet.h"

enum { NO_RANK = -1 };

typedef struct CellBlock {
  NodalMesh mesh;
  int first[MAX_AXES_OF_SPACE]; /* the places of its first cell */
  int row;                      /* the cells in a row of the sheet */
  int neighbour[WALLS];         /* the rank beyond each side */
} CellBlock;

/* The cut with the shortest faces. It has no cells if the ranks cannot share the mesh. */
CellBlock block_of(const NodalMesh *whole, int rank, int ranks);

/* From the block's numbers to the sheet's. */
static inline int whole_cell(const CellBlock *block, int cell) {
  const int along = block->mesh.along[0];
  return (block->first[1] + cell / along) * block->row + block->first[0] + cell % along;
}

static inline int whole_node(const CellBlock *block, int node) {
  return whole_cell(block, node / MAX_CELL_NODES) * MAX_CELL_NODES + node % MAX_CELL_NODES;
}

/* And back; -1 for another block's. */
int own_cell(const CellBlock *block, int cell);

#endif
