/* A tensor mesh of discontinuous quadratics, each held at its three Lobatto nodes along every axis.
 * The first axis changes fastest, among the cells and among a cell's nodes. */
#ifndef ARKBOLT_ORDINATES_PHASE_NODAL_MESH_H
#define ARKBOLT_ORDINATES_PHASE_NODAL_MESH_H

#include "ordinates/phase/directions.h"
#include <stddef.h>

enum { LINE_NODES = 3, LAST_NODE = LINE_NODES - 1, MAX_CELL_NODES = LINE_NODES * LINE_NODES };

/* On a cell of width 1: the nodes' weights, and the slope at each node from the values at all. */
static const double NODE_WEIGHT[LINE_NODES] = {1. / 6, 2. / 3, 1. / 6};
static const double NODE_SLOPE[LINE_NODES][LINE_NODES] = {{-3, 4, -1}, {-1, 0, 1}, {1, -4, 3}};

/* A jump across a face acts on the node beside it, over that node's weight. */
static const double LIFT = 6;

/* With no axis it is a uniform material: one cell of one node. It owns nothing. */
typedef struct NodalMesh {
  int axes;
  int along[MAX_AXES_OF_SPACE]; /* cells; 1 on an axis that it lacks */
  const double *face[MAX_AXES_OF_SPACE];
} NodalMesh;

static inline int nodal_cells(const NodalMesh *mesh) {
  return mesh->along[0] * mesh->along[1];
}

static inline int nodal_cell_nodes(const NodalMesh *mesh) {
  return mesh->axes == 0 ? 1 : mesh->axes == 1 ? LINE_NODES : MAX_CELL_NODES;
}

static inline ptrdiff_t nodal_nodes(const NodalMesh *mesh) {
  return (ptrdiff_t)nodal_cells(mesh) * nodal_cell_nodes(mesh);
}

/* Between neighbours along an axis: among the cells, and among a cell's nodes. */
static inline int nodal_cell_step(const NodalMesh *mesh, int axis) {
  return axis == 0 ? 1 : mesh->along[0];
}

static inline int nodal_node_step(int axis) {
  return axis == 0 ? 1 : LINE_NODES;
}

/* The place along an axis of a cell, and of a node within its cell. */
static inline int nodal_cell_place(const NodalMesh *mesh, int axis, int cell) {
  return cell / nodal_cell_step(mesh, axis) % mesh->along[axis];
}

static inline int nodal_node_place(int axis, int node) {
  return node / nodal_node_step(axis) % LINE_NODES;
}

static inline double nodal_width(const NodalMesh *mesh, int axis, int cell) {
  const double *face = mesh->face[axis] + nodal_cell_place(mesh, axis, cell);
  return face[1] - face[0];
}

/* A node's share of its cell. */
static inline double nodal_share(const NodalMesh *mesh, int node) {
  double share = 1;
  for (int axis = 0; axis < mesh->axes; axis++)
    share *= NODE_WEIGHT[nodal_node_place(axis, node)];
  return share;
}

/* The mean over a cell of values at all the nodes. */
static inline double nodal_mean(const NodalMesh *mesh, const double *values, int cell) {
  const int count = nodal_cell_nodes(mesh);
  double mean = 0;
  for (int node = 0; node < count; node++)
    mean += nodal_share(mesh, node) * values[(ptrdiff_t)cell * count + node];
  return mean;
}

/* The three polynomials at s, from 0 to 1 across the cell. */
static inline void nodal_basis(double s, double value[LINE_NODES]) {
  value[0] = (2 * s - 1) * (s - 1);
  value[1] = 4 * s * (1 - s);
  value[2] = s * (2 * s - 1);
}

#endif
