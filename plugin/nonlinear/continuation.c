#include "nonlinear/continuation.h"

#include <math.h>

/* The next step over the last, by its effort. */
static const double AFTER_EASY = 2, AFTER_HARD = 1.2, AFTER_FAILURE = 1. / 3;

/* A step stretches by up to this factor to reach the end. */
static const double STRETCH = 1.3;

double continuation_follow(const Continuation *path) {
  double reached = path->from;
  for (double step = path->first_step; reached != path->to && step > path->shortest_step;) {
    const double rest = path->to - reached;
    const double next = fabs(rest) < STRETCH * step ? path->to : reached + copysign(step, rest);
    const Effort effort = path->solve(path->data, reached, next);
    if (effort == EFFORT_ABANDONED)
      break;
    if (effort == EFFORT_FAILED) {
      step = AFTER_FAILURE * fabs(next - reached);
    } else {
      step *= effort == EFFORT_EASY ? AFTER_EASY : AFTER_HARD;
      reached = next;
    }
  }
  return reached;
}
