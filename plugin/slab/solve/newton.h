/* Newton's method for a steady state, or for an implicit Euler step towards one. */
#ifndef ARKBOLT_SLAB_SOLVE_NEWTON_H
#define ARKBOLT_SLAB_SOLVE_NEWTON_H

#include "slab/solve/anderson.h"
#include "slab/solve/change.h"
#include "slab/solve/factors.h"

/* Each of the two slow searches gives up after this many iterations. */
enum { MAX_ITERATIONS = 1000 };

/* Factorizations: for a whole solve, and for one step of a search. */
enum { PATIENT = 20, BRISK = 8 };

/* Of the solves on the way to the last. */
static const double PASSING_TOLERANCE = 1e-4;

typedef struct Newton {
  Factors *factors;
  System *system;
  double t;
  Progress progress;
  double done;    /* the share of the whole solve, as far as the caller can tell */
  double *anchor; /* where an iteration starts */
  double *state, *change;
  Anderson anderson;
  Field varied;                     /* work space */
  double least_growth, most_growth; /* that the source has shown */
  bool positive;                    /* the equation keeps the density so */
  bool keeps_mass;
  double mass;
  double least_shift; /* closed ends leave the Jacobian singular */
  long iterations;
  bool halted; /* no other start would help, for the reason in the system's fault */
} Newton;

/* Anchors it at the guess. False if memory runs out. */
bool newton_create(Newton *newton, Factors *factors, double t, const double *guess);
void newton_destroy(Newton *newton);

/* Solves shift (state - anchor) = f(state) from the anchor, to a relative tolerance. Returns the
 * factorizations that it needed, plus 1; or 0 if it does not converge within `limit` of them. */
int newton_solve(Newton *newton, double shift, double tolerance, int limit);

/* Anchors it at last + step slope, kept positive and free of stray charge. */
void newton_predict(Newton *newton, const double *last, double step, const double *slope);

/* Whether the state is positive if the anchor is. A nonlinear problem has spurious roots with a
 * negative density. */
bool newton_keeps_sign(const Newton *newton);

/* The fastest growth of the density that the source can feed. */
double newton_source_growth(const Newton *newton);

#endif
