#include "io/result/checkpoint_rows.h"

#include <errno.h>
#include <stdlib.h>

int checkpoint_write_rows(const layout *places, size_t slot, const source *from, N_Vector state,
                          double *checksum) {
  const grid_size grid = grid_size_of(from->api, from->model);
  const size_t count[] = {1, 1, grid.cells, grid.unknowns}, length = grid.cells * grid.unknowns;
  double *const values = malloc(length * sizeof *values);
  int code = values ? NC_NOERR : ENOMEM;
  *checksum = 0;
  for (size_t row = 0; values && row < grid.rows; row++) {
    (void)from->api->get_row(from->model, (int)row, state, values, NULL);
    *checksum = checksum_add(*checksum, values, length);
    if (places && code == NC_NOERR)
      code = nc_put_vara_double(places->file, places->variables[FIELD_CHECKPOINT],
                                (size_t[]){slot, row, 0, 0}, count, values);
  }
  free(values);
  return code;
}

bool checkpoint_read_rows(const layout *places, size_t slot, const source *from, double factor,
                          N_Vector state, double *checksum) {
  const grid_size grid = grid_size_of(from->api, from->model);
  const size_t count[] = {1, 1, grid.cells, grid.unknowns}, length = grid.cells * grid.unknowns;
  double *const values = malloc(length * sizeof *values);
  bool is_read = values != NULL;
  *checksum = 0;
  for (size_t row = 0; is_read && row < grid.rows; row++) {
    if (nc_get_vara_double(places->file, places->variables[FIELD_CHECKPOINT],
                           (size_t[]){slot, row, 0, 0}, count, values) != NC_NOERR) {
      is_read = false;
      break;
    }
    *checksum = checksum_add(*checksum, values, length);
    for (size_t k = 0; k < length; k++)
      values[k] *= factor;
    is_read =
        !state || from->api->set_row(from->model, (int)row, values, state, NULL) == ARKBOLT_OK;
  }
  free(values);
  return is_read;
}
