/* An input as the problem of an arkbolt_solution. Each model is built from a copy of the input that
 * names the search's choices, so the stored problem repeats the run to the last bit. */
#ifndef ARKBOLT_DRIVER_SIMULATE_H
#define ARKBOLT_DRIVER_SIMULATE_H

#include "io/text/text.h"

#include <arkbolt/run.h>
#include <stdbool.h>

enum { MOST_WARNINGS = 48 };

/* NetCDF is not thread-safe, so all the threads of a process take turns at their files. */
#define IN_TURN(action)                                                                            \
  do {                                                                                             \
    _Pragma("omp critical(arkbolt_files)")(action);                                                \
  } while (0)

/* A model reads the input that it was built from. */
typedef struct Built {
  struct Built *earlier;
  const arkbolt_model *model; /* it may be gone */
  arkbolt_input *input;
  arkbolt_problem problem;
  arkbolt_settings settings;
  arkbolt_units units;
} Built;

typedef struct Simulation {
  arkbolt_simulation shown; /* first, so that the host's pointer is this one */
  arkbolt_input *original;
  arkbolt_run_options options;
  arkbolt_solve_options solving;
  arkbolt_solution *solution;
  Built *built;
  void *observer;  /* for solving.observe */
  bool bias_moves; /* its model reads `biases` */
  double biases[1 + ARKBOLT_MOST_ELECTRODES];
  arkbolt_warning warnings[MOST_WARNINGS];
} Simulation;

/* Sets the `biases` to those of a problem. */
void simulation_take_biases(Simulation *self, const arkbolt_problem *problem);

/* Copies the input. Until simulation_build(), the copy and the options may change. */
arkbolt_status simulation_begin(const arkbolt_input *input, const arkbolt_api *api,
                                const arkbolt_run_options *options, Simulation **created,
                                arkbolt_error *error);
arkbolt_status simulation_build(Simulation *self, arkbolt_error *error);
void simulation_free(Simulation *self);

/* Brings what the host sees up to date, for `input` or else that of the model. With `is_firm` it
 * leaves out the rules of thumb. */
void simulation_show(Simulation *self, arkbolt_input *input, bool is_firm);

/* Sets a key to a number, as a layer named `origin`. */
arkbolt_status set_number(arkbolt_input *input, const char *origin, const char *key, double value,
                          arkbolt_error *error);

/* The problem that an input states. */
arkbolt_status problem_of(arkbolt_input *input, const arkbolt_api *api, arkbolt_problem *problem,
                          arkbolt_error *error);

/* The names of the warnings that a host has had. Zero is none. */
typedef struct Told {
  int count;
  const char *names[MOST_WARNINGS];
} Told;

void tell_warnings(Told *told, const arkbolt_callbacks *host, const arkbolt_verdict *verdict,
                   const char *subject);

/* How work that ended so is marked in its file. */
arkbolt_outcome outcome_after(arkbolt_status status, const arkbolt_error *error);

#endif
