/* One pass over a problem at one resolution: the time loop, and the count of its work. */
#ifndef ARKBOLT_ANALYSIS_PASS_H
#define ARKBOLT_ANALYSIS_PASS_H

#include "analysis/passed_states.h"
#include "analysis/spectroscopy.h"

/* The work of all passes of one task, and the host's wish to end it. */
typedef struct Meter {
  double spent;
  bool stopped;
} Meter;

typedef struct Pass {
  Subject subject;
  const Refinement *refinement;
  TraceLayout layout; /* the refinement's, and then the fields of the terminals */
  Spectroscopy spectroscopy;
  Revision revision; /* which its problem may read */
  Meter *meter;
  N_Vector state;
  N_Vector seed;   /* NULL, or the state that it began with in the place of the initial data */
  bool is_resumed; /* the seed is an earlier run's last record */
  void *arkode;
  double t, longest_step; /* of those that were no leaps */
  PassedStates passed;

  Cost cost;
  double work, limit;            /* its own, and the meter's reading at which it fails */
  arkbolt_statistics statistics; /* of its last run */
  arkbolt_statistics earlier;    /* the model's totals before that */
  double wall_seconds;           /* only ever reported */
} Pass;

/* When a pass records its state, and who is told. */
typedef struct Schedule {
  const Trace *like; /* at the times of this trace, with no diagnosis; or else, */
  int records;       /* at the ends of equal intervals */
  bool is_traced;
  arkbolt_status (*notify)(arkbolt_event event, void *data, arkbolt_error *error); /* or NULL */
  void *data;
} Schedule;

/* Reads the set-up and the mesh of subject.model. */
arkbolt_status pass_describe(Pass *pass, arkbolt_error *error);

/* The same, and gives it the initial state. It then owns the model. Close it whatever the status.
 */
arkbolt_status pass_open(Pass *pass, arkbolt_error *error);
void pass_close(Pass *pass);

/* Solves for the steady state of the data at pass->t, or from that time to the end. */
arkbolt_status pass_run(Pass *pass, const Schedule *schedule, arkbolt_error *error);

/* Adds a state at pass->t to the trace. */
arkbolt_status pass_trace(Pass *pass, N_Vector state, arkbolt_error *error);

/* By which other runs are compared with a finished one. */
ErrorNorm pass_error_norm(const Pass *pass);

/* Starts a steady solve from another's state, unless the initial data have a say in the result. */
void pass_guess(Pass *pass, const Pass *from);
bool pass_remembers_guess(const Pass *pass);

/* The place of the admittance among its fields, or -1. */
static inline int pass_admittance_field(const Pass *pass) {
  return pass->spectroscopy.task.count > 0 ? pass->layout.field_count - 1 : -1;
}

/* The rule of thumb that a warning is, or NULL. */
const RuleOfThumb *pass_rule_of_thumb(const Pass *pass, const arkbolt_warning *warning);

/* Of so many steps, evaluations and factorizations, with the share of rough solves that a pass had.
 */
double work_of(const Pass *like, const Cost *cost, const arkbolt_statistics *counts);

#endif
