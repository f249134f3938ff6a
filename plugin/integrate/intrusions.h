/* All that the module needs of ARKODE and that ARKODE has no hook or getter for: a table that
 * stands in for a step, and facts that only its printed reports give. */
#ifndef ARKBOLT_INTEGRATE_INTRUSIONS_H
#define ARKBOLT_INTEGRATE_INTRUSIONS_H

#include "tables/method.h"

#define ARK ARKBOLT_ARK
#define SUNDIALS_FROM(major, minor)                                                                \
  (SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR >= (major)*100 + (minor))

/* ARKODE sizes its stage arrays once, so a shorter pair that takes another's place gets idle
 * stages. These calls return an ARKODE flag. */

typedef struct TablePair {
  ARKodeButcherTable explicit_table, implicit_table;
} TablePair;

/* The right-hand sides that the memory evaluates. */
typedef struct Halves {
  bool explicit_half, implicit_half;
} Halves;

/* Of the tables that the memory holds; 0 if it has none. */
int tables_stages(void *arkode);

/* Gives the memory a method's tables, with at least this many stages. */
int tables_install(void *arkode, Halves halves, const arkbolt_method *method, int stages);

/* Puts a built-in pair in place of the memory's, which goes to `saved`, unless it does not fit. */
int tables_stand_in(void *arkode, Halves halves, const char *name, TablePair *saved);

/* Puts the saved pair back, if there is one, and frees it. */
int tables_restore(void *arkode, Halves halves, TablePair *saved);

/* Before 6.6 a stop time can only be moved out of reach. */
static inline int stop_time_clear(void *arkode) {
#if SUNDIALS_FROM(6, 6)
  return ARK(ClearStopTime)(arkode);
#else
  return ARK(SetStopTime)(arkode, 1e300);
#endif
}

typedef struct StepOptions {
  bool fixed;
  double size; /* the fixed or the first step, to 15 digits; 0: none was set */
} StepOptions;

typedef struct StageOptions {
  bool is_arkstep; /* ARKStep's own functions take any stepper's memory for theirs */
  Halves halves;
  int predictor;
} StageOptions;

/* Whether this SUNDIALS words its reports as the calls below expect. */
bool reports_are_legible(SUNContext context);

StepOptions inquire_step_options(void *arkode);
StageOptions inquire_stage_options(void *arkode);

/* Whether the host has ever asked for roots. */
bool inquire_roots(void *arkode);

/* Whether no step has followed its creation, ARKStepReInit or ARKStepReset. */
bool inquire_unstarted(void *arkode);

#endif
