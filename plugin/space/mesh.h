/* A uniform mesh. Face i is the left face of cell i. */
#ifndef ARKBOLT_SPACE_MESH_H
#define ARKBOLT_SPACE_MESH_H

#include <arkbolt/problem.h>
#include <stdbool.h>

enum { LEFT, RIGHT };

typedef struct Mesh {
  int cells;
  double x_min, x_max, length, dx;
  arkbolt_boundary end[2];
} Mesh;

static inline Mesh mesh_of(const arkbolt_problem *problem) {
  const double length = problem->x_max - problem->x_min;
  return (Mesh){problem->cells, problem->x_min,          problem->x_max,
                length,         length / problem->cells, {problem->left, problem->right}};
}

static inline double mesh_face(const Mesh *mesh, int face) {
  return face == mesh->cells ? mesh->x_max : mesh->x_min + mesh->length * face / mesh->cells;
}

static inline double mesh_centre(const Mesh *mesh, int cell) {
  return mesh->x_min + mesh->length * (cell + 0.5) / mesh->cells;
}

static inline bool mesh_is_periodic(const Mesh *mesh) {
  return mesh->end[LEFT] == ARKBOLT_BOUNDARY_PERIODIC;
}

static inline bool mesh_has_inflow(const Mesh *mesh) {
  return mesh->end[LEFT] == ARKBOLT_BOUNDARY_INFLOW || mesh->end[RIGHT] == ARKBOLT_BOUNDARY_INFLOW;
}

#endif
