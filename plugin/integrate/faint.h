/* A faint signal on a large background. The signal is the change of f since the start; where it is
 * a small share of f, the tolerance shrinks with it. */
#ifndef ARKBOLT_INTEGRATE_FAINT_H
#define ARKBOLT_INTEGRATE_FAINT_H

#include "core/discretisation.h"

/* Zero before a run, and once its signal has proved strong. */
typedef struct Faint {
  N_Vector start; /* the state that the run began with */
  double origin, span;
  double swing, driven; /* the largest changes of f so far, and of the data, as shares of f */
} Faint;

/* For a run from t that is expected to last `span`, and whose data swing by `driven`. Without the
 * memory for it, the signal counts as strong. */
void faint_begin(Faint *faint, const Discretisation *on, N_Vector state, double t, double span,
                 double driven);
void faint_end(Faint *faint);

/* Takes note of the state at t, with its error weights at this rtol. Gives the factor on the
 * tolerance, at most 1. */
double faint_follow(Faint *faint, const Discretisation *on, N_Vector state, N_Vector weights,
                    double t, double rtol);

#endif
