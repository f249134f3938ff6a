/* One problem inside ARKODE: the host's side of every command that solves. */
#ifndef ARKBOLT_COMMAND_SIMULATION_SIMULATION_H
#define ARKBOLT_COMMAND_SIMULATION_SIMULATION_H

#include "command/support/commands.h"
#include "command/support/progress.h"
#include "measure/estimate.h"

/* Two times that differ by this share are one but for round-off. */
static const double SAME_TIME = 1e-13;

/* The resolutions that the user's input leaves open. */
typedef struct freedom {
  bool cells, spacing, rule, velocities, v_max, rtol, atol;
} freedom;

/* What a model's callbacks read. It stays in place when its simulation is moved. */
typedef struct controls {
  progress *bar;   /* or NULL */
  double deadline; /* of probe_clock() */
  double bias;     /* of a simulation whose bias moves */
} controls;

typedef struct simulation {
  const arkbolt_api *api;
  arkbolt_input *input; /* its own copy */
  freedom open;
  bool bias_moves; /* the model reads controls->bias */
  controls *controls;

  SUNContext context;
  arkbolt_model *model;
  N_Vector state;
  void *arkode;
  arkbolt_problem problem; /* resolved, as are the settings */
  arkbolt_settings settings;
  arkbolt_units units;
  int snapshots;
  bool steady;
  bool traced;                /* simulation_record() keeps a trace */
  double t, end;              /* in the model's units */
  double seconds;             /* of solver set-up and stepping */
  arkbolt_statistics earlier; /* the model's totals before this solve */

  /* What measuring needs. */
  double tolerance; /* grid.tolerance, or 0 */
  Trace trace;
  N_Vector seed; /* the state that a restart began with, or NULL */
  double longest_step, processor_seconds;

  /* verdict_pass() sets these. */
  Estimate estimate;
  double error_density, error_flux; /* NaN if they were not measured */
  bool cleared;                     /* the estimate stands in for the rules of thumb */
  char *miss;                       /* the message of `inaccurate`, or NULL */
  arkbolt_warning inaccurate;
} simulation;

/* Builds the job's problem at t = 0, with `overrides` (or NULL) that messages call `origin`.
 * Destroy the simulation whatever the status. Simulations share nothing. */
arkbolt_status simulation_create(const job *task, const char *origin, const list *overrides,
                                 simulation *sim, arkbolt_error *error);
void simulation_destroy(simulation *sim);

/* The two halves of simulation_create(), for a run that is to be measured. Between them the input
 * and the controls may change. */
arkbolt_status simulation_read(const job *task, const char *origin, const list *overrides,
                               simulation *sim, arkbolt_error *error);
arkbolt_status simulation_build(simulation *sim, arkbolt_error *error);

/* The first half for another try at the problem of `like`, with its input and its freedom. */
arkbolt_status simulation_copy(const simulation *like, simulation *sim, arkbolt_error *error);

bool simulation_has_inflow(const simulation *sim);

/* Starts a steady solve from another's state, unless the initial data have to fix the mass. */
void simulation_guess(simulation *sim, const simulation *from);

/* Hands the state to ARKODE at the time sim->t. A steady problem needs no ARKODE memory. */
arkbolt_status simulation_attach(simulation *sim, arkbolt_error *error);

/* The first record time k end / snapshots that lies after sim->t; false if there is none. */
bool simulation_next_record(const simulation *sim, double *t_out);

arkbolt_status simulation_step(simulation *sim, double t_out, arkbolt_error *error);

/* Replaces the state by the steady one, or leaves it. */
arkbolt_status simulation_settle(simulation *sim, arkbolt_error *error);

arkbolt_status simulation_diagnose(simulation *sim, arkbolt_error *error);

/* Diagnoses the state at a record's time, and traces it. */
arkbolt_status simulation_record(simulation *sim, arkbolt_error *error);

/* Attaches and solves to the end, with the steps and checks of `arkbolt run` but no records. */
arkbolt_status simulation_solve(simulation *sim, arkbolt_error *error);

arkbolt_statistics simulation_statistics(const simulation *sim);

/* Sets the statistics and the seconds to zero, for another solve with the same model. */
void simulation_count_anew(simulation *sim);

/* A quantity of the present state, which the caller frees; NaNs if it cannot be had. */
double *simulation_values(const simulation *sim, arkbolt_quantity quantity);
double simulation_value(const simulation *sim, arkbolt_quantity quantity);

const char *simulation_method(const simulation *sim);
const char *simulation_rule(const simulation *sim);

/* What a key such as "time.implicit" came to, for as long as the simulation and *entry last. */
const char *simulation_setting(const simulation *sim, const char *key, arkbolt_entry *entry);

/* The warnings that stand: the input's, those of the model that no measurement has cleared, and
 * `inaccurate`. NULL past the last. */
const arkbolt_warning *simulation_warning(const simulation *sim, int index);

/* Prints the warnings whose names are not yet in `told`, and adds them. `subject` names the run
 * among several, or is NULL. */
void simulation_warn(const simulation *sim, const char *subject, list *told);

/* The same for a run that is yet to be measured: it holds back the rules of thumb. */
void simulation_warn_early(const simulation *sim, list *told);

/* The names of all its warnings, separated by spaces. The caller frees them. */
char *simulation_warning_names(const simulation *sim);

/* For a result file. The caller frees *warnings, to which the verdict points. */
arkbolt_verdict simulation_verdict(const simulation *sim, arkbolt_warning **warnings);

/* Whether the user gave a key any value. */
bool setting_is_given(const arkbolt_input *input, const char *key);

/* A key's value as given, or its default. */
const char *setting_text(const arkbolt_input *input, const char *key);

#endif
