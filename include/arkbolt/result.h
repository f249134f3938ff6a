/* Result files. Part of libarkbolt-io: see <arkbolt/io.h>. */
#ifndef ARKBOLT_RESULT_H
#define ARKBOLT_RESULT_H

#include <arkbolt/input.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The `format_version` of the NetCDF files that this version writes and reads. */
#define ARKBOLT_FORMAT_VERSION 1

/* Refuses all but a 64-bit classic NetCDF file whose header is sound and whose data are all there.
 * Call it before nc_open(), which can crash on a damaged header and reads a lost tail as zeros. */
ARKBOLT_EXPORT arkbolt_status arkbolt_file_check(const char *path, arkbolt_error *error);

enum { ARKBOLT_VARIABLE_RANK = 6 };

/* A variable of a result, such as "density", for one state. */
typedef struct arkbolt_variable {
  size_t size; /* set by the caller */
  int rank;
  size_t shape[ARKBOLT_VARIABLE_RANK];
  double *values; /* by rows, in the result's units; the caller frees them with free() */
} arkbolt_variable;

/* Computes one, with no file. `model` was built from `input`, and t is in the model's units. */
ARKBOLT_EXPORT arkbolt_status arkbolt_variable_get(const arkbolt_input *input,
                                                   const arkbolt_api *api, arkbolt_model *model,
                                                   const char *name, double t, N_Vector state,
                                                   arkbolt_variable *variable,
                                                   arkbolt_error *error);

/* An earlier result that a run continues. */
typedef struct arkbolt_restart arkbolt_restart;

/* Sets the grids and tolerances that `input` leaves open to those of the result at `path`. */
ARKBOLT_EXPORT arkbolt_status arkbolt_restart_adopt(const char *path, arkbolt_input *input,
                                                    arkbolt_error *error);

/* Refuses a file with a damaged header, or with other numbers of cells or velocities than `input`
 * names. It needs no model, and so is quick on any grid. */
ARKBOLT_EXPORT arkbolt_status arkbolt_restart_check(const char *path, const arkbolt_input *input,
                                                    arkbolt_error *error);

/* Verifies the file, and sets `state` and *t from its last whole record. `model` was built from
 * `input`. The caller destroys the restart, at any time after arkbolt_result_create(). */
ARKBOLT_EXPORT arkbolt_status arkbolt_restart_read(const char *path, arkbolt_input *input,
                                                   const arkbolt_api *api, arkbolt_model *model,
                                                   N_Vector state, double *t,
                                                   arkbolt_restart **restart, arkbolt_error *error);

/* What the user should be warned of, such as a changed problem, or NULL. */
ARKBOLT_EXPORT const char *arkbolt_restart_note(const arkbolt_restart *restart);

/* NULL is allowed. */
ARKBOLT_EXPORT void arkbolt_restart_destroy(arkbolt_restart *restart);

/* How a run ended: a file's `status`. */
typedef enum arkbolt_outcome {
  ARKBOLT_OUTCOME_COMPLETE,
  ARKBOLT_OUTCOME_INTERRUPTED,
  ARKBOLT_OUTCOME_FAILED
} arkbolt_outcome;

/* What a host has measured of a run. */
typedef struct arkbolt_verdict {
  size_t size;
  double error_density, error_flux; /* relative; NaN: not estimated */
  /* All that the user is told. They take the place of the input's and the model's warnings. */
  const arkbolt_warning *warnings;
  int warning_count;
  /* Of a sweep's case whose model has served others too; NULL: the model's totals. */
  const arkbolt_statistics *work;
} arkbolt_verdict;

/* A result file being written. Times are the model's; the file holds the input's units.
 * Ignore SIGXFSZ to see a file size limit as a failed write. */
typedef struct arkbolt_result arkbolt_result;

/* An old file at `path` stays until the new one has something to keep: a steady state, a record
 * other than the initial data, or the outcome `complete`. It is then replaced in one step. The
 * model must outlive the result. With a `restart`, which may be NULL and may come from `path`, the
 * file begins with the old records, the one restarted from included, and the totals carry on; a
 * steady run keeps none of them. */
ARKBOLT_EXPORT arkbolt_status arkbolt_result_create(const char *path, arkbolt_input *input,
                                                    const arkbolt_api *api, arkbolt_model *model,
                                                    const arkbolt_restart *restart,
                                                    arkbolt_result **result, arkbolt_error *error);

