/* One run of `compare` or `converge`, and the columns that tell of it. */
#ifndef ARKBOLT_COMMAND_STUDY_TRIAL_H
#define ARKBOLT_COMMAND_STUDY_TRIAL_H

#include "command/study/solution.h"
#include "command/study/study.h"

typedef struct trial {
  char *method, *implicit, *controller; /* as resolved, if the run got that far */
  char *warnings, *failure;
  bool is_out_of_steps;
  arkbolt_statistics totals;
  double seconds, work;
  solution result; /* none if it failed */
} trial;

/* The trial holds a failure instead of reporting it. */
trial trial_run(study *base, variation changes);
void trial_clear(trial *run);

#define SCHEME_COLUMNS                                                                             \
  {"method", COLUMN_TEXT, "IMEX pair"}, {"implicit", COLUMN_TEXT, "splitting"}, {                  \
    "halves", COLUMN_TEXT, "those of the pair that act: both, implicit or explicit"                \
  }

void trial_add_scheme(study *base, const trial *run);

#define TRIAL_COLUMNS                                                                              \
  {"steps", COLUMN_COUNT, "accepted steps, or iterations of a steady solve"},                      \
      {"rejected_steps", COLUMN_COUNT, "rejected steps"},                                          \
      {"explicit_evals", COLUMN_COUNT, "evaluations of the explicit side"},                        \
      {"implicit_evals", COLUMN_COUNT, "evaluations of the implicit side"},                        \
      {"factorizations", COLUMN_COUNT, "matrix factorizations"},                                   \
      {"work", COLUMN_SMALL, "counted work, in the unit of grid.budget"},                          \
      {"seconds", COLUMN_BRIEF, "wall seconds of solver set-up and stepping"},                     \
      {"status", COLUMN_TEXT, "complete or failed"},                                               \
      {"warnings", COLUMN_TEXT, "names of the warnings raised"}, {                                 \
    "message", COLUMN_REMARK, "why the run failed"                                                 \
  }

#define ERROR_COLUMN                                                                               \
  { "error", COLUMN_SMALL, "relative L1 error of the last density" }
#define FLUX_ERROR_COLUMN                                                                          \
  { "error_flux", COLUMN_SMALL, "largest error of the last face flux, over the largest flux" }

/* Fills TRIAL_COLUMNS, and reports a failure of the run that `subject` names. */
void trial_add_columns(study *base, const trial *run, const char *subject);

/* Notes what the errors are measured against, which it takes over. */
void trial_note_reference(study *base, char *reference);

#endif
