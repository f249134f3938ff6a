#include "integrate/faint.h"

#include <math.h>

/* A change of this share of f gets the tolerance as given, so a step's error is at most 30 rtol of
 * any signal. */
static const double STRONG_SHARE = 1. / 30;

/* The stage solves leave errors not far below this share of f. So no tolerance is tightened past
 * it, and a change of its order is no signal. */
static const double NOISE = 1e-10;

void faint_begin(Faint *faint, const Discretisation *on, N_Vector state, double t, double span,
                 double driven) {
  faint_end(faint);
  if (driven >= STRONG_SHARE || !on->ops->departure)
    return;
  *faint = (Faint){N_VClone(state), t, span, 0, driven};
  if (faint->start)
    vector_copy(faint->start, state);
}

void faint_end(Faint *faint) {
  N_VDestroy(faint->start);
  *faint = (Faint){0};
}

/* Every signal starts from nothing, so the one to expect is the swing so far, continued at its
 * mean rate to the end. Before the first step, the state's spread stands in. */
double faint_follow(Faint *faint, const Discretisation *on, N_Vector state, N_Vector weights,
                    double t, double rtol) {
  if (!faint->start)
    return 1;
  const double elapsed = t - faint->origin;
  faint->swing = fmax(faint->swing, rtol * on->ops->departure(on, faint->start, state, weights));
  if (faint->swing >= STRONG_SHARE) {
    faint_end(faint);
    return 1;
  }
  const double seen =
      elapsed > 0 ? faint->swing : rtol * on->ops->departure(on, NULL, state, weights);
  const double ahead = elapsed > 0 ? fmax(1, faint->span / elapsed) : 1;
  const double expected = fmax(faint->driven, seen * ahead);
  if (seen <= 10 * NOISE)
    return 1;
  return fmin(1, fmax(expected / STRONG_SHARE, NOISE / rtol));
}
