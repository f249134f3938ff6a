/* A sparse matrix with a few unknowns at each point of a sheet, which couples the points of a cell.
 * SuperLU factors it, or SuperLU_DIST for a team. Neither pivots: the matrices are dissipative, and
 * the result is then free of the scales of the rows, which span many decades. */
#ifndef ARKBOLT_ORDINATES_SHEET_POINT_MATRIX_H
#define ARKBOLT_ORDINATES_SHEET_POINT_MATRIX_H

#include "base/team.h"
#include "ordinates/sheet/sheet.h"

typedef struct PointMatrix {
  Pool pool;
  const arkbolt_team *team;
  int width, height; /* in points */
  int block;         /* unknowns of a point */
  ptrdiff_t *first;  /* [points + 1]: of the blocks in a point's column */
  double *blocks;
  int *place;
  void *factors;
} PointMatrix;

/* Of zeros. False if memory runs out; destroy it in any case. */
bool point_matrix_create(PointMatrix *matrix, const NodalMesh *mesh, int block,
                         const arkbolt_team *team);
void point_matrix_destroy(PointMatrix *matrix);

void point_matrix_clear(PointMatrix *matrix);

/* Adds up what the members of its team have filled. */
void point_matrix_unite(PointMatrix *matrix);

/* The block of two points of one cell, by rows. */
double *point_matrix_at(const PointMatrix *matrix, int row, int column);

/* False if it is singular, or memory runs out. */
bool point_matrix_factor(PointMatrix *matrix);

/* In place. */
void point_matrix_solve(const PointMatrix *matrix, double *values);

/* About what a matrix and its factors take. */
double point_matrix_bytes(double points, int block, int ranks);

#endif
