/* The Jacobian of the implicit side, as rows of dense blocks. The terms are linear in the state
 * for a given field, so the kernels themselves give its exact entries, on a mesh of a few cells. */
#ifndef ARKBOLT_MODEL_JACOBIAN_H
#define ARKBOLT_MODEL_JACOBIAN_H

#include "model/system.h"

/* The unknowns of a cell that a Jacobian covers. PART_COUPLED adds the potential at the cell's
 * right face, with Poisson's equation as its row. */
typedef enum Part { PART_EVEN, PART_ODD, PART_ALL, PART_COUPLED } Part;

/* The matrix shift I - scale J. */
typedef struct Pencil {
  double shift, scale;
} Pencil;

/* Up to MAX_REACH kinds of row at each wall, and the interior's. */
enum { ROW_KINDS = 2 * MAX_REACH + 1 };

typedef struct RowKernel RowKernel;

/* A row is 2 reach + 1 column-major blocks, from the cell `reach` to the left onwards. */
typedef struct Jacobian {
  System *system;
  const RowKernel *kernel;
  Part part;
  unsigned terms;
  int first, unknowns; /* the part's place in a cell of the state */
  int size, reach;     /* of a block, and in cells */
  ptrdiff_t height, block_entries, row_entries;
  double stiffness; /* at which these were found: */
  double *base, *by_field, *by_tilt;
  bool tilted[ROW_KINDS][2 * MAX_REACH + 1]; /* the blocks of by_tilt that are not zero */
  double *source_slope;
  const double *state; /* where it is linearised; must stay put while rows are read */
  double *row;         /* work space */
  unsigned char *pattern;
} Jacobian;

/* False if memory runs out. */
bool jacobian_create(Jacobian *jacobian, System *system, Part part);
void jacobian_destroy(Jacobian *jacobian);

/* Whether it is the same at every time and state, and exact. */
bool jacobian_is_constant(const Jacobian *jacobian);

/* Linearises. The rows hold until the system is next evaluated. */
bool jacobian_update(Jacobian *jacobian, double t, const double *state);

/* Whether all rows away from the walls are the same. */
bool jacobian_is_uniform(const Jacobian *jacobian);

struct RowKernel {
  void (*write)(const Jacobian *jacobian, Pencil pencil, int cell, double *row);
};

KERNEL_DECLARE(RowKernel, row_kernel);

/* Writes a row of the pencil. Blocks beyond an end that is not periodic are zero. */
static inline void jacobian_row(const Jacobian *jacobian, Pencil pencil, int cell, double *row) {
  jacobian->kernel->write(jacobian, pencil, cell, row);
}

/* The cell `offset` away, or -1 beyond the mesh. */
static inline int jacobian_neighbour(const Jacobian *jacobian, int cell, int offset) {
  const Mesh *mesh = &jacobian->system->scheme.mesh;
  const int neighbour = cell + offset;
  if (neighbour >= 0 && neighbour < mesh->cells)
    return neighbour;
  return mesh_is_periodic(mesh) ? (neighbour + mesh->cells) % mesh->cells : -1;
}

static inline int jacobian_row_kind(const Jacobian *jacobian, int cell) {
  const Mesh *mesh = &jacobian->system->scheme.mesh;
  if (mesh_is_periodic(mesh) || (cell >= MAX_REACH && cell < mesh->cells - MAX_REACH))
    return MAX_REACH;
  return cell < MAX_REACH ? cell : ROW_KINDS - (mesh->cells - cell);
}

/* Calls `visit` for each entry that can be non-zero, by rows, with ascending columns. */
typedef void Visitor(void *context, ptrdiff_t row, ptrdiff_t column, double value);
void jacobian_visit(const Jacobian *jacobian, Pencil pencil, Visitor *visit, void *context);

ptrdiff_t jacobian_entries(const Jacobian *jacobian);

/* In probe.c: fills base, by_field, by_tilt, tilted and pattern. */
void jacobian_probe(Jacobian *jacobian);

#endif
