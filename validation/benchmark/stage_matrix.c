#include "stage_matrix.h"

#include "integrate/model.h"
#include "slab/solve/factors.h"

static void store_entry(void *context, ptrdiff_t row, ptrdiff_t column, double value) {
  StageMatrix *matrix = context;
  matrix->columns[matrix->entries] = (sunindextype)column;
  matrix->values[matrix->entries] = value;
  matrix->starts[row + 1] = (sunindextype)++matrix->entries;
}

bool stage_matrix_create(StageMatrix *matrix, const Run *run) {
  System *system = system_of(run->model->on);
  Jacobian *jacobian = &matrix->jacobian;
  if (!jacobian_create(jacobian, system, whole_part(system)))
    return false;
  matrix->block = jacobian->size;
  matrix->unknowns = jacobian->unknowns;
  matrix->order = (ptrdiff_t)system->problem.cells * jacobian->size;
  const size_t entries = (size_t)jacobian_entries(jacobian);
  matrix->starts = calloc((size_t)matrix->order + 1, sizeof *matrix->starts);
  matrix->columns = malloc(entries * sizeof *matrix->columns);
  matrix->values = malloc(entries * sizeof *matrix->values);
  return matrix->starts && matrix->columns && matrix->values &&
         stage_matrix_update(matrix, 0, N_VGetArrayPointer(run->state));
}

void stage_matrix_destroy(StageMatrix *matrix) {
  jacobian_destroy(&matrix->jacobian);
  free(matrix->starts);
  free(matrix->columns);
  free(matrix->values);
}

bool stage_matrix_update(StageMatrix *matrix, double t, const double *state) {
  if (!jacobian_update(&matrix->jacobian, t, state))
    return false;
  matrix->entries = 0;
  jacobian_visit(&matrix->jacobian, (Pencil){0, 1}, store_entry, matrix);
  return true;
}

void stage_matrix_write(const StageMatrix *matrix, Pencil pencil, double *values) {
  for (ptrdiff_t row = 0; row < matrix->order; row++) {
    const Pencil own = row % matrix->block < matrix->unknowns ? pencil : (Pencil){0, 1};
    for (sunindextype entry = matrix->starts[row]; entry < matrix->starts[row + 1]; entry++)
      values[entry] =
          (matrix->columns[entry] == row ? own.shift : 0) + own.scale * matrix->values[entry];
  }
}

void stage_matrix_spread(const StageMatrix *matrix, const double *state, double *spread) {
  for (ptrdiff_t at = 0; at < matrix->order; at += matrix->block, state += matrix->unknowns) {
    spread[at + matrix->block - 1] = 0;
    array_copy(spread + at, state, matrix->unknowns);
  }
}

void stage_matrix_gather(const StageMatrix *matrix, const double *spread, double *state) {
  for (ptrdiff_t at = 0; at < matrix->order; at += matrix->block, state += matrix->unknowns)
    array_copy(state, spread + at, matrix->unknowns);
}
