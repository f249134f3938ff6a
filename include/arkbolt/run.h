/* What `arkbolt run` and `arkbolt sweep` do, as calls. Part of libarkbolt-io: see <arkbolt/io.h>.
 */
#ifndef ARKBOLT_RUN_H
#define ARKBOLT_RUN_H

#include <arkbolt/result.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Any may be NULL. They are called one at a time, in a sweep from any of its threads, and must
 * not start a run or a sweep. */
typedef struct arkbolt_callbacks {
  /* With the share that is done. Any return but 0 stops the work. */
  int (*progress)(double done, void *data);
  /* Once for each name, as soon as it is sure to stand. `subject` names a sweep's case, or is NULL.
   */
  void (*warn)(const arkbolt_warning *warning, const char *subject, void *data);
  void *data;
} arkbolt_callbacks;

/* Set the size, and the rest to zero. */
typedef struct arkbolt_run_options {
  size_t size;
  const char *output, *restart, *step_log; /* paths of different files, or NULL */
  arkbolt_callbacks callbacks;
  int is_plain;             /* solve once on the first grids, and measure nothing */
  double quick_budget;      /* if not 0: all the work, the first solve's too, stays within this */
  const arkbolt_team *team; /* as in arkbolt_settings. Its first member alone writes. */
} arkbolt_run_options;

/* An input and its solution. It belongs to the library, and grows at its end. */
typedef struct arkbolt_simulation {
  arkbolt_input *input;             /* a copy that names what was chosen, and so repeats the run */
  const arkbolt_solution *solution; /* NULL if no model could be made */
  arkbolt_verdict verdict;          /* the errors, and all warnings that stand */
  double start;                     /* the time at which it began */
  const arkbolt_api *api;
  /* Of the solution's model, with nothing left open. */
  const arkbolt_problem *problem;
  const arkbolt_settings *settings;
  const arkbolt_units *units;
} arkbolt_simulation;

/* Solves an input to its grid.tolerance. The first solve writes its records as it goes, and a
 * better one then replaces that file. A stop writes a last record, from which a restart goes on.
 * Destroy *simulation whatever the status. */
ARKBOLT_EXPORT arkbolt_status arkbolt_run(const arkbolt_input *input, const arkbolt_api *api,
                                          const arkbolt_run_options *options,
                                          arkbolt_simulation **simulation, arkbolt_error *error);

/* NULL is allowed. */
ARKBOLT_EXPORT void arkbolt_simulation_destroy(arkbolt_simulation *simulation);

/* The same in two halves, with no file and no call of `warn`. */
ARKBOLT_EXPORT arkbolt_status arkbolt_simulation_create(const arkbolt_input *input,
                                                        const arkbolt_api *api,
                                                        const arkbolt_run_options *options,
                                                        arkbolt_simulation **simulation,
                                                        arkbolt_error *error);
ARKBOLT_EXPORT arkbolt_status arkbolt_simulation_solve(arkbolt_simulation *simulation,
                                                       arkbolt_error *error);

/* Names in `input` the grids that were open, so that they no longer follow its other keys. */
ARKBOLT_EXPORT arkbolt_status arkbolt_simulation_name_grids(const arkbolt_simulation *simulation,
                                                            arkbolt_input *input,
                                                            arkbolt_error *error);

enum { ARKBOLT_SWEEP_CASES = 10000 };

typedef struct arkbolt_range {
  const char *key; /* in lower case; see arkbolt_input_can_vary() */
  int count;
  const double *values;
} arkbolt_range;

/* Set the size, and the rest to zero. The first key's values change fastest from case to case. */
typedef struct arkbolt_sweep_options {
  size_t size;
  int key_count;
  arkbolt_range varied[ARKBOLT_SWEEP_KEYS];
  const char *output;
  const char *restart; /* NULL, or an earlier file whose complete cases are kept */
  arkbolt_callbacks callbacks;
  /* Like those, and with their data. The first is called once the input is accepted, the second for
   * each case that is finished or kept. Of one that has a `failure`, only the warnings count. */
  void (*begin)(const arkbolt_units *units, int is_steady, void *data);
  void (*report)(int index, const char *subject, const arkbolt_case *summary,
                 const arkbolt_error *failure, void *data);
  const arkbolt_team *team; /* as for a run. Its first member alone reports. */
} arkbolt_sweep_options;

/* Solves each case and stores its last record. Curves, and cases in time, run on all cores. It
 * fails if any case does, and refuses an input that no case accepts. */
ARKBOLT_EXPORT arkbolt_status arkbolt_run_sweep(const arkbolt_input *input, const arkbolt_api *api,
                                                const arkbolt_sweep_options *options,
                                                arkbolt_error *error);

/* Set the size, and the rest to zero. The frequency changes fastest, and then the first key. */
typedef struct arkbolt_admittance_options {
  size_t size;
  int frequency_count;
  const double *frequencies; /* in Hz; for a scaled file, in cycles per unit of time */
  int key_count;             /* may be 0 */
  arkbolt_range varied[ARKBOLT_SWEEP_KEYS];
  const char *output;
  arkbolt_callbacks callbacks; /* one of several states that fails is the warning "failed" */
  const arkbolt_team *team;    /* NULL, or shares a device of two dimensions */
} arkbolt_admittance_options;

/* Finds each steady state and its admittance to grid.tolerance, whatever time.end is, and stores a
 * case for each frequency. It fails if any state does. */
ARKBOLT_EXPORT arkbolt_status arkbolt_run_admittance(const arkbolt_input *input,
                                                     const arkbolt_api *api,
                                                     const arkbolt_admittance_options *options,
                                                     arkbolt_error *error);

#ifdef __cplusplus
}
#endif
#endif
