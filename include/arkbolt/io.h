/* libarkbolt-io: problem files in, NetCDF out. It does not link the module: a function that needs
 * it takes the table that arkbolt_plugin() gave. A message from this library is complete: it names
 * the file, line, key and value where there are any. Numbers ignore the host's locale.
 *
 * One thread uses a handle at a time. NetCDF is not thread-safe, so one thread at a time may call
 * the restart, result and sweep functions, even on different files. */
#ifndef ARKBOLT_IO_H
#define ARKBOLT_IO_H

#include <arkbolt/plugin.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The `format_version` of the NetCDF files that this version writes and reads. */
#define ARKBOLT_FORMAT_VERSION 1

/* The keys of a problem file, with any overrides. */
typedef struct arkbolt_input arkbolt_input;

/* Checks the file's syntax and keys; values are checked when they are used. The caller destroys
 * the input. */
ARKBOLT_EXPORT arkbolt_status arkbolt_input_read(const char *path, arkbolt_input **input,
                                                 arkbolt_error *error);

/* The same for text, such as a result's `problem`, as if it were the file at `name`. */
ARKBOLT_EXPORT arkbolt_status arkbolt_input_parse(const char *text, const char *name,
                                                  arkbolt_input **input, arkbolt_error *error);

/* A copy that shares nothing. Several threads may copy one input at once. */
ARKBOLT_EXPORT arkbolt_status arkbolt_input_copy(const arkbolt_input *input, arkbolt_input **copy,
                                                 arkbolt_error *error);

/* Destroy the models built from it first. NULL is allowed. */
ARKBOLT_EXPORT void arkbolt_input_destroy(arkbolt_input *input);

/* Applies assignments "section.key=value" as one layer over all earlier ones, or none of them.
 * Messages call the layer `origin`, such as "--set". The last assignment to a key wins, and an
 * empty value unsets it. One of time.step, time.cfl and time.rtol unsets the others of earlier
 * layers; two in one layer are refused. */
ARKBOLT_EXPORT arkbolt_status arkbolt_input_set(arkbolt_input *input, const char *origin, int count,
                                                const char *const *assignments,
                                                arkbolt_error *error);

/* The value of a numeric key or constant, such as "output.snapshots", or its default. `auto` and
 * no value give 0, `steady` INFINITY, `yes` and `no` 1 and 0. */
ARKBOLT_EXPORT arkbolt_status arkbolt_input_number(const arkbolt_input *input, const char *key,
                                                   double *value, arkbolt_error *error);

/* The finite value of an expression in the input's constants. `input` may be NULL. */
ARKBOLT_EXPORT arkbolt_status arkbolt_input_evaluate(const arkbolt_input *input,
                                                     const char *expression, double *value,
                                                     arkbolt_error *error);

/* Refuses a key that a sweep cannot vary. *whole tells whether it takes only whole numbers. */
ARKBOLT_EXPORT arkbolt_status arkbolt_input_can_vary(const arkbolt_input *input, const char *key,
                                                     int *whole, arkbolt_error *error);

/* Checks every value and creates the model, which the caller destroys. The model evaluates the
 * input's expressions, so the input must outlive it; later layers do not change it. */
ARKBOLT_EXPORT arkbolt_status arkbolt_input_build(arkbolt_input *input, const arkbolt_api *api,
                                                  SUNContext context, arkbolt_model **model,
                                                  arkbolt_error *error);

/* The first half of arkbolt_input_build(), for a host that changes the structs before it creates
 * the model. Pass their defaults. The functions' data belong to the input; the caller destroys
 * *method, at which settings->method points. */
ARKBOLT_EXPORT arkbolt_status arkbolt_input_problem(arkbolt_input *input, const arkbolt_api *api,
                                                    arkbolt_problem *problem,
                                                    arkbolt_settings *settings,
                                                    arkbolt_method **method, arkbolt_error *error);

/* Puts the file, line, key and value before a message of the module that names a key. */
ARKBOLT_EXPORT void arkbolt_input_locate(const arkbolt_input *input, arkbolt_error *error);

/* The strings last until the input changes or the model is destroyed. */
typedef struct arkbolt_entry {
  size_t size;        /* set by the caller */
  const char *key;    /* "time.implicit", "constants.depth" */
  const char *value;  /* as given, or the default; "" if the key is not in use */
  const char *origin; /* a file's name, a layer's origin, or "default" */
  int line;           /* in that file, or 0 */
  char resolved[64];  /* what `auto` or an expression came to; "" if that is `value` itself */
  const char *reason; /* why the model chose it, or NULL */
} arkbolt_entry;

