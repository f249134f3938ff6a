/* A mesh of equal or graded cells. Face i is the left face of cell i. */
#ifndef ARKBOLT_MESH_MESH_H
#define ARKBOLT_MESH_MESH_H

#include "mesh/breakpoints.h"

enum { LEFT, RIGHT };

/* The weights of the two differences between three cells. */
typedef struct Slope {
  double behind, ahead;
} Slope;

/* It owns nothing, so a copy may be varied. */
typedef struct Mesh {
  int cells;
  double x_min, x_max, length;
  double dx; /* the narrowest cell */
  arkbolt_boundary end[2];
  const double *face, *width;               /* NULL for equal cells */
  const double *slope_behind, *slope_ahead; /* the same */
  const Breakpoints *breakpoints;           /* may be NULL */
} Mesh;

/* Equal cells. */
static inline Mesh mesh_of(const arkbolt_problem *problem) {
  const double length = problem->x_max - problem->x_min;
  return (Mesh){.cells = problem->cells,
                .x_min = problem->x_min,
                .x_max = problem->x_max,
                .length = length,
                .dx = length / problem->cells,
                .end = {problem->left, problem->right}};
}

static inline bool mesh_is_graded(const Mesh *mesh) {
  return mesh->face != NULL;
}

static inline double mesh_face(const Mesh *mesh, int face) {
  if (mesh_is_graded(mesh))
    return mesh->face[face];
  return face == mesh->cells ? mesh->x_max : mesh->x_min + mesh->length * face / mesh->cells;
}

static inline double mesh_width(const Mesh *mesh, int cell) {
  return mesh_is_graded(mesh) ? mesh->width[cell] : mesh->dx;
}

static inline double mesh_centre(const Mesh *mesh, int cell) {
  if (mesh_is_graded(mesh))
    return (mesh->face[cell] + mesh->face[cell + 1]) / 2;
  return mesh->x_min + mesh->length * (cell + 0.5) / mesh->cells;
}

static inline bool mesh_is_periodic(const Mesh *mesh) {
  return mesh->end[LEFT] == ARKBOLT_BOUNDARY_PERIODIC;
}

static inline bool mesh_has_inflow(const Mesh *mesh) {
  return mesh->end[LEFT] == ARKBOLT_BOUNDARY_INFLOW || mesh->end[RIGHT] == ARKBOLT_BOUNDARY_INFLOW;
}

/* The cell that a ghost copies: its periodic or its mirror image. */
static inline int mesh_image(const Mesh *mesh, int cell) {
  if (cell >= 0 && cell < mesh->cells)
    return cell;
  if (mesh_is_periodic(mesh))
    return cell < 0 ? cell + mesh->cells : cell - mesh->cells;
  return cell < 0 ? -1 - cell : 2 * mesh->cells - 1 - cell;
}

/* The rise across the middle cell of the parabola through three means, from their widths. */
static inline Slope mesh_slope_between(double left, double own, double right) {
  const double share = own / (left + own + right);
  return (Slope){share * (own + 2 * right) / (left + own),
                 share * (own + 2 * left) / (own + right)};
}

/* Beyond an end it takes a ghost. */
static inline Slope mesh_slope(const Mesh *mesh, int cell) {
  return mesh_is_graded(mesh) ? (Slope){mesh->slope_behind[cell], mesh->slope_ahead[cell]}
                              : (Slope){0.5, 0.5};
}

/* The parabola through a cell and its two nearest within the domain, in the cell's own s from -1/2
 * to 1/2: the weights of the differences around `middle` in the coefficients of s and of s^2. */
typedef struct Fit {
  int middle;
  Slope slope, curvature;
} Fit;

static inline Fit mesh_fit(const Mesh *mesh, int cell) {
  const int middle = cell == 0 ? 1 : cell == mesh->cells - 1 ? cell - 1 : cell;
  const double own = mesh_width(mesh, cell), centre = mesh_width(mesh, middle);
  const double left = mesh_width(mesh, middle - 1), right = mesh_width(mesh, middle + 1);
  const double bend = 3 * own * own / (left + centre + right);
  const Slope curvature = {-bend / (left + centre), bend / (centre + right)};
  const Slope slope = mesh_slope(mesh, middle);
  const double away = (cell - middle) * (own + centre) / own;
  return (Fit){middle,
               {slope.behind * own / centre + away * curvature.behind,
                slope.ahead * own / centre + away * curvature.ahead},
               curvature};
}

/* `u` points at the middle cell's value. */
static inline double slope_of(Slope slope, const double *u, ptrdiff_t stride) {
  return slope.behind * (u[0] - u[-stride]) + slope.ahead * (u[stride] - u[0]);
}

/* The integral of values that are `stride` apart. */
static inline double mesh_integral(const Mesh *mesh, const double *values, ptrdiff_t stride) {
  double sum = 0;
  for (int i = 0; i < mesh->cells; i++)
    sum += values[i * stride] * (mesh_is_graded(mesh) ? mesh->width[i] : 1);
  return mesh_is_graded(mesh) ? sum : sum * mesh->dx;
}

#endif
