/* A verified result file, open for its records to be copied. */
#ifndef ARKBOLT_IO_RESULT_RESTART_H
#define ARKBOLT_IO_RESULT_RESTART_H

#include "io/result/record.h"

/* Attributes of the checkpoint: the units of its even and its odd half, in those of the file. */
#define CHECKPOINT_DENSITY_SCALE "density_scale"
#define CHECKPOINT_FLUX_SCALE "flux_scale"

struct arkbolt_restart {
  dataset file;
  layout places;
  source from;
  N_Vector state;                 /* that it has set */
  size_t records;                 /* the whole ones */
  double even_factor, odd_factor; /* from the old model's scales to the new one's */
  double error_density, error_flux;
  warning_lines warnings;
  char note[1024];
};

/* Reads a record into the fields that `data` has, with NaN for what the file does not hold. The
 * checkpoint is one of the new model. */
arkbolt_status restart_record(const arkbolt_restart *restart, size_t position, record *data,
                              arkbolt_error *error);

#endif
