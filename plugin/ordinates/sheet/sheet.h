/* A plane device on its mesh: the doping, and the contacts on its walls. A continuous quadratic is
 * held at the points, where the nodes of neighbouring cells meet. Every process has all of it. */
#ifndef ARKBOLT_ORDINATES_SHEET_SHEET_H
#define ARKBOLT_ORDINATES_SHEET_SHEET_H

#include "ordinates/phase/nodal_mesh.h"
#include "ordinates/sheet/graded_axis.h"

enum { WALLS = 4, NO_ELECTRODE = -1 };

/* A node under a contact. */
typedef struct Covered {
  int electrode, node;
  double area;
} Covered;

typedef struct Sheet {
  Pool pool;
  const arkbolt_problem *problem;
  NodalMesh mesh;
  int nodes, points;

  /* [node] */
  int *point;
  double *volume, *doping;

  int *electrode[WALLS]; /* [cell along the wall] */
  int covered_count;
  Covered *covered;

  /* [point] */
  double *point_volume;
  int *conductor;  /* the contact that fixes its potential */
  double *emitted; /* and the density which that emits */

  double reference; /* the density at a potential of 0 and no voltage: the first contact's */
} Sheet;

/* Resolves the problem's cells. Destroy it whatever the status. */
arkbolt_status sheet_plan(Sheet *sheet, arkbolt_problem *problem, arkbolt_error *error);
arkbolt_status sheet_fill(Sheet *sheet, arkbolt_error *error);
void sheet_destroy(Sheet *sheet);

static inline int sheet_points_along(const NodalMesh *mesh, int axis) {
  return 2 * mesh->along[axis] + 1;
}

/* The node with these places among all the nodes along an axis, and across it. */
static inline int lattice_node(const NodalMesh *mesh, int axis, int along, int across) {
  const int x = axis == 0 ? along : across, y = axis == 0 ? across : along;
  return (y / LINE_NODES * mesh->along[0] + x / LINE_NODES) * MAX_CELL_NODES +
         y % LINE_NODES * LINE_NODES + x % LINE_NODES;
}

static inline int wall_length(const NodalMesh *mesh, arkbolt_side side) {
  return LINE_NODES * mesh->along[1 - side_axis(side)];
}

static inline int node_on_wall(const NodalMesh *mesh, arkbolt_side side, int place) {
  const int axis = side_axis(side);
  return lattice_node(mesh, axis, side_end(side) * (LINE_NODES * mesh->along[axis] - 1), place);
}

/* The first node of the line along an axis through a node. */
static inline int line_start(int axis, int node) {
  return node - nodal_node_place(axis, node % MAX_CELL_NODES) * nodal_node_step(axis);
}

/* A node on a face lies just within its cell. */
arkbolt_point sheet_place(const NodalMesh *mesh, int node);

/* Writes at each node a function's integral times the node's polynomial, over that of the
 * polynomial alone. So what lies between the nodes is kept. */
void sheet_project(const NodalMesh *mesh, const arkbolt_function *function, double t,
                   double *values);

#endif
