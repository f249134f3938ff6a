/* A host for periodic problems whose discrete answer is known. Each has one signal, a multiple of
 * exp(-rate t), and a mass that grows by the integral of the source. */
#ifndef TESTS_EXACT_H
#define TESTS_EXACT_H

#include "wave.h"
#include <stdbool.h>

enum { EXACT_CELLS = 64, EXACT_VELOCITIES = 8 };

typedef enum exact_kind {
  DRIFT,    /* f/M = 1 + 0.2 v: the flux is 0.1 exp(-t/eps^2) / eps */
  DIFFUSION /* for a small eps, the density is 1 + cos(2 pi x) exp(-2 pi^2 t) / 2 */
} exact_kind;

typedef struct exact {
  exact_kind kind;
  double epsilon, rate;
  SUNContext context;
  arkbolt_model *model;
  N_Vector state, initial;
  void *arkode;
  SUNNonlinearSolver newton; /* the host's own solvers, or NULL */
  SUNLinearSolver linear;
  double t;
  arkbolt_error error;
} exact;

arkbolt_problem exact_problem(exact_kind kind, double epsilon);
arkbolt_settings fixed_steps(double step, arkbolt_splitting splitting);

/* Attached, at time t. The problem's user_data becomes the host, which must not move. */
void exact_open(exact *host, exact_kind kind, arkbolt_problem problem,
                const arkbolt_settings *settings, double t);
void exact_close(exact *host);

/* Turns to SUNDIALS' Newton iteration, with GMRES or else the module's linear solver. */
void exact_use_newton(exact *host, bool gmres);

/* 1 in the initial state. */
double exact_signal(const exact *host, N_Vector state);
double exact_mass(const exact *host);

/* Both must reach t_out. */
void exact_advance(exact *host, double t_out);
void exact_evolve(exact *host, double t_out);

/* Puts the initial state back at time t, by ARKStepReInit or else ARKStepReset. */
void exact_restart(exact *host, double t, bool reinit);

/* ARKODE's predictors are numbered from 0; version 7 has dropped two. */
enum { PREDICTORS = SUNDIALS_VERSION_MAJOR >= 7 ? 4 : 6 };

/* An ARKRootFn: the signal is one half. */
int exact_half(sunrealtype t, N_Vector state, sunrealtype *value, void *model);

arkbolt_statistics exact_statistics(const exact *host);
bool exact_warns(const exact *host, const char *name);

#endif