/* The constants and then every key, from index 0; returns 0 past the last. `api` and `model` may
 * both be NULL. */
ARKBOLT_EXPORT int arkbolt_input_entry(const arkbolt_input *input, const arkbolt_api *api,
                                       const arkbolt_model *model, int index, arkbolt_entry *entry);

/* A problem file that repeats the run from any directory: it holds the tables that the input
 * names and the choices of `model`, which may be NULL. The caller frees *text with free(). */
ARKBOLT_EXPORT arkbolt_status arkbolt_input_text(arkbolt_input *input, const arkbolt_api *api,
                                                 const arkbolt_model *model, char **text,
                                                 arkbolt_error *error);

/* Loads a method by its name, or from a table file as "file:PATH". The caller destroys it. */
ARKBOLT_EXPORT arkbolt_status arkbolt_method_read(const arkbolt_api *api, const char *name,
                                                  arkbolt_method **method, arkbolt_error *error);

/* Reads a text file in any encoding and within the limits of a problem file, as UTF-8 with "\n"
 * line ends. The caller frees *text with free(). */
ARKBOLT_EXPORT arkbolt_status arkbolt_text_read(const char *path, char **text,
                                                arkbolt_error *error);

/* Refuses all but a 64-bit classic NetCDF file whose header is sound and whose data are all there.
 * Call it before nc_open(), which can crash on a damaged header and reads a lost tail as zeros. */
ARKBOLT_EXPORT arkbolt_status arkbolt_file_check(const char *path, arkbolt_error *error);

/* An earlier result that a run continues. */
typedef struct arkbolt_restart arkbolt_restart;

/* Refuses a file with a damaged header, or with other numbers of cells or velocities than `input`
 * has. It needs no model, and so is quick on any grid. */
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

/* A result file being written. Ignore SIGXFSZ to see a file size limit as a failed write. */
typedef struct arkbolt_result arkbolt_result;

/* Replaces the file at `path` in one step, so call it once all input has been accepted. The model
 * must outlive the result. With a `restart`, which may be NULL and may come from `path`, the file
 * begins with the old records, the one restarted from included, and the totals carry on; a steady
 * run keeps none of them. */
ARKBOLT_EXPORT arkbolt_status arkbolt_result_create(const char *path, arkbolt_input *input,
                                                    const arkbolt_api *api, arkbolt_model *model,
                                                    const arkbolt_restart *restart,
                                                    arkbolt_result **result, arkbolt_error *error);

/* Appends a record and syncs it, with the model's statistics and warnings. `wall_seconds` counts
 * this run alone. A steady run writes one record, at t = 0. */
ARKBOLT_EXPORT arkbolt_status arkbolt_result_write(arkbolt_result *result, double t, N_Vector state,
                                                   double wall_seconds, arkbolt_error *error);

/* Stores the outcome and frees the result, even if it fails. NULL is allowed. */
ARKBOLT_EXPORT arkbolt_status arkbolt_result_close(arkbolt_result *result, arkbolt_outcome outcome,
                                                   arkbolt_error *error);

/* A sweep's file being written. */
typedef struct arkbolt_sweep arkbolt_sweep;

/* Replaces the file at `path` by one with `count` cases, none of them run yet. Case i is `input`
 * with `key` set to values[i]; the grid may depend on it. */
ARKBOLT_EXPORT arkbolt_status arkbolt_sweep_create(const char *path, arkbolt_input *input,
                                                   const arkbolt_api *api, const char *key,
                                                   int count, const double *values,
                                                   arkbolt_sweep **sweep, arkbolt_error *error);

/* Stores and syncs the last record of a case, in any order of cases. A NULL `model` marks the case
 * as failed. */
ARKBOLT_EXPORT arkbolt_status arkbolt_sweep_write(arkbolt_sweep *sweep, int index,
                                                  arkbolt_model *model, double t, N_Vector state,
                                                  double wall_seconds, arkbolt_error *error);

/* Stores the outcome and frees the sweep, even if it fails. NULL is allowed. */
ARKBOLT_EXPORT arkbolt_status arkbolt_sweep_close(arkbolt_sweep *sweep, arkbolt_outcome outcome,
                                                  arkbolt_error *error);

#ifdef __cplusplus
}
#endif
#endif
