/* The checkpoint of two dimensions goes between a state and a file one row of cells at a time, so
 * that no process holds the whole of it. Each call gives its CRC-32. */
#ifndef ARKBOLT_IO_RESULT_CHECKPOINT_ROWS_H
#define ARKBOLT_IO_RESULT_CHECKPOINT_ROWS_H

#include "io/result/record.h"

/* A member of a team that has no file passes NULL for the places. Returns a NetCDF status. */
int checkpoint_write_rows(const layout *places, size_t slot, const source *from, N_Vector state,
                          double *checksum);

/* Sets the state to `factor` times it, unless that is NULL. False if it cannot be read, or is not
 * finite. */
bool checkpoint_read_rows(const layout *places, size_t slot, const source *from, double factor,
                          N_Vector state, double *checksum);

#endif
