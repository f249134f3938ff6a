/* What the search for a steady state asks of a discretisation. Every term is implicit. */
#ifndef ARKBOLT_CORE_STEADY_OPERATIONS_H
#define ARKBOLT_CORE_STEADY_OPERATIONS_H

#include "core/discretisation.h"

/* A change over the state: in the whole, and in the worst cell. NaN if there is one. */
typedef struct Change {
  double whole, local;
} Change;

/* Behind contacts that emit less than this share of the doping, the leak that fixes the charge can
 * be smaller than the round-off of the fluxes within. */
static const double FAINTEST_EMISSION = 1e-10;

/* What one solve is like. */
typedef struct SteadyTraits {
  double tolerance;   /* of the last step; 0: near round-off */
  Change noise;       /* below which round-off may stall the iteration */
  double least_shift; /* that keeps the matrix regular */
  double rough_error; /* that a set-up may have near the solution */
  bool direct;        /* Newton's method solves it from any start, or nothing does */
  bool has_guess;     /* `guess` can make a start, */
  bool needs_guess;   /* and the given one is of no use */
  bool beyond_reach;  /* under FAINTEST_EMISSION: if that start fails, so will all others */
  bool floats;        /* a faint leak fixes the number of electrons, which is then sought apart */
  bool creeps;        /* set-ups are dear, and short steps in time find the way with the fewest */
  double bias;        /* its distance from that of rest, in units of 2 kT/q; 0: none to go */
} SteadyTraits;

typedef struct Update {
  double potential; /* the largest change that the whole step would make, in units of 2 kT/q */
  bool limited;     /* another step was taken */
} Update;

typedef enum Soundness { SOUND, NEGATIVE, UNSOUND } Soundness;

typedef struct SteadyReport {
  long iterations;
  double residual; /* the change that the last rates called for, relative to the state */
  bool halted;     /* no other method would help */
  bool negative;   /* a solution was refused for its negative density */
  double reached;  /* the share of the bias at which continuation fell short, or NaN */
} SteadyReport;

typedef struct SteadyOperations {
  /* Prepares a solve from this guess. False if there can be no steady state. */
  bool (*begin)(Discretisation *self, const Preconditioner *solver, double t, N_Vector guess,
                SteadyTraits *traits);
  /* The largest value of f. */
  double (*size)(const Discretisation *self, N_Vector vector);
  Change (*measure)(const Discretisation *self, N_Vector state, N_Vector change);
  /* The factors that make each unknown of a change relative in that sense. */
  void (*relative_weights)(const Discretisation *self, N_Vector state, N_Vector weights);
  /* Adds a change to the state at which the rate was last evaluated, or what is safe of it. */
  Update (*update)(Discretisation *self, N_Vector state, N_Vector change);

  /* The rest may be NULL, unless the traits call for them. */

  /* The local size of a change that could move the current by all of itself; 0 if unknown. */
  double (*size_of_current)(Discretisation *self, double t, N_Vector state);
  /* Takes out of a change what would break a law of conservation. */
  void (*conserve)(Discretisation *self, N_Vector state, N_Vector change);
  /* The number of electrons in any vector; and its rate, from the source and the ends, or NaN. */
  double (*mass)(const Discretisation *self, N_Vector vector);
  double (*net_gain)(Discretisation *self, double t, N_Vector state);
  /* A rough solution at the present bias. */
  void (*guess)(Discretisation *self, double t, N_Vector state);
  /* The bias that drives no current, or else that of time t. */
  double (*rest_bias)(const Discretisation *self, double t);
  /* Applies this share of the way from the bias of rest to that of time t. */
  void (*set_bias)(Discretisation *self, double t, double share);
  /* Whether a solution has kept the sign of its start; a nonlinear problem has spurious roots. */
  bool (*keeps_sign)(const Discretisation *self, N_Vector start, N_Vector state);
  Soundness (*judge)(Discretisation *self, Preconditioner *solver, N_Vector state, N_Vector work);
  /* Replaces the fault of a search that has failed by one that names a cause and a remedy. */
  void (*explain)(Discretisation *self, const SteadyTraits *traits, const SteadyReport *report);
  /* A faster method that is tried first. It leaves the guess if it fails. */
  bool (*shortcut)(Discretisation *self, double t, N_Vector state, SteadyReport *report);
} SteadyOperations;

/* Tells the host the share that is done. If it stops the solve, the fault says so. */
static inline bool steady_is_stopped(Discretisation *self, double done) {
  const arkbolt_settings *settings = self->settings;
  if (!settings->progress || !settings->progress(done, settings->progress_data))
    return false;
  report_error(self->fault, ARKBOLT_CODE_STOPPED, "", "the steady solve was stopped");
  return true;
}

#endif
