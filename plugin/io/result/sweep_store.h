/* A sweep, and the storing of its cases. Their grids are known only as they come, so the file is
 * written anew whenever one does not fit. */
#ifndef ARKBOLT_IO_RESULT_SWEEP_STORE_H
#define ARKBOLT_IO_RESULT_SWEEP_STORE_H

#include "io/result/sweep_layout.h"

enum { ASSIGNMENT_BYTES = 256 };

struct arkbolt_sweep {
  int is_mute; /* another member of a team has the file */
  dataset file;
  sweep_layout layout;
  const arkbolt_api *api;
  arkbolt_input *input; /* its own copy */
  case_list cases;
  field_set fields;
  size_t described; /* the case that the stored problem states */
  int has_case;     /* a complete one */
  record grid;      /* of a shared layout */
  char methods[NAME_LIST_BYTES], splittings[NAME_LIST_BYTES];
};

/* A case's value of each key. */
const double *sweep_values(const arkbolt_sweep *sweep, size_t position);

/* Sets the sweep's input to a case. */
arkbolt_status sweep_select(arkbolt_sweep *sweep, size_t position, arkbolt_error *error);

/* Creates a file with no case run. The caller closes it whatever the status. */
arkbolt_status sweep_begin_file(arkbolt_sweep *sweep, const char *path, sweep_shape shape,
                                dataset *file, sweep_layout *created, arkbolt_error *error);

/* Stores the sweep's lists of methods and splittings. */
void sweep_name_solvers(const arkbolt_sweep *sweep, dataset *file);

/* Writes a case, marks it complete and syncs the file. */
arkbolt_status sweep_store(arkbolt_sweep *sweep, size_t position, const record *data,
                           const warning_names *names, arkbolt_error *error);

/* Adds the complete cases of the file at `path`, and its warnings. */
arkbolt_status sweep_resume(arkbolt_sweep *sweep, const char *path, arkbolt_error *error);

#endif
