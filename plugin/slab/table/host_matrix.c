/* The Jacobian in a host's matrix. */
#include "slab/table/entries.h"

#include <sunmatrix/sunmatrix_band.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>

static Jacobian *exported_jacobian(Slab *slab) {
  if (!slab->exported.system && !jacobian_create(&slab->exported, &slab->system, PART_ALL)) {
    jacobian_destroy(&slab->exported);
    return NULL;
  }
  return &slab->exported;
}

SUNMatrix slab_jacobian_create(Discretisation *self) {
  const Jacobian *jacobian = exported_jacobian(slab_of(self));
  const sunindextype size = (sunindextype)system_of(self)->size;
  return jacobian ? SUNSparseMatrix(size, size, (sunindextype)jacobian_entries(jacobian), CSR_MAT,
                                    self->like->sunctx)
                  : NULL;
}

typedef struct Writer {
  SUNMatrix matrix;
  sunindextype entries;
  bool outside; /* an entry did not fit */
} Writer;

static void write_sparse(void *context, ptrdiff_t row, ptrdiff_t column, double value) {
  Writer *writer = context;
  SM_INDEXVALS_S(writer->matrix)[writer->entries] = (sunindextype)column;
  SM_DATA_S(writer->matrix)[writer->entries] = value;
  SM_INDEXPTRS_S(writer->matrix)[row + 1] = ++writer->entries;
}

static void write_band(void *context, ptrdiff_t row, ptrdiff_t column, double value) {
  Writer *writer = context;
  if (column - row > SM_UBAND_B(writer->matrix) || row - column > SM_LBAND_B(writer->matrix))
    writer->outside = true;
  else
    SM_ELEMENT_B(writer->matrix, row, column) = value;
}

static void write_dense(void *context, ptrdiff_t row, ptrdiff_t column, double value) {
  SM_ELEMENT_D(((Writer *)context)->matrix, row, column) = value;
}

/* NULL for a matrix that cannot hold the Jacobian. */
static Visitor *writer_for(SUNMatrix matrix, const Jacobian *jacobian) {
  const ptrdiff_t size = jacobian->system->size;
  const SUNMatrix_ID kind = SUNMatGetID(matrix);
  if (kind == SUNMATRIX_BAND && SM_COLUMNS_B(matrix) == size)
    return SUNMatZero(matrix) ? NULL : write_band;
  if (kind == SUNMATRIX_DENSE && SM_ROWS_D(matrix) == size && SM_COLUMNS_D(matrix) == size)
    return SUNMatZero(matrix) ? NULL : write_dense;
  if (kind != SUNMATRIX_SPARSE || SM_SPARSETYPE_S(matrix) != CSR_MAT || SM_ROWS_S(matrix) != size ||
      SM_COLUMNS_S(matrix) != size)
    return NULL;
  const sunindextype entries = (sunindextype)jacobian_entries(jacobian);
  if (SM_NNZ_S(matrix) < entries && SUNSparseMatrix_Reallocate(matrix, entries))
    return NULL;
  SM_INDEXPTRS_S(matrix)[0] = 0;
  return write_sparse;
}

bool slab_jacobian(Discretisation *self, double t, N_Vector state, SUNMatrix matrix) {
  Jacobian *rows = exported_jacobian(slab_of(self));
  if (!rows || !jacobian_update(rows, t, vector_data(state)))
    return false;
  Visitor *write = writer_for(matrix, rows);
  if (!write)
    return false;
  Writer writer = {.matrix = matrix};
  jacobian_visit(rows, (Pencil){0, -1}, write, &writer);
  return !writer.outside;
}
