/* One timed run, which a contender makes on request. */
#ifndef REQUESTS_H
#define REQUESTS_H

#include <arkbolt/io.h>
#include <stdbool.h>

enum { MAX_WORDS = 64, MAX_RECORDS = 10 };

typedef struct Run {
  const char *options[MAX_WORDS]; /* "name=value" */
  int option_count;
  SUNContext context;
  arkbolt_model *model;
  arkbolt_settings settings; /* resolved; a rival takes its step or tolerance from here */
  N_Vector state;            /* the initial data, which a contender may overwrite */
  N_Vector record[MAX_RECORDS];
  int records, written;
  double limit; /* in seconds of processor time */

  double cpu_start, wall_start, cpu_seconds, wall_seconds;
  long steps, factorizations;
  double stable_steps; /* how many the explicit side needs to reach the end */
  arkbolt_error error;
} Run;

typedef enum Outcome { FINISHED, OUT_OF_TIME, BROKE_DOWN } Outcome;

const char *run_text(const Run *run, const char *name, const char *fallback);
double run_number(const Run *run, const char *name, double fallback);

/* The clocks cover a solver's set-up and its steps, but not its release. */
void run_start(Run *run);
void run_stop(Run *run);
bool run_is_late(const Run *run);

/* The time of the next record, and a copy of the state as that record. */
double run_record_time(const Run *run);
void run_write(Run *run, N_Vector state);

/* The number of equal steps to the end, or 0 for adaptive steps. */
long run_fixed_steps(const Run *run);

typedef struct Contender {
  const char *name;
  Outcome (*make)(Run *run);
} Contender;

/* Answers standard input to its end, and returns the exit status. The list ends with no name. */
int serve_requests(const Contender *contenders);

#endif
