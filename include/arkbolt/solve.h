/* A problem taken to a measured result: it is solved, solved again at other resolutions to estimate
 * the error, and refined until the estimate meets a tolerance. Work is counted and never timed, so
 * the result depends on the input alone. settings.progress reports on all of it, and can stop it.
 */
#ifndef ARKBOLT_SOLVE_H
#define ARKBOLT_SOLVE_H

#include <arkbolt/model.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The latest solve, and at the end the best. It belongs to the library, and grows at its end. */
typedef struct arkbolt_solution {
  arkbolt_model *model; /* on the grids that were chosen */
  N_Vector state;
  double t;
  double error_density, error_flux; /* relative; NaN: not known */
  int flux_is_zero;                 /* its error is then relative to a thermal voltage's flux */
  const char *unmeasured;           /* why errors that were asked for are not known, or NULL */
  const char *miss;                 /* the message of the warning "inaccurate", or NULL */
  int has_open_grids;               /* a search could change them */
  int is_cut_short;                 /* the budget ended the search */
  /* Those that stand. After the first `firm_warnings` come rules of thumb about the resolution,
   * which go once a measurement meets the tolerance. */
  const arkbolt_warning *warnings;
  int warning_count, firm_warnings;
  const arkbolt_statistics *statistics; /* of this solve alone */
  double work, wall_seconds;            /* of its set-up and stepping */
  /* The admittance, conductance + 2 pi i frequency capacitance, or NULL: [frequency][a][b] is the
   * current into terminal a for a voltage on b. One dimension has one, the right contact. */
  int terminals;
  const double *conductance, *capacitance;
  double error_admittance;
  double growth_rate, growth_frequency; /* of the warning "unstable-state"; else 0 */
} arkbolt_solution;

typedef enum arkbolt_event {
  ARKBOLT_EVENT_BEGIN,  /* records are about to come */
  ARKBOLT_EVENT_STEP,   /* arkbolt_step() has returned, whether or not it succeeded */
  ARKBOLT_EVENT_RECORD, /* the state is one to keep: at a record's time, steady, or at a stop */
  ARKBOLT_EVENT_REVISE  /* a better solve will take the place of this one and its records */
} arkbolt_event;

/* What the search has chosen for a key: a word, a table of `count` rows, or else the number. It
 * grows at its end. */
typedef struct arkbolt_choice {
  const char *key, *word;
  double number;
  size_t count;
  double *x, *values;
} arkbolt_choice;

/* Start from arkbolt_default_solve_options(). */
typedef struct arkbolt_solve_options {
  size_t size;
  double tolerance; /* grid.tolerance; 0: solve once and measure nothing */
  double budget;    /* grid.budget: the work that may follow the first solve */
  int records;      /* output.snapshots: the equal intervals of a run in time */
  int is_quick;     /* the budget holds for the first solve too; stability is not examined */
  double thinning;  /* the first try has this share of the open grids' usual counts; 0: all */

  /* NULL, or the solution of a nearby problem, which is read only during creation. A steady solve
   * starts from its state, and with `keeps_grids` any solve starts on its grids. There a steady
   * one gives up after 100 times the usual work, with ARKBOLT_CODE_LIMIT. */
  const arkbolt_solution *nearby;
  int keeps_grids;

  /* Whether the search may change a key, such as "grid.cells". NULL: it may change all. */
  int (*is_open)(const char *key, void *data);
  /* NULL, or told of the solve whose records count. Any status but ARKBOLT_OK ends the work. */
  arkbolt_status (*observe)(arkbolt_event event, const arkbolt_solution *solution, void *data,
                            arkbolt_error *error);
  /* NULL, or creates each model that may become the result, for a host that keeps the problem in a
   * form of its own. The choices end with a NULL. The problem and the settings are then not read.
   */
  arkbolt_status (*create)(const arkbolt_choice *const *choices, SUNContext context,
                           arkbolt_model **model, void *data, arkbolt_error *error);
  void *data;         /* for these three */
  SUNContext context; /* NULL: the solution has its own */

  /* At these a steady state gets its admittance, which the tolerance then covers too. They count
   * cycles in the model's unit of time, and must outlive the solution. */
  int frequency_count;
  const double *frequencies;
} arkbolt_solve_options;

ARKBOLT_INLINE arkbolt_solve_options arkbolt_default_solve_options(void) {
  arkbolt_solve_options options;
  memset(&options, 0, sizeof options);
  options.size = sizeof options;
  options.tolerance = 1e-2;
  options.budget = 1e11;
  options.records = 10;
  return options;
}

/* Solves up to settings->end, which is a time or INFINITY. `options` may be NULL. A tolerance that
 * is missed is a warning and no failure. Destroy *solution whatever the status; the functions' data
 * must outlive it. */
ARKBOLT_EXPORT arkbolt_status arkbolt_solve(const arkbolt_problem *problem,
                                            const arkbolt_settings *settings,
                                            const arkbolt_solve_options *options,
                                            arkbolt_solution **solution, arkbolt_error *error);

/* NULL is allowed. */
ARKBOLT_EXPORT void arkbolt_solution_destroy(arkbolt_solution *solution);

/* The two halves of arkbolt_solve(). Between them the host may set the values of the state. */
ARKBOLT_EXPORT arkbolt_status arkbolt_solution_create(const arkbolt_problem *problem,
                                                      const arkbolt_settings *settings,
                                                      const arkbolt_solve_options *options,
                                                      arkbolt_solution **solution,
                                                      arkbolt_error *error);
ARKBOLT_EXPORT arkbolt_status arkbolt_solution_compute(arkbolt_solution *solution,
                                                       arkbolt_error *error);

/* Between the halves: the state is that of an earlier run at time t, with these errors. They add to
 * those of the new part, and the grids stay. */
ARKBOLT_EXPORT arkbolt_status arkbolt_solution_resume(arkbolt_solution *solution, double t,
                                                      double error_density, double error_flux,
                                                      arkbolt_error *error);

/* In the place of the second half, any number of times: finds the steady state after the host has
 * moved the bias to `parameter`, from a guess through the last few. It measures nothing. */
ARKBOLT_EXPORT arkbolt_status arkbolt_solution_follow(arkbolt_solution *solution, double parameter,
                                                      arkbolt_error *error);

/* The choices that name all its open grids, up to a NULL; NULL if memory runs out. They last until
 * the next call on the solution. */
ARKBOLT_EXPORT const arkbolt_choice *const *arkbolt_solution_grids(arkbolt_solution *solution);

#ifdef __cplusplus
}
#endif
#endif