/* Appends a record and syncs it, with the model's statistics and warnings. `wall_seconds` counts
 * this run alone. A steady run writes one record, at t = 0. */
ARKBOLT_EXPORT arkbolt_status arkbolt_result_write(arkbolt_result *result, double t, N_Vector state,
                                                   double wall_seconds, arkbolt_error *error);

/* Stores and syncs a verdict, in the place of any earlier one. */
ARKBOLT_EXPORT arkbolt_status arkbolt_result_judge(arkbolt_result *result,
                                                   const arkbolt_verdict *verdict,
                                                   arkbolt_error *error);

/* Stores the outcome and frees the result, even if it fails. NULL is allowed. */
ARKBOLT_EXPORT arkbolt_status arkbolt_result_close(arkbolt_result *result, arkbolt_outcome outcome,
                                                   arkbolt_error *error);

/* A sweep's file being written. */
typedef struct arkbolt_sweep arkbolt_sweep;

enum { ARKBOLT_SWEEP_KEYS = 2, ARKBOLT_NAMES_BYTES = 192 };

/* Case i is the input with keys[k] set to values[i * key_count + k]. */
typedef struct arkbolt_sweep_plan {
  size_t size;
  int key_count;
  const char *keys[ARKBOLT_SWEEP_KEYS];
  int count;
  const double *values;
  /* NULL, or an earlier file of the same problem and keys, whose complete cases are taken over.
   * Each must be in the plan. */
  const char *restart;
  const arkbolt_team *team; /* NULL, or that of the models. Its first member alone has the file. */
} arkbolt_sweep_plan;

/* Begins a file whose cases may each have their own grid. An old file at `path` stays until this
 * one has a complete case. */
ARKBOLT_EXPORT arkbolt_status arkbolt_sweep_begin(const char *path, arkbolt_input *input,
                                                  const arkbolt_api *api,
                                                  const arkbolt_sweep_plan *plan,
                                                  arkbolt_sweep **sweep, arkbolt_error *error);

/* The same for one key, with no restart. */
ARKBOLT_EXPORT arkbolt_status arkbolt_sweep_create(const char *path, arkbolt_input *input,
                                                   const arkbolt_api *api, const char *key,
                                                   int count, const double *values,
                                                   arkbolt_sweep **sweep, arkbolt_error *error);

/* Stores and syncs the last record of a case, in any order of cases. A NULL `model` marks the case
 * as failed. */
ARKBOLT_EXPORT arkbolt_status arkbolt_sweep_write(arkbolt_sweep *sweep, int index,
                                                  arkbolt_model *model, double t, N_Vector state,
                                                  double wall_seconds, arkbolt_error *error);

/* The same, with a verdict on the case. */
ARKBOLT_EXPORT arkbolt_status arkbolt_sweep_write_judged(arkbolt_sweep *sweep, int index,
                                                         arkbolt_model *model, double t,
                                                         N_Vector state, double wall_seconds,
                                                         const arkbolt_verdict *verdict,
                                                         arkbolt_error *error);

/* A complete case, as the file's variables of these names hold it. NaN: it has no such value. */
typedef struct arkbolt_case {
  size_t size; /* set by the caller */
  double current, flux_left, flux_right, mass, error_density, error_flux;
  double steps, residual, wall_seconds;
  char warnings[ARKBOLT_NAMES_BYTES]; /* their names, separated by spaces */
  double velocity, energy;            /* of a uniform material; else NaN */
  double voltage, terminal_current;
  int electrode_count; /* in two dimensions, which have these currents alone */
  char electrodes[ARKBOLT_MOST_ELECTRODES][ARKBOLT_ELECTRODE_NAME_BYTES];
  double currents[ARKBOLT_MOST_ELECTRODES];
} arkbolt_case;

/* Returns 0, and leaves the summary, unless the case is complete. */
ARKBOLT_EXPORT int arkbolt_sweep_case(const arkbolt_sweep *sweep, int index, arkbolt_case *summary);

/* Stores the outcome and frees the sweep, even if it fails. NULL is allowed. */
ARKBOLT_EXPORT arkbolt_status arkbolt_sweep_close(arkbolt_sweep *sweep, arkbolt_outcome outcome,
                                                  arkbolt_error *error);

#ifdef __cplusplus
}
#endif
#endif
